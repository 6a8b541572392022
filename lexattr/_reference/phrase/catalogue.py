"""Codes a trained model's codebook, each field by a small mixture of its contexts."""

from bisect import bisect_left
from collections import defaultdict
from itertools import accumulate, pairwise

from lexattr._errors import LexattrError
from lexattr._reference.common.fixedpoint import LOG_BITS, log2_fixed
from lexattr._reference.common.matching import mixed
from lexattr._reference.common.rangecoder import RangeCoder
from lexattr._reference.phrase.codebook import LONGEST_SYMBOL, Codebook, Shape, check_shape
from lexattr._support.cancel import checkpoint

_DROPPED, _FIRST_LETTER, _LETTER, _ZERO, _FLAGS, _LEFT, _RIGHT, _LENGTH, _TRANSITION = range(9)
_CAPITAL = 4
_SPACE = 32

# Log odds in 256ths of a bit, of each probability out of 4096.
STRETCH = [(log2_fixed(2 * p + 1) - log2_fixed(8191 - 2 * p)) >> (LOG_BITS - 8) for p in range(4096)]
_MOST_VISITS = 127
_FIRST_WEIGHT = 1 << 14
_MOST_WEIGHT = 1 << 20


class _Mixer:
    def __init__(self, coder: RangeCoder, bits: int) -> None:
        self._coder, self._shift = coder, 64 - bits
        # A slot has its context's tag, and for each of a nibble's 15 nodes a probability out of 2**16 and its visits.
        self._slots: list[dict[int, tuple[int, dict[int, tuple[int, int]]]]] = [{} for _ in range(4)]
        self._weights: defaultdict[tuple[int, int, int], int] = defaultdict(lambda: _FIRST_WEIGHT)

    def _nodes(self, order: int, key: int) -> dict[int, tuple[int, int]]:
        place, tag = mixed(key) >> self._shift, mixed(key) >> 16 & 0xFFFFFF | 1
        if self._slots[order].get(place, (0,))[0] != tag:
            self._slots[order][place] = tag, {}
        return self._slots[order][place][1]

    def nibble(self, field: int, contexts: list[int], value: int, page: int = 0) -> int:
        slots = [self._nodes(order, (context * 17 + page) * 16 + field) for order, context in enumerate(contexts)]
        node = 1
        for place in range(3, -1, -1):
            cells = [nodes.get(node, (1 << 15, 0)) for nodes in slots]
            keys = [(field, order, visits.bit_length()) for order, (_, visits) in enumerate(cells)]
            inputs = [STRETCH[share >> 4] for share, _ in cells]
            odds = sum(self._weights[key] * stretched for key, stretched in zip(keys, inputs, strict=True)) >> 16
            chance = min(bisect_left(STRETCH, odds), 4095)
            bit = self._coder.code_bit(value >> place & 1, 16 * chance + 8)
            for nodes, (share, visits), key, stretched in zip(slots, cells, keys, inputs, strict=True):
                weight = self._weights[key] + ((4095 * bit - chance) * stretched + (1 << 12) >> 13)
                self._weights[key] = max(-_MOST_WEIGHT, min(weight, _MOST_WEIGHT))
                share += (65535 * bit - share) * (65536 // (2 * visits + 3)) >> 15
                nodes[node] = share, min(visits + 1, _MOST_VISITS)
            node = 2 * node + bit
        return node - 16

    def byte(self, field: int, contexts: list[int], value: int) -> int:
        high = self.nibble(field, contexts, value >> 4)
        return high << 4 | self.nibble(field, contexts, value & 15, 1 + high)


def _hash_of(text: bytes) -> int:
    value = 0
    for byte in text:
        value = (value + (byte | 32) + 1) * 0x2F0B4C47 & 0xFFFFFFFF
    return value


def _tail(text: bytes, count: int) -> int:
    return int.from_bytes(text[-count:], "big")


def _code_text(mixer: _Mixer, last: bytes, dropped: int, given: bytes) -> tuple[bytes, int]:
    """Code a text by what it drops of the last, and what it adds. A zero and a nibble of 0 end it."""
    shared = next(
        (place for place in range(len(last)) if last[place : place + 1] != given[place : place + 1]), len(last)
    )
    last_word = last.rpartition(b" ")[2]
    contexts = [len(last), len(last) << 8 | dropped, len(last_word) << 8 | len(last), _tail(last, 3)]
    dropped = mixer.byte(_DROPPED, contexts, len(last) - shared)
    if dropped > len(last):
        raise LexattrError("its symbols are inconsistent")
    text = last[: len(last) - dropped]
    # The first new byte comes after the one that it replaces.
    field, above = _FIRST_LETTER, last[len(text)] if dropped else 256
    while True:
        word, wanted = _hash_of(text.rpartition(b" ")[2]), given[len(text) : len(text) + 1]
        contexts = [_tail(text, 1), _tail(text, 2), _tail(text, 4), word]
        if field == _FIRST_LETTER:
            contexts = [above, above << 8 | _tail(text, 1), _tail(text, 2), above << 32 | word]
        byte = mixer.byte(field, contexts, wanted[0] if wanted else 0)
        if byte == 0 and mixer.nibble(_ZERO, [0] * 4, len(wanted)) == 0:
            return text, dropped
        if len(text) == LONGEST_SYMBOL:
            raise LexattrError("its symbols are inconsistent")
        field, text = _LETTER, text + bytes([byte])


def code_codebook(coder: RangeCoder, shape: Shape, book: Codebook | None) -> Codebook:
    """A decoder has no book. What it returns is still to be checked."""
    check_shape(shape)
    mixer = _Mixer(coder, shape.slot_bits)
    if book is None:
        zeros = bytes(shape.symbols)
        book = Codebook(b"", zeros, zeros, zeros, zeros, zeros, shape.classes, bytes(shape.contexts * shape.classes))
    texts, rows, room = [], [], shape.text_size
    text, dropped, flags, left, length = b"", 0, 0, 0, 0
    for number, (start, end) in enumerate(pairwise(accumulate(book.sizes, initial=0))):
        checkpoint()
        given, last = book.texts[start:end], text
        text, dropped = _code_text(mixer, last, dropped, given[:1].lower() + given[1:])
        if (room := room - len(text)) < 0:
            raise LexattrError("its symbols are inconsistent")
        first_word, last_word = _hash_of(text.partition(b" ")[0]), _hash_of(text.rpartition(b" ")[2])
        kind = 2 * (text == last) + (_SPACE in text)
        state = kind << 4 | flags
        contexts = [state, state << 8 | len(text), state << 8 | left, state << 32 | first_word]
        flags = mixer.nibble(_FLAGS, contexts, book.edges[number] | _CAPITAL * given[:1].isupper())
        state = kind << 4 | flags
        contexts = [state, state << 8 | left, state << 16 | _tail(text, 2), flags << 32 | first_word]
        left = mixer.byte(_LEFT, contexts, book.left[number])
        # The last word's case tells its class, and only in a phrase is that not among the flags.
        case = int(text.rpartition(b" ")[2][:1].isupper() if kind & 1 else flags & _CAPITAL != 0) << 2 | flags & 3
        contexts = [state, state << 8 | left, state << 16 | _tail(text, 2), case << 32 | last_word]
        right = mixer.byte(_RIGHT, contexts, book.right[number])
        state = state << 8 | left
        contexts = [left, state << 8 | len(text), state << 8 | length, state << 8 | right]
        length = mixer.byte(_LENGTH, contexts, book.lengths[number])
        texts.append(text[:1].upper() + text[1:] if flags & _CAPITAL else text)
        rows.append((len(text), flags & 3, left, right, length))
    sizes, edges, lefts, rights, lengths = map(bytes, zip(*rows, strict=True))
    transitions = _code_transitions(mixer, book.transitions, shape.classes)
    return Codebook(b"".join(texts), sizes, edges, lefts, rights, lengths, shape.classes, transitions)


def _code_transitions(mixer: _Mixer, given: bytes, classes: int) -> bytes:
    lengths = bytearray()
    for cell, length in enumerate(given):
        before, above = lengths[-1] if cell else 0, lengths[-classes] if cell >= classes else 0
        contexts = [cell % classes, cell // classes, before << 8 | above, cell % classes << 8 | above]
        lengths.append(mixer.byte(_TRANSITION, contexts, length))
    return bytes(lengths)
