"""The sizes of blocks, which frames, methods and the conversions of text all go by."""

BLOCK_SIZE = 1 << 23
MAX_BLOCK_SIZE = 1 << 24
# How much of a block's start decides how long it is to be.
BLOCK_HEAD_SIZE = 1 << 12
