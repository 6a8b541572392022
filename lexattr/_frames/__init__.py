"""Blocks and frames. `frame` and `brief` lay out their bytes, and `coders` finds their method.

All writing goes through `writer`, and all reading through `scanner` and `reader`, which has a `cache`.

A block may depend on earlier ones: a flushed one continues a `chain`, and one of a long frame has `copies` from a
`window`. The `planner` decides that in writing, and `past` holds what is needed in reading.
"""
