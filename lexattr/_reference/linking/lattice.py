"""Viterbi's algorithm: the cheapest way to cut a text into the strings of a trie."""

from array import array

from lexattr._reference.attraction.terms import Numbers


def cheapest_path(deepest: Numbers, parents: Numbers, costs: Numbers) -> Numbers:
    """Return the nodes whose strings, end to end, make the text. Of equal choices, the shortest string is taken.

    `deepest` has, for each place, the node of the longest string that starts there. Node 0 is the empty string, and
    any other is one longer than its parent, which comes before it.
    """
    if any(numbers.typecode != "I" for numbers in (deepest, parents, costs)):
        raise TypeError('expected an array("I")')
    if len(costs) != len(parents) or any(node >= len(parents) for node in deepest + parents):
        raise ValueError("a number is out of range")
    lengths = _lengths(parents)
    size = len(deepest)
    # The cost of all the text from each place on, and the first node of that path.
    rest, first = [0] * (size + 1), [0] * size
    for place in reversed(range(size)):
        node = deepest[place]
        if not 0 < lengths[node] <= size - place:
            raise ValueError("a string is empty, or runs past the end")
        while node:
            cost = costs[node] + rest[place + lengths[node]]
            if not first[place] or cost <= rest[place]:
                rest[place], first[place] = cost, node
            node = parents[node]
    path, place = array("I"), 0
    while place < size:
        path.append(first[place])
        place += lengths[first[place]]
    return path


def _lengths(parents: Numbers) -> list[int]:
    lengths = [0] * len(parents)
    for node in range(1, len(parents)):
        if parents[node] >= node:
            raise ValueError("a node comes before its parent")
        lengths[node] = lengths[parents[node]] + 1
    return lengths
