"""Text as it was saved, to plain text and back.

`sampling` takes quick looks at a block, `utf16` recognises that encoding, and `encodings` converts.
"""
