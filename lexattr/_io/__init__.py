"""What callers compress with: `oneshot`, `streams`, `file`, `recovery` with its `recovery_window`, and `analysis`.

A file reads through `file_input`, and writes through `open_writer` and then `file_output`. `text_writer` goes on top.
`shutdown` and `inheritance` see a file that is being written through an exit and a fork.
"""
