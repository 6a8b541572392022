"""The `lexattr` command: `main`, and a module for each subcommand.

A file goes through `compressed`, `text_input`, `samples` and `cleaning`, in that order. `cleaning_check` warns if
that last step does harm, `named_files` checks the models and outputs, and `shading` draws for `explain`.
"""
