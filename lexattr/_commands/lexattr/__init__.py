"""The `lexattr` command: `main`, and a module for each subcommand.

A file goes through `compressed`, `text_input`, `records`, `samples` and `cleaning`, in that order, and its texts are
shared out by `threads`. `cleaning_check` warns if a model expects them in another form, `named_files` checks the
models and outputs, and `measures` scores a text. `labels` serves `train`, `selection` and `shards` serve `filter`,
and `shading` draws for `explain`.
"""
