"""The inside-outside algorithm: how likely each link is, over all the trees that `projective` chooses from."""

from array import array

from lexattr._reference.attraction.pairs import SCORE_BITS
from lexattr._reference.attraction.planar import check_scores
from lexattr._reference.attraction.terms import Numbers
from lexattr._reference.linking.projective import best_heads

CERTAIN = 1 << 16
# In bits. No link is taken to be less likely than this beside its rivals, so that some tree keeps a weight.
_FAINTEST = 64
# If all the trees together weigh less, parts of them may have underflowed.
_LIGHTEST = 1e-200


def link_chances(scores: Numbers) -> Numbers:
    """Return each link's chance out of CERTAIN, where a tree's odds are 2 to the power of its score in bits.

    Both matrices are laid out as for `best_heads`.
    """
    size = check_scores(scores)
    words = range(size)
    # Every tree has one link from each column, so a column can be scaled. With no weight above 1, nothing overflows.
    tops = [max(scores[dependent::size]) for dependent in words]
    weight = [[_weight(tops[d] - scores[h * size + d]) for d in words] for h in words]
    spans = [(i, i + width) for width in range(1, size) for i in range(size - width)]

    # These are as in `best_heads`, with the sum of all the ways in place of the best.
    side = [[float(h == e) for e in words] for h in words]
    arch = [[0.0] * size for _ in words]
    for i, j in spans:
        under = sum(side[i][k] * side[j][k + 1] for k in range(i, j))
        arch[i][j], arch[j][i] = under * weight[i][j], under * weight[j][i]
        side[i][j] = sum(arch[i][d] * side[d][j] for d in range(i + 1, j + 1))
        side[j][i] = sum(arch[j][d] * side[d][i] for d in range(i, j))
    as_root = [side[word][0] * side[word][-1] * weight[word][word] for word in words]
    total = sum(as_root)
    if total < _LIGHTEST:
        heads = best_heads(scores)
        return array("i", [CERTAIN * (heads[d] == (-1 if h == d else h)) for h in words for d in words])

    # The weight of all the ways to make a whole tree around a side, or around an arch.
    around_side = [[0.0] * size for _ in words]
    around_arch = [[0.0] * size for _ in words]
    for word in words:
        around_side[word][0] += side[word][-1] * weight[word][word]
        around_side[word][-1] += side[word][0] * weight[word][word]
    for i, j in reversed(spans):
        for head, end, dependents in (i, j, range(i + 1, j + 1)), (j, i, range(i, j)):
            around = around_side[head][end]
            for d in dependents:
                around_arch[head][d] += around * side[d][end]
                around_side[d][end] += around * arch[head][d]
        around = around_arch[i][j] * weight[i][j] + around_arch[j][i] * weight[j][i]
        for k in range(i, j):
            around_side[i][k] += around * side[j][k + 1]
            around_side[j][k + 1] += around * side[i][k]
    with_link = (as_root[h] if h == d else arch[h][d] * around_arch[h][d] for h in words for d in words)
    return array("i", [int(trees / total * CERTAIN + 0.5) for trees in with_link])


def _weight(below: int) -> float:
    bits, fraction = divmod(min(below, _FAINTEST << SCORE_BITS), 1 << SCORE_BITS)
    weight: float = 2.0**-bits * 2.0 ** (-fraction / (1 << SCORE_BITS))
    return weight


def likeliest_heads(chances: Numbers, reversed_share: int) -> list[int]:
    """Return the tree that can be expected to have most links right.

    A link that is right but for its direction counts for `reversed_share` out of 256.
    """
    size = check_scores(chances)
    if not 0 <= reversed_share <= 256:
        raise ValueError("the share must be from 0 to 256")
    words = range(size)
    worth = (
        chances[h * size + d] + (h != d) * (chances[d * size + h] * reversed_share >> 8) for h in words for d in words
    )
    return best_heads(array("i", worth))
