"""Blocks and frames. `frame` lays out their bytes and `coders` finds their method.

All writing goes through `writer`, and all reading through `scanner` and `reader`.
"""
