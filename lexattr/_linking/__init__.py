"""Finding structure in raw text.

`words` and `sentences` cut the text, `counts` learns from it, and `storage` saves that. `classes`, `kin` and `habits`
are derived from the counts, for `syntax` to score links by. `linker` is the public class, and returns a `linkage`,
which `drawing` shows. `treebank` and `evaluation` score it.
"""
