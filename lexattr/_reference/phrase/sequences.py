"""The bytes layout, for what is no text: runs of literals and copies, found greedily and sent as streams of bytes."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from lexattr._errors import LexattrError
from lexattr._reference.common.fixedpoint import LOG_BITS
from lexattr._reference.common.matching import common_length, copy_back, mixed, number_at
from lexattr._reference.phrase.lanes import Source
from lexattr._reference.phrase.nibbles import NibbleCoder
from lexattr._reference.phrase.rules import x_log_x
from lexattr._reference.phrase.static import BitReader, BitWriter
from lexattr._reference.phrase.streams import read_streams, write_streams
from lexattr._support.cancel import checkpoint

_SHORTEST_COPY = 2
# A shape holds a run and a length up to this. The rest is an extra.
_IN_SHAPE = 15
_FIRST_DISTANCES = (1, 2, 4)
_LAST_DISTANCES = len(_FIRST_DISTANCES)

_TAG_BITS = 7
_NOTED_PLACES = 2
_LAZY_LENGTH = 16
# What a copy is worth, in quarters of a bit: each byte, less a copy and each bit of its distance.
_LEAST_BYTE_WORTH = 22
_MOST_BYTE_WORTH = 32
_COPY_COST = 36
_DISTANCE_BIT_COST = 4
# The search takes longer strides as its misses mount, and a copy makes up for some by what it is worth.
_PATIENCE_BITS = 6
_MOST_MISSES = 15 << _PATIENCE_BITS
_MISSES_A_WORTH = 2


class _Match(NamedTuple):
    worth: int = 0  # 0 for no match.
    length: int = 0
    distance: int = 0


def _worth_of_a_byte(text: bytes) -> int:
    """About a bit more than the entropy of a sample."""
    stride = len(text) >> 12 | 1
    sample = text[::stride][: len(text) // stride]
    bits = x_log_x(len(sample)) - sum(map(x_log_x, Counter(sample).values()))
    return max(_LEAST_BYTE_WORTH, min(4 + (4 * bits // (len(sample) + 1) >> LOG_BITS), _MOST_BYTE_WORTH))


class _Search:
    def __init__(self, text: bytes) -> None:
        self._text, self._byte_worth = text, _worth_of_a_byte(text)
        self._shift = 64 - min((len(text) | 0xFFF).bit_length(), 16)
        # By a key's length and its hash: more of the hash, and the last place that had it.
        self._table: dict[tuple[int, int], tuple[int, int]] = {}

    def note(self, at: int) -> list[int]:
        """Note a place, and return how far back its first twelve, four and three bytes may last have been, or 0."""
        text, distances = self._text, []
        twelve = (mixed(number_at(text, at, 8)) >> 17) + number_at(text, at + 8, 4)
        for length, key in (12, twelve), (4, number_at(text, at, 4) << 32), (3, number_at(text, at, 3) << 40):
            slot, tag = (length, mixed(key) >> (self._shift + (length == 3))), (mixed(key) >> 32) % (1 << _TAG_BITS)
            earlier_tag, source = self._table.get(slot, (0, 0))
            self._table[slot] = tag, at
            distances.append(at - source if tag == earlier_tag else 0)
        return distances

    def best_at(self, at: int, distances: Sequence[int]) -> _Match:
        twelve, four, three = self.note(at)
        costs = [(distances[0], _COPY_COST), (distances[1], _COPY_COST + _DISTANCE_BIT_COST)]
        for distance in filter(None, [twelve or four, three]):
            costs.append((distance, _COPY_COST + _DISTANCE_BIT_COST * (distance + 7).bit_length()))
        best = _Match()
        for distance, cost in costs:
            length = common_length(self._text, at - distance, at)
            if (worth := self._byte_worth * length - cost) > best.worth:
                best = _Match(worth, length, distance)
        return best


class _Sequences:
    def __init__(self) -> None:
        self.literals, self.shapes, self.extras, self.codes = (bytearray() for _ in range(4))
        self.low_bits = BitWriter()
        self.distances = list(_FIRST_DISTANCES)

    def add(self, literals: bytes, length: int, distance: int) -> None:
        self.literals += literals
        run, length = len(literals), length - _SHORTEST_COPY
        self.shapes.append(min(length, _IN_SHAPE) << 4 | min(run, _IN_SHAPE))
        self.extras.extend(self._write_number(each - _IN_SHAPE) for each in (run, length) if each >= _IN_SHAPE)
        known = distance in self.distances
        self.codes.append(
            self.distances.index(distance) if known else _LAST_DISTANCES + self._write_number(distance - 1)
        )
        _move_to_front(self.distances, self.codes[-1], distance)

    def _write_number(self, value: int) -> int:
        """Write all but a number's first four bits, and return a code for those and for how many follow."""
        count = (value | 8).bit_length() - 4
        self.low_bits.write(value % (1 << count), count)
        return 8 * count + (value >> count)


