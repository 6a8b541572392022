"""Reads the fields of records, for `--field`.

`reader` chooses between the parsers `json_lines` and `table`, and reports what they find wrong. `findings` holds what
a parser yields.
"""
