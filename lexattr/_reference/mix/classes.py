"""Sorts a text's words into groups: by the company that they keep, and by how often they occur.

A group is class * BUCKETS + bucket. A word of bucket b occurs at most 2**b times. Group 0 stays out of the tree.
Class 0 holds the rare words, the next `clusters` classes are found by the exchange algorithm, and each class after
those is one of the most frequent words.
"""

from __future__ import annotations

from array import array
from collections import Counter
from itertools import pairwise

from lexattr._reference.mix.arithmetic import log2
from lexattr._reference.mix.limits import BUCKETS
from lexattr._reference.mix.tokens import TokenizedText
from lexattr._support.cancel import checkpoint

_FEW = 16


def group_words(
    text: TokenizedText, least_count: int, most_words: int, least_bucket: int, clusters: int, singles: int, rounds: int
) -> tuple[array[int], list[int]]:
    """Return each word's group, and each group's size. Words below `least_bucket` are rare."""
    kept = [word for word, count in enumerate(text.counts) if count >= least_count]
    kept = sorted(kept, key=lambda word: -text.counts[word])[:most_words]
    buckets = {word: max((text.counts[word] - 1).bit_length(), 1) for word in kept}
    common = [word for word in kept if buckets[word] >= least_bucket]

    classes = [0] * len(text.counts)
    for place, word in enumerate(common):
        classes[word] = 1 + clusters + place if place < singles else 1 + place % clusters
    _exchange(text, classes, common[singles:], clusters, rounds)

    groups = array("I", [0]) * len(text.counts)
    sizes = [0] * ((1 + clusters + singles) * BUCKETS)
    for word in kept:
        groups[word] = classes[word] * BUCKETS + buckets[word]
        sizes[groups[word]] += 1
    return groups, sizes


def _exchange(text: TokenizedText, classes: list[int], movable: list[int], clusters: int, rounds: int) -> None:
    """Move each word in turn to the class under which the text's class bigrams are likeliest."""
    words = [word for word, _, _ in text.tokens]
    after: list[list[int]] = [[] for _ in classes]
    before: list[list[int]] = [[] for _ in classes]
    # A word beside itself says nothing about where it belongs.
    neighbours = [(left, right) for left, right in pairwise(words) if left != right]
    for left, right in neighbours:
        checkpoint()
        after[left].append(right)
        before[right].append(left)
    pairs = Counter((classes[left], classes[right]) for left, right in neighbours)
    totals = Counter(classes[word] for word in words)
    members = Counter(classes[word] for word in movable)

    def move(word: int, sign: int) -> None:
        for other, count in following.items():
            pairs[classes[word], other] += sign * count
        for other, count in preceding.items():
            pairs[other, classes[word]] += sign * count
        totals[classes[word]] += sign * text.counts[word]
        members[classes[word]] += sign

    def gain(word: int, cluster: int) -> int:
        # A large class is also cheaper to name.
        return (
            sum(_rise(pairs[cluster, other], count) for other, count in following.items())
            + sum(_rise(pairs[other, cluster], count) for other, count in preceding.items())
            - (following.total() + preceding.total()) * log2(2 * totals[cluster] + text.counts[word])
            + log2(members[cluster] + 1)
        )

    for word in movable * rounds:
        checkpoint()
        following = Counter(classes[other] for other in after[word])
        preceding = Counter(classes[other] for other in before[word])
        move(word, -1)
        gains = [gain(word, cluster) for cluster in range(1, clusters + 1)]
        classes[word] = 1 + gains.index(max(gains))
        move(word, 1)


def _rise(count: int, added: int) -> int:
    """Adding a to n raises n log n by about a log(n + a / 2). For a few, the logarithm is one that can be kept."""
    return added * log2(2 * count + (1 if added <= _FEW else added))
