"""The two readers of CoNLL-U."""

import warnings

import lexattr
from lexattr._linking.conllu import to_conllu
from lexattr._linking.evaluation import Score
from lexattr._linking.treebank import read_sentences, read_treebank

from .target import Target


def read_conllu(data: bytes) -> None:
    """Whatever is read as a treebank's sentence is written with the same words, and can be read again."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        sentences = list(read_sentences(data.decode(errors="surrogateescape").split("\n"), "given"))
    for sentence in sentences:
        assert all(0 <= start <= end <= len(sentence.text) for start, end in sentence.offsets())
        size = len(sentence.words)
        chain = lexattr.Linkage(sentence.words, [], [-1] * size, [True] * size, sentence.offsets())
        [again] = read_sentences(to_conllu(chain, sentence.text, sentence.tokens).split("\n"), "written")
        assert [token.size for token in again.tokens] == [token.size for token in sentence.tokens]


def read_trees(data: bytes) -> None:
    """Whatever is accepted as a treebank can be scored against."""
    try:
        trees = list(read_treebank(data.decode(errors="surrogateescape").split("\n"), "given"))
    except ValueError as error:
        if not str(error).startswith("given: line "):
            raise
        return
    for tree in trees:
        score = Score()
        score.add(tree, tree.heads)
        assert score.found == score.directed == score.links < len(tree.words)


def sentence_seeds() -> list[bytes]:
    return [
        b"# sent_id = 1\n# text = zum Tee.\n1-2\tzum\n1\tzu\n2\tdem\n3\tTee" + b"\t_" * 7 + b"\tSpaceAfter=No\n4\t."
    ]


def tree_seeds() -> list[bytes]:
    rows = "1-2 zum _ _ _ _ _", "1 zu _ ADP _ _ 4", "2 dem _ DET _ _ 3", "3 - _ PUNCT _ _ 4", "4 Tee _ NOUN _ _ 0"
    return [b"#\n" + "".join(f"{row} _ _ _\n" for row in rows).replace(" ", "\t").encode()]


TARGETS = {"sentences": Target(read_conllu, sentence_seeds), "trees": Target(read_trees, tree_seeds)}
