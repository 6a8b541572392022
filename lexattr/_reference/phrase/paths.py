"""Chooses the packets of the records layout: a stretch at a time, the cheapest path through the copies found."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from lexattr._reference.common.matching import common_length, mixed, number_at
from lexattr._reference.phrase.nibbles import NibbleCoder
from lexattr._reference.phrase.packets import FAR, RECENT, REPEAT, History, Packet, PacketModel, Pricer
from lexattr._reference.phrase.parse import COST_BITS
from lexattr._support.cancel import checkpoint

_STRETCH = 2048
# A copy of this length is taken at once.
_LONG_ENOUGH = 256
_CHAIN_KEY = 8
# A place is passed over if one further on is cheaper by this much.
_SLACK = 2 << COST_BITS


class _Node(NamedTuple):
    """The cheapest way yet to a place in the stretch."""

    cost: int
    packet: Packet  # The last one on it.
    history: History  # After that packet.


def _far_kind(distance: int) -> int:
    return FAR + (distance.bit_length() - 1) // 4


class PathFinder:
    """`depth` is how many candidates to try in a ring, and twice as many as in a chain."""

    def __init__(self, text: bytes, depth: int) -> None:
        self._text, self._depth, self._model = text, depth, PacketModel(len(text))
        self._shift = 64 - min((len(text) | 0xFFF).bit_length() - 2, 20)
        self._chains: defaultdict[int, list[int]] = defaultdict(list)  # The places with each hash of _CHAIN_KEY bytes.
        self._nearest: dict[int, int] = {}  # The last place with each hash of four.
        self._chained = 0

    def write(self, coder: NibbleCoder) -> int:
        """Encode the text, and return the number of packets."""
        at, history, count = 0, History(), 0
        while at < len(self._text):
            for packet in self._search(at, history):
                ring = self._model.ring(self._text, at)
                if packet.kind >= FAR:
                    # The rings have moved on since the search.
                    depths = [depth for depth, source in self._tagged(at) if source == at - packet.distance]
                    kind = RECENT if depths else _far_kind(packet.distance)
                    packet = packet._replace(kind=kind, depth=sum(depths))
                self._model.walk_packet(coder, history, self._text, at, packet)
                ring.appendleft(at)
                at, history, count = at + packet.length, history.after(packet), count + 1
        return count

    def _tag_at(self, at: int) -> int:
        return (self._text[at] * 31 + number_at(self._text, at + 1, 1)) % 255

    def _tagged(self, at: int) -> Iterator[tuple[int, int]]:
        """Yield the depth and the place of those in the ring whose first two bytes have the same hash as these."""
        tag = self._tag_at(at)
        return (each for each in enumerate(self._model.ring(self._text, at)) if self._tag_at(each[1]) == tag)

    def _slots(self, at: int) -> tuple[int, int]:
        return mixed(number_at(self._text, at, _CHAIN_KEY)) >> self._shift, mixed(number_at(self._text, at, 4)) >> (
            self._shift + 2
        )

    def _far_sources(self, at: int) -> list[int]:
        if at + _CHAIN_KEY > len(self._text):
            return []
        for place in range(self._chained, at):
            chain, near = self._slots(place)
            self._chains[chain].append(place)
            self._nearest[near] = place
        self._chained = at
        chain, near = self._slots(at)
        nearest = [self._nearest[near]] if near in self._nearest else []
        return [*nearest, *islice(reversed(self._chains[chain]), self._depth // 2)]

    def _expand(self, at: int, history: History) -> Iterator[Packet]:
        """Yield a literal, each repeat, and other copies that are longer than all before them."""
        yield Packet()
        best = 1
        for index, distance in enumerate(history.distances):
            if distance <= at and (length := common_length(self._text, at - distance, at)) > (index > 0):
                best = max(best, length)
                yield Packet(REPEAT + index, length, distance)
        for depth, source in islice(self._tagged(at), self._depth):
            if (length := common_length(self._text, source, at)) > best:
                best = length
                yield Packet(RECENT, length, at - source, depth)
        for source in self._far_sources(at):
            if (length := common_length(self._text, source, at)) > max(best, 3):
                best = length
                yield Packet(_far_kind(at - source), length, at - source)

    def _search(self, start: int, history: History) -> list[Packet]:
        """Return the packets from here to where all paths meet, or to the end of a long copy."""
        nodes, at = {start: _Node(0, Packet(), history)}, start
        reach = start
        while at == start or at < min(reach, start + _STRETCH):
            checkpoint()
            node = nodes.get(at)
            further = (nodes[place].cost for place in range(at + 1, reach + 1) if place in nodes)
            if node and all(cost > node.cost - _SLACK for cost in further):
                packets = list(self._expand(at, node.history))
                longest = max(packets, key=lambda packet: packet.length)
                if longest.length >= _LONG_ENOUGH:
                    return [*_path(nodes, start, at), longest]
                for packet in packets:
                    price, end = Pricer(node.cost), at + packet.length
                    self._model.walk_packet(price, node.history, self._text, at, packet)
                    if end not in nodes or price.cost < nodes[end].cost:
                        nodes[end] = _Node(price.cost, packet, node.history.after(packet))
                reach = max(reach, at + longest.length)
            at += 1
        return _path(nodes, start, reach)


def _path(nodes: dict[int, _Node], start: int, end: int) -> list[Packet]:
    packets = []
    while end > start:
        packets.append(nodes[end].packet)
        end -= packets[-1].length
    return packets[::-1]
