"""For blocks that depend on earlier ones.

`chain` codes flushed blocks. `search` finds what a block repeats from its window, and `copies` codes and restores that.
"""
