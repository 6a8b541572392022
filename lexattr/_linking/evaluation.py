"""Scores a linker against a treebank, beside two baselines."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from lexattr._linking.linker import Linker
from lexattr._linking.treebank import Tree, heads_without_punctuation

_CONTENT_TAGS = frozenset({"NOUN", "PROPN", "VERB", "ADJ", "ADV", "NUM"})


@dataclass
class Score:
    """Counts of links over a whole treebank. Punctuation, told by its form, is left out."""

    links: int = 0
    found: int = 0
    directed: int = 0
    content_links: int = 0
    content_made: int = 0
    content_found: int = 0

    def add(self, tree: Tree, heads: Sequence[int]) -> None:
        wanted, made = (_links(heads_without_punctuation(tree.words, each)) for each in (tree.heads, heads))
        self.directed += len(wanted & made)
        wanted, made = ({(min(link), max(link)) for link in links} for links in (wanted, made))
        self.links += len(wanted)
        self.found += len(wanted & made)
        content = {link for link in wanted | made if {tree.tags[word] for word in link} <= _CONTENT_TAGS}
        self.content_links += len(content & wanted)
        self.content_made += len(content & made)
        self.content_found += len(content & wanted & made)

    def percentages(self) -> dict[str, float | None]:
        """Undirected and directed attachment, and Yuret's precision and recall on links between content words."""
        fractions = {
            "undirected": (self.found, self.links),
            "directed": (self.directed, self.links),
            "precision": (self.content_found, self.content_made),
            "recall": (self.content_found, self.content_links),
        }
        return {name: 100 * part / whole if whole else None for name, (part, whole) in fractions.items()}


def _links(heads: dict[int, int]) -> set[tuple[int, int]]:
    return {(head, word) for word, head in heads.items() if head >= 0}


def evaluate(linker: Linker, trees: Iterable[Tree]) -> dict[str, Score]:
    """The linker is given each tree's words, and nothing else."""
    full, plain, chain = Score(), Score(), Score()
    for tree in trees:
        full.add(tree, linker._heads(tree.words))
        plain.add(tree, linker._heads(tree.words, attraction=False))
        chain.add(tree, range(-1, len(tree.words) - 1))
    return {"linker": full, "without attraction": plain, "chain of neighbours": chain}
