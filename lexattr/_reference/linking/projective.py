"""Eisner's algorithm: the best tree of directed links that do not cross, and do not pass over the root."""

from lexattr._reference.attraction.planar import check_scores
from lexattr._reference.attraction.terms import Numbers


def best_heads(scores: Numbers) -> list[int]:
    """Return each word's head, and -1 for the root.

    The scores are a square matrix, with a row for each head and a column for each dependent. Its diagonal holds the
    score of each word as the root. Of equal choices, the leftmost is taken.
    """
    size = check_scores(scores)
    # side[h][e] is the best way for h to govern all from itself to e, which may lie on either side of it.
    side = [[0] * size for _ in range(size)]
    # arch[h][d] is the best way for h and d to govern all between them, with d depending on h.
    arch = [[0] * size for _ in range(size)]

    def under_arch(i: int, j: int) -> list[int]:
        return [side[i][k] + side[j][k + 1] for k in range(i, j)]

    def dependents(head: int, end: int) -> range:
        return range(head + 1, end + 1) if head < end else range(end, head)

    def by_last_dependent(head: int, end: int) -> list[int]:
        return [arch[head][dependent] + side[dependent][end] for dependent in dependents(head, end)]

    for width in range(1, size):
        for i in range(size - width):
            j = i + width
            under = max(under_arch(i, j))
            arch[i][j], arch[j][i] = under + scores[i * size + j], under + scores[j * size + i]
            side[i][j], side[j][i] = max(by_last_dependent(i, j)), max(by_last_dependent(j, i))

    root = max(range(size), key=lambda word: side[word][0] + side[word][-1] + scores[word * size + word])
    heads = [-1] * size
    spans = [(root, 0), (root, size - 1)]
    while spans:
        head, end = spans.pop()
        if head != end:
            dependent = dependents(head, end)[by_last_dependent(head, end).index(side[head][end])]
            heads[dependent] = head
            i, j = sorted((head, dependent))
            split = i + under_arch(i, j).index(arch[head][dependent] - scores[head * size + dependent])
            spans += [(i, split), (j, split + 1), (dependent, end)]
    return heads
