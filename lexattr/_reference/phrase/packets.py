"""The records layout: a text as literals and copies, each coded by what the bytes around it led to before."""

from collections import defaultdict, deque
from collections.abc import Hashable
from typing import NamedTuple, TypeAlias

from lexattr._errors import LexattrError
from lexattr._reference.common.matching import copy_back, mixed
from lexattr._reference.phrase.nibbles import (
    STEP_BITS,
    STEP_TOTAL,
    Hashed,
    NibbleCoder,
    Table,
    Tables,
    blend,
    bounds,
    least_of,
    low_bits_of,
    slot_of,
)
from lexattr._reference.phrase.parse import COST_BITS, cost_of
from lexattr._support.cancel import checkpoint

# The kinds of packet.
LITERAL = 0
REPEAT = 1  # And the next three: a copy at one of the last four distances.
FAR = 5  # And the next six: a copy at a new distance, by the number of its bits over four.
RECENT = 12  # A copy from where an earlier packet started, after the same two bytes.

_RECENT_DEPTH = 256
_LONG_SLOT = 15
_LONG_LENGTH = least_of(_LONG_SLOT)
_PRICE_STEP = 8

_KIND_SALT, _LITERAL_SALT, _DISTANCE_SALT, _DEPTH_SALT, _LENGTH_SALT, _SALTS = range(6)

_Bytes: TypeAlias = bytes | bytearray


class Packet(NamedTuple):
    kind: int = LITERAL
    length: int = 1
    distance: int = 0
    depth: int = 0  # A RECENT copy's place in its ring.


class History(NamedTuple):
    distances: tuple[int, ...] = (1, 2, 3, 4)  # The latest first.
    kinds: int = 0  # Two bits for each of the last two packets: a literal, one byte repeated, more, or another copy.

    def after(self, packet: Packet) -> "History":
        if packet.kind == LITERAL:
            return History(self.distances, self.kinds % 4 * 4)
        moved, kind = min(packet.kind - REPEAT, 3), 3 if packet.kind >= FAR else min(packet.length, 2)
        return History(
            (packet.distance, *self.distances[:moved], *self.distances[moved + 1 :]), self.kinds % 4 * 4 + kind
        )


