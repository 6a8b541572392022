"""The phrase method. `kernel` gathers what its callers use, and `limits` bounds a header's counts.

`nibbles` is the adaptive coder, and `static` the one whose tables are sent. An encoder takes a text through `wraps`,
`tokens` (by their `kinds`), `parse`, `classes`, `rules` and `hits`. Both sides then fill a `book` from its `lexicon`
and `families`, and code its `symbols`. The records layout is `packets`, which `paths` chooses. The bytes layout is
`sequences`, sent as `streams`.

A trained model is a `codebook`, stored by `catalogue`. `messages` writes its `prefixes` along the `cheapest` path.
"""
