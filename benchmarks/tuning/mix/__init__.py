"""Tunes a recipe of mix.

`texts` lists what it learns from, `moves` what it may change, and `judge` measures a change. `search` keeps the
changes that pay, and `source` prints the result.
"""