def price_of(width: int) -> int:
    """Return about what it costs to code a symbol that has this much of STEP_TOTAL."""
    return (STEP_BITS << COST_BITS) - cost_of(min(width - width % _PRICE_STEP + _PRICE_STEP // 2, STEP_TOTAL))


class Pricer:
    """Stands in for a coder, to add up what a packet would cost. Nothing learns."""

    decoding = False

    def __init__(self, cost: int) -> None:
        self.cost = cost

    def code_blended(self, near: Table, hashed: Hashed, context: int, symbol: int) -> int:
        starts = bounds(blend(near, hashed.look_up(context, near)[1]))
        self.cost += price_of(starts[symbol + 1] - starts[symbol])
        return symbol

    def code_bits(self, value: int, count: int) -> int:
        self.cost += count << COST_BITS
        return value % (1 << count)

    def code_large(self, tables: Tables, key: Hashable, value: int) -> int:
        self.cost += ((value + 1).bit_length() + 2) << COST_BITS
        return value


def _two_before(text: _Bytes, at: int) -> int:
    return int.from_bytes(text[max(at - 2, 0) : at], "big")


class PacketModel:
    def __init__(self, size: int) -> None:
        size_bits = (size | 0xFFF).bit_length()
        self._tables, self._hashed = Tables(), Hashed(min(size_bits - 3, 13 + (size_bits > 22)))
        self._ring_bits = min(size_bits - 8, 12)
        self._rings: defaultdict[int, deque[int]] = defaultdict(lambda: deque(maxlen=_RECENT_DEPTH))

    def ring(self, text: _Bytes, at: int) -> deque[int]:
        """Return where packets started after two bytes with the same hash as those before this place, latest first."""
        return self._rings[mixed(_two_before(text, at) + 1) >> (64 - self._ring_bits)]

    def walk_packet(
        self, coder: NibbleCoder | Pricer, history: History, text: _Bytes, at: int, packet: Packet
    ) -> Packet:
        """Code the packet that starts at `at`. A decoder's literal is added to its text."""
        pair = _two_before(text, at)
        expected = text[at - history.distances[0]] if history.distances[0] <= at else 0
        context = (((pair & 0xFF) << 8 | expected) << 2 | history.kinds % 4) * _SALTS + _KIND_SALT
        kind = coder.code_blended(self._tables["kind", history.kinds], self._hashed, context, packet.kind)
        if kind == LITERAL:
            # Just after a copy, the byte that it would have given says more than the last two do.
            context = (1 if history.kinds % 4 else 2) << 16 | expected if history.kinds else pair
            byte = self._code_literal(coder, pair & 0xFF, context, 0 if coder.decoding else text[at])
            if isinstance(text, bytearray):
                text.append(byte)
            return Packet()
        if kind < FAR:
            distance = history.distances[kind - REPEAT]
        elif kind < RECENT:
            distance = self._code_distance(coder, kind, pair, packet.distance)
        elif kind == RECENT:
            context, ring = pair * _SALTS + _DEPTH_SALT, self.ring(text, at)
            slot = coder.code_blended(self._tables["depth"], self._hashed, context, slot_of(packet.depth))
            depth = least_of(slot) + coder.code_bits(packet.depth, low_bits_of(slot))
            distance = at - (ring[depth] if depth < len(ring) else 0)
        if kind > RECENT or not 0 < distance <= at:
            raise LexattrError("a copy starts outside its text")
        # How far a copy goes depends on what it starts with.
        start = _two_before(text, at - distance + 2) if distance > 1 else 0
        context = start << 9 | (pair & 0xFF) << 1 | (kind >= FAR)
        return Packet(kind, 1 + self._code_length(coder, kind, context, packet.length - 1), distance)

    def _code_literal(self, coder: NibbleCoder | Pricer, last: int, context: int, byte: int) -> int:
        salted = 17 * context * _SALTS + _LITERAL_SALT
        high = coder.code_blended(self._tables["literal", last], self._hashed, salted, byte >> 4)
        salted += (1 + high) * _SALTS
        return high << 4 | coder.code_blended(self._tables["literal", last, high], self._hashed, salted, byte & 15)

    def _code_distance(self, coder: NibbleCoder | Pricer, kind: int, pair: int, distance: int) -> int:
        """The slot is the rest of the number of bits, and the two bits after the first."""
        high = (distance | 1).bit_length() - 1
        slot = high % 4 * 4 + (4 * distance >> high) % 4
        context = (pair << 3 | kind - FAR) * _SALTS + _DISTANCE_SALT
        slot = coder.code_blended(self._tables["distance", kind], self._hashed, context, slot)
        high = (kind - FAR) * 4 + slot // 4
        return (4 + slot % 4) << high >> 2 | coder.code_bits(distance, max(high - 2, 0))

    def _code_length(self, coder: NibbleCoder | Pricer, kind: int, context: int, value: int) -> int:
        context = context * 16 * _SALTS + _LENGTH_SALT
        slot = coder.code_blended(self._tables["length", kind], self._hashed, context, min(slot_of(value), _LONG_SLOT))
        if slot == _LONG_SLOT:
            return _LONG_LENGTH + coder.code_large(self._tables, "long", value - _LONG_LENGTH)
        if slot < 4:
            return slot
        low = max(low_bits_of(slot) - 4, 0)
        high = value % (1 << low_bits_of(slot)) >> low
        high = coder.code_blended(self._tables["length bits", slot], self._hashed, context + slot * _SALTS, high)
        return least_of(slot) + (high << low) + coder.code_bits(value, low)


def read_packets(coder: NibbleCoder, size: int) -> bytes:
    model, history, text = PacketModel(size), History(), bytearray()
    while (at := len(text)) < size:
        checkpoint()
        packet = model.walk_packet(coder, history, text, at, Packet())
        if coder.overrun:
            raise LexattrError("a stream is cut short")
        if packet.kind != LITERAL:
            if at + packet.length > size:
                raise LexattrError("its text is longer than it says")
            copy_back(text, packet.distance, packet.length)
        model.ring(text, at).appendleft(at)
        history = history.after(packet)
    return bytes(text)
