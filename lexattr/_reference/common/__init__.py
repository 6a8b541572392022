"""What kernels share.

`fixedpoint` logarithms, `characters` as symbols, the `rangecoder`, `matching` runs of bytes, `columns` of messages, a
block's `checksum`, and the `joining` of blocks.
"""
