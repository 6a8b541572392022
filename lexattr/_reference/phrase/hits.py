"""Chooses the symbols that are named by their depth in their class's ring of recent symbols."""

from collections import Counter

from lexattr._reference.phrase.limits import LANES
from lexattr._reference.phrase.parse import Parse

RING = 64
# Depths are coded by their bit lengths, and then their other bits.
DEPTH_GROUPS = 6

_FIRST_GUESS = 24


def choose_hits(parse: Parse, rounds: int, least_share: int) -> None:
    """Pad the text with glue to fill its lanes, set its hits, and leave them out of its counts.

    A text with no hits is faster to read, so it gets none if they would be under `least_share` in a thousand.
    """
    while parse.length % LANES or not parse.length:
        parse.text.append(0)
        parse.counts[0] += 1
    depths = _measure_depths(parse)
    for turn in range(rounds):
        parse.hits = _weigh_hits(parse, depths) if turn else _guess_hits(parse, depths)
    if not rounds or 1000 * sum(map(bool, parse.hits)) < least_share * parse.length:
        parse.hits = [0] * parse.length
    parse.counts = _count_misses(parse)


def _count_misses(parse: Parse) -> Counter[int]:
    return Counter(symbol for symbol, hit in zip(parse.text, parse.hits, strict=True) if not hit)


def _measure_depths(parse: Parse) -> list[int]:
    """Return how many symbols of its class ago each was last used in its lane, or 0 if the ring has lost it."""
    depths, share = [], parse.length // LANES
    for lane in range(LANES):
        turns: Counter[int] = Counter()
        last_turns: dict[int, int] = {}
        for symbol in parse.text[lane * share : (lane + 1) * share]:
            turn = turns[parse.left[symbol]]
            depth = turn - last_turns.get(symbol, turn)
            depths.append(depth if depth < RING else 0)
            turns[parse.left[symbol]], last_turns[symbol] = turn + 1, turn
    return depths


def _guess_hits(parse: Parse, depths: list[int]) -> list[int]:
    """A hit is a symbol that comes back much sooner than its count leads one to expect."""
    totals = Counter(parse.left[symbol] for symbol in parse.text)
    return [
        depth if parse.counts[symbol] * depth * _FIRST_GUESS < totals[parse.left[symbol]] else 0
        for symbol, depth in zip(parse.text, depths, strict=True)
    ]


def _weigh_hits(parse: Parse, depths: list[int]) -> list[int]:
    """A hit is a symbol whose depth, by the last round's counts, is more likely than the symbol itself."""
    misses = _count_misses(parse)
    tallies = Counter(
        (parse.left[symbol], hit.bit_length()) for symbol, hit in zip(parse.text, parse.hits, strict=True)
    )
    hits = []
    for symbol, depth, hit in zip(parse.text, depths, parse.hits, strict=True):
        # A miss counts half for itself.
        doubled_count, group = 2 * misses[symbol] - (not hit), depth.bit_length()
        hits.append(depth if 4 * tallies[parse.left[symbol], group] > doubled_count << group else 0)
    return hits
