"""Finding structure in raw text.

`splitter` cuts the text into `sentences`. `words` gives its `outline`, whose `stops` are judged by `known_words` and by
the `usage` that was learned. Text with no spaces is cut by a `lexicon`, whose words `discovery` finds in a `trie`.
`conllu` writes the result for other programs.

`counts` learns from the words, and `storage` saves that. From their `census` are derived `endings`, `classes` and other
`kin`, their `attractions` and `habits`, and the `order` of words. `language` lays these out for the network of
`syntax`, whose constants are in weights.npz. That links a `sample` of the training text, and `relearning` turns its
links into `link_counts`, which are saved too, and those into more traits for a second network. `linker` is the public
class, and returns a `linkage`, which `drawing` shows. `treebank` and `evaluation` score it.
"""
