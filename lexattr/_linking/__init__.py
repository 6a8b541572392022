"""Finding structure in raw text.

`splitter` cuts the text, by `words` and `sentences`, and where it has no spaces by a `lexicon`, whose words `discovery`
finds in a `trie`.

`counts` learns from the words, and `storage` saves that. `classes`, `kin` and `habits`
are derived from the counts, for `syntax` to score links by. `linker` is the public class, and returns a `linkage`,
which `drawing` shows. `treebank` and `evaluation` score it.
"""
