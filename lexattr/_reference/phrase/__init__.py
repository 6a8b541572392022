"""The phrase method. `kernel` gathers what its callers use, and `limits` bounds a header's counts.

`nibbles` is the adaptive coder, and `lanes` the one whose `static` tables are sent. An encoder takes a text through
`wraps`, `tokens` (by their `kinds`), `parse`, `classes`, `rules` and `hits`. Both sides then fill a `book` from its
`lexicon` and `families`, and cut it into `chunks` for `write_symbols` and `read_symbols`. The records layout is
`packets`, which `paths` chooses. The bytes layout is `sequences`, sent as `streams`.

A trained model is a `codebook`, stored by `catalogue`. `messages` writes its `prefixes` along the `cheapest` path.
"""
