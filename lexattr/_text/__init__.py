"""Text as it was saved, to plain text and back.

`sampling` takes quick looks at a block. `utf16`, `legacy` and `escapes` each tell a kind of form, and `encodings`
converts.
"""