def _find_sequences(text: bytes) -> _Sequences:
    search, sequences = _Search(text), _Sequences()
    # The first distances reach back four bytes, and each place that is searched has twelve ahead.
    at, start, last = 4, 0, len(text) - 13
    misses = 0
    while at < last:
        checkpoint()
        match, noted = search.best_at(at, sequences.distances), at + 1
        if not match.worth:
            at, misses = at + 1 + (misses >> _PATIENCE_BITS), min(misses + 1, _MOST_MISSES)
            continue
        misses = max(misses - _MISSES_A_WORTH * match.worth, 0)
        if match.length < _LAZY_LENGTH:
            later, noted = search.best_at(at + 1, sequences.distances), at + 2
            if later.worth > match.worth:
                match, at = later, at + 1
        end = at + match.length
        while at > max(start, match.distance) and text[at - 1] == text[at - 1 - match.distance]:
            at -= 1
        sequences.add(text[start:at], end - at, match.distance)
        if end < last:
            # Both ends of the copy are noted, which is all of a short one.
            inside = range(noted, end)
            for place in (*inside[:_NOTED_PLACES], *inside[-_NOTED_PLACES:]):
                search.note(place)
        at = start = end
    sequences.literals += text[start:]
    return sequences


def write_sequences(coder: NibbleCoder, text: bytes) -> tuple[list[bytes], int]:
    """Encode the sizes and tables. Return the other three streams, and the number of literals and copies."""
    found = _find_sequences(text)
    for stream in found.literals, found.shapes, found.extras:
        coder.code_number(len(stream), len(text))
    streams = write_streams(coder, [bytes(each) for each in (found.literals, found.shapes, found.extras, found.codes)])
    return [*streams, found.low_bits.finish()], len(found.literals) + len(found.shapes)


def _move_to_front(distances: list[int], code: int, distance: int) -> None:
    del distances[min(code, _LAST_DISTANCES - 1)]
    distances.insert(0, distance)


def _read_number(bits: BitReader, code: int) -> int:
    count = max(code // 8 - 1, 0)
    return ((code - 8 * count) << count) + bits.read(count)


def read_sequences(coder: NibbleCoder, coded: bytes, stored: bytes, low: bytes, size: int) -> bytes:
    literal_count, copies, extra_count = (coder.code_number(0, size) for _ in range(3))
    sizes = literal_count, copies, extra_count, copies
    all_literals, shapes, all_extras, codes = read_streams(coder, coded, stored, sizes)
    literals, extras, bits = Source(all_literals), Source(all_extras), BitReader(low)
    text, distances = bytearray(), list(_FIRST_DISTANCES)
    for shape, code in zip(shapes, codes, strict=True):
        run, length = (
            each if each < _IN_SHAPE else each + _read_number(bits, extras.read(1)[0])
            for each in (shape & 15, shape >> 4)
        )
        distance = distances[code] if code < _LAST_DISTANCES else 1 + _read_number(bits, code - _LAST_DISTANCES)
        text += literals.read(run)
        literal_count -= run
        if len(text) + length + _SHORTEST_COPY > size or distance > len(text):
            raise LexattrError("a copy lies outside its text")
        copy_back(text, distance, length + _SHORTEST_COPY)
        _move_to_front(distances, code, distance)
    if len(text) + literal_count != size:
        raise LexattrError("its text is not as long as it says")
    return bytes(text + literals.read(literal_count))
