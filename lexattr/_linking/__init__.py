"""Finding structure in raw text.

`splitter` cuts the text into `sentences`. `words` gives its `outline`, whose `stops` are judged by `known_words` and by
the `usage` that was learned. Text with no spaces is cut by a `lexicon`, whose words `discovery` finds in a `trie`.
`conllu` writes the result for other programs.

`counts` learns from the words, and `storage` saves that. `classes`, `kin` and `habits`
are derived from the counts, for `syntax` to score links by. `linker` is the public class, and returns a `linkage`,
which `drawing` shows. `treebank` and `evaluation` score it.
"""
