"""The slowest and smallest model of mix, for a block's words. It shares the tokens, classes and trees of `mix`.

`symbols` codes one symbol, with the help of `caches`, `recall`, `attraction` and `mixer`. `words` walks a text, and
`features` and `lexicon` say what is known of it so far. `plan` is plain data, which the Python above imports whatever
the back end, and `kernel` is all else that it calls.
"""
