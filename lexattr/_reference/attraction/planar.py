"""Links each sentence into a tree whose links do not cross, with as much attraction as it can find."""

from array import array
from collections.abc import Sequence
from itertools import chain
from math import isqrt

from lexattr._reference.attraction.pairs import SCORE_BITS, PairCounts, check_sentences
from lexattr._reference.attraction.terms import LONGEST_SENTENCE, Numbers
from lexattr._support.cancel import checkpoint

# More than any two attractions differ by, so this penalty leaves only links between neighbours.
MAX_PENALTY = 256 << SCORE_BITS
MAX_SCORE = 1 << 22

Link = tuple[int, int]
Matrix = Sequence[Sequence[int]]


def _link_greedily(scores: Matrix) -> list[Link]:
    """Yuret's resolver: a new link stands if it beats all that it crosses and the weakest on the cycle it closes."""
    lefts: list[list[int]] = [[] for _ in scores]  # The earlier words that each is linked to, nearest first.
    for right in range(1, len(scores)):
        # The links that pass over `left`, innermost last, each with the highest score up to there.
        crossed: list[tuple[int, int, int]] = []
        # The weakest link on the path from a word to `right`, if there is such a path.
        weakest: list[Link | None] = [None] * right
        for left in reversed(range(right)):
            farthest = None
            while crossed and crossed[-1][0] == left:
                farthest = crossed.pop()[1]
            if farthest is not None and (beyond := weakest[farthest]):
                weakest[left] = (left, farthest) if scores[left][farthest] < scores[beyond[0]][beyond[1]] else beyond
            score, rival = scores[left][right], weakest[left]
            if (not crossed or score > crossed[-1][2]) and (not rival or score > scores[rival[0]][rival[1]]):
                for beaten in [*crossed, rival] if rival else crossed:
                    lefts[beaten[1]].remove(beaten[0])
                crossed.clear()
                lefts[right].append(left)
                weakest[left] = (left, right)
            for other in reversed(lefts[left]):
                score = scores[other][left]
                crossed.append((other, left, max(score, crossed[-1][2]) if crossed else score))
    return [(left, right) for right, linked in enumerate(lefts) for left in linked]


def _link_exactly(scores: Matrix) -> list[Link]:
    """Find the best tree in cubic time. Of equal choices, the leftmost split is taken."""
    size = len(scores)
    tree = [[0] * size for _ in scores]  # The best tree over the words from i to j.
    arch = [[0] * size for _ in scores]  # The best of those that link i to j.

    def under_arch(i: int, j: int) -> list[int]:
        return [tree[i][k] + tree[k + 1][j] for k in range(i, j)]

    def by_first_arch(i: int, j: int) -> list[int]:
        return [arch[i][k] + tree[k][j] for k in range(i + 1, j + 1)]

    for width in range(1, size):
        for i in range(size - width):
            arch[i][i + width] = scores[i][i + width] + max(under_arch(i, i + width))
            tree[i][i + width] = max(by_first_arch(i, i + width))

    links = []
    spans = [(0, size - 1)]
    while spans:
        i, j = spans.pop()
        if i < j:
            end = i + 1 + by_first_arch(i, j).index(tree[i][j])
            split = i + under_arch(i, end).index(arch[i][end] - scores[i][end])
            links.append((i, end))
            spans += [(i, split), (split + 1, end), (end, j)]
    return links


def _mend(links: list[Link], size: int) -> None:
    """Make a forest a tree, by linking neighbours that lie in different parts. Such links cross nothing."""
    leaders = list(range(size))

    def leader(word: int) -> int:
        while leaders[word] != word:
            word = leaders[word]
        return word

    for left, right in links:
        leaders[leader(right)] = leader(left)
    for word in range(1, size):
        if leader(word - 1) != leader(word):
            leaders[leader(word)] = leader(word - 1)
            links.append((word - 1, word))


def _cap(links: list[Link], scores: Matrix, max_links: int) -> None:
    """While words have too many links, trade the weakest of their long ones for a link between neighbours."""
    size = len(scores)
    while True:
        # The first word and the last also link to the sentences on either side.
        degrees = [(word == 0) + (word == size - 1) for word in range(size)]
        for word in chain(*links):
            degrees[word] += 1
        excess = [(scores[i][j], i, j) for i, j in links if j > i + 1 and max(degrees[i], degrees[j]) > max_links]
        if not excess:
            return
        links.remove(min(excess)[1:])
        _mend(links, size)


def _parents(links: list[Link], size: int) -> list[int]:
    """Hang the tree from its first word, whose parent is -1."""
    parents = {0: -1}
    while len(parents) < size:
        for left, right in links:
            if left in parents:
                parents.setdefault(right, left)
            elif right in parents:
                parents[left] = right
    return [parents[word] for word in range(size)]


class Resolver:
    """`penalty` is taken off each link between words that are not neighbours. `max_links` is 2 or more."""

    def __init__(self, exact: bool, penalty: int = 0, max_links: int = LONGEST_SENTENCE + 1) -> None:
        if not 0 <= penalty <= MAX_PENALTY or max_links < 2:
            raise ValueError("the penalty or the cap on links is out of range")
        self._exact, self._penalty, self._max_links = exact, penalty, max_links

    def resolve(self, scores: Numbers) -> list[int]:
        """Return each word's parent, given a matrix like that of `PairCounts.attractions`."""
        return _parents(self._links(scores), check_scores(scores))

    def _links(self, flat: Numbers) -> list[Link]:
        size = check_scores(flat)
        scores = [[flat[i * size + j] - self._penalty * (j > i + 1) for j in range(size)] for i in range(size)]
        links = _link_exactly(scores) if self._exact else _link_greedily(scores)
        _mend(links, size)
        _cap(links, scores, self._max_links)
        return links

    def acquire(self, known: PairCounts, learned: PairCounts, terms: Numbers, ends: Numbers) -> None:
        """Link each sentence by what is known, and count the pairs it suggests. The two counts may be one object."""
        check_sentences(terms, ends)
        for start, end in zip(chain([0], ends), ends, strict=False):
            sentence = terms[start:end]
            size = len(sentence)
            suggested = [(i, i + 1) for i in range(size - 1)]
            for i, j in sorted(self._links(known.attractions(sentence))):
                suggested += [(i, j), (i - 1, j), (i, j + 1)]
            for i, j in suggested:
                if i >= 0 and j < size:
                    learned.add(sentence[i], sentence[j])
            checkpoint()

    def link(self, known: PairCounts, terms: Numbers, ends: Numbers) -> Numbers:
        """Return each term's parent in one tree over the text. The very first term is its own parent."""
        check_sentences(terms, ends)
        parents = array("I")
        for start, end in zip(chain([0], ends), ends, strict=False):
            # The -1 of a sentence's first word becomes the last word of the sentence before.
            parents.extend(max(start + parent, 0) for parent in self.resolve(known.attractions(terms[start:end])))
            checkpoint()
        return parents


def check_scores(scores: Numbers) -> int:
    """Return the side of the matrix."""
    size = isqrt(len(scores))
    if size * size != len(scores) or not 0 < size <= LONGEST_SENTENCE or max(map(abs, scores)) > MAX_SCORE:
        raise ValueError("the scores must be a square matrix of bounded size and values")
    return size


def neighbours(size: int) -> Numbers:
    """Return the parents that hang each term from the one before."""
    return array("I", [max(position - 1, 0) for position in range(size)])
