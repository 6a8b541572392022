"""Codes short blocks one after another, with a model that goes on learning.

One earlier place in the text, the match, guesses each byte. Once it has been right for a while, a single decision
says whether it is right again. Any other byte takes eight. Each decision mixes what several contexts have seen.
"""

from collections import defaultdict
from collections.abc import Sequence

from lexattr._reference.common.matching import mixed
from lexattr._reference.common.rangecoder import RangeCoder
from lexattr._reference.mix.arithmetic import log2, squash

_MOST_CONTEXTS = 8
_MOST_COUNT = 63
_BIAS = 256
_FIRST_WEIGHTS = 3 << 15
# A match of this length is kept, and a candidate is compared no further.
_VERIFIED = 16
_LONGEST = 255
_NO_BYTE = 1024
_MOST_LEFT = 255
# What a decision is about: the whole guess, a bit while the guess is still possible, or a bit once it is not.
_WHOLE, _AGREEING, _STRAYED = range(3)

_LOGITS = [(log2(2 * step + 1) - log2(8191 - 2 * step)) >> 4 for step in range(4096)]


def _stir(key: int, value: int) -> int:
    return mixed((key ^ key >> 29) + value + 1)


class ChainModel:
    """Each context is a number of last bytes, and a bit for each feature of `_features` that it adds to them."""

    def __init__(
        self, contexts: Sequence[tuple[int, int]], table_bits: int, sure_length: int, first_length: int, rate: int
    ) -> None:
        if not (0 < len(contexts) <= _MOST_CONTEXTS and 8 <= table_bits <= 24 and 0 < rate <= 64):
            raise ValueError("an option is out of range")
        if not (0 <= first_length <= _LONGEST and all(0 <= order <= 8 for order, _ in contexts)):
            raise ValueError("a length is out of range")
        self._contexts, self._table_bits, self._rate = contexts, table_bits, rate
        self._sure_length, self._first_length = sure_length, first_length
        # A check, the probability of a 1, and a count.
        self._slots: dict[int, tuple[int, int, int]] = {}
        self._places: dict[int, int] = {}
        self._weights: dict[tuple[int, ...], int] = defaultdict(lambda: _FIRST_WEIGHTS // len(contexts))
        self._biases: dict[tuple[int, ...], int] = defaultdict(int)
        # With a byte before the first block, there is always a match.
        self._text = bytearray(1)
        self._last_start = self._word = 0
        self._match = self._length = self._misses = 0

    def encode(self, block: bytes) -> bytes:
        coder = RangeCoder()
        self._code(coder, block)
        return coder.finish()

    def decode(self, payload: bytes, size: int) -> bytes:
        """After an error, the model is of no more use."""
        start = len(self._text)
        self._code(RangeCoder(payload), bytes(size))
        return bytes(self._text[start:])

    def _code(self, coder: RangeCoder, block: bytes) -> None:
        if not block:
            raise ValueError("a block of a chain is never empty")
        text, start, run = self._text, len(self._text), 0
        # A line of a log most often starts as the line before did.
        self._match, self._length, self._misses = self._last_start, self._first_length, 0
        for at, byte in enumerate(block):
            left = len(block) - at
            # Lines that come from one template have as much left after the same words.
            self._look_up(_stir(_stir(0, self._last_bytes(3)), left), 3)
            self._look_up(_stir(1, self._last_bytes(6)), 6)
            above = text[self._last_start + at] if self._last_start + at < start else _NO_BYTE
            byte = self._code_byte(coder, self._keys(self._features(left, above, run)), byte)
            run = min(run + 1, 3) if byte == above else 0
            self._take(byte)
        self._last_start = start

    def _last_bytes(self, count: int) -> int:
        return int.from_bytes(self._text[max(len(self._text) - count, 0) :], "big")

    def _look_up(self, key: int, order: int) -> None:
        text, place, length = self._text, key >> (66 - self._table_bits), 0
        earlier, self._places[place] = self._places.get(place, 0), len(text)
        if self._length >= _VERIFIED or earlier in (self._match, len(text)):
            return
        while length < min(_VERIFIED, earlier) and text[earlier - 1 - length] == text[-1 - length]:
            length += 1
        if length >= order and length > self._length:
            self._match, self._length, self._misses = earlier, length, 0

    def _features(self, left: int, above: int, run: int) -> list[int]:
        return [self._word, min(left, _MOST_LEFT), above + (run << 8)]

    def _keys(self, features: list[int]) -> list[int]:
        keys = []
        for index, (order, wanted) in enumerate(self._contexts):
            key = _stir(_stir(0, index), self._last_bytes(order))
            for number, feature in enumerate(features):
                if wanted >> number & 1:
                    key = _stir(key, feature)
            keys.append(key)
        return keys

    def _code_byte(self, coder: RangeCoder, keys: list[int], byte: int) -> int:
        guess, possible = self._text[self._match], True
        if self._length >= self._sure_length:
            if self._decide(coder, [_stir(key, 256 + guess) for key in keys], 0, _WHOLE, 1, byte == guess):
                return guess
            possible = False
        known = 1
        for shift in range(7, -1, -1):
            # The slots of half a byte lie together.
            if shift % 4 == 3:
                rows, node = [_stir(key, known) for key in keys], 1
            possible = possible and (256 + guess) >> (shift + 1) == known
            phase, expected = (_AGREEING, guess >> shift & 1) if possible else (_STRAYED, 0)
            bit = self._decide(coder, rows, node, phase, expected, byte >> shift & 1)
            node, known = 2 * node + bit, 2 * known + bit
        return known - 256

    def _decide(self, coder: RangeCoder, rows: list[int], node: int, phase: int, expected: int, bit: int) -> int:
        grade = phase, self._length.bit_length()
        bias = *grade, min(self._misses, 3), expected
        total, seen = self._biases[bias] * _BIAS, []
        for index, row in enumerate(rows):
            slot, check = row >> (64 - self._table_bits) ^ node, row >> 24 & 0x3FF | 1
            found, probability, count = self._slots.get(slot, (0, 0, 0))
            # Another context that has been seen more than once keeps its slot, and loses a count.
            holder = (found, probability, count - 1) if found != check and count > 1 else None
            if found != check:
                probability, count = 0x8000, 0
            # How far a context is trusted depends on how often it has been seen.
            weight, logit = (*grade, index, count.bit_length()), _LOGITS[probability >> 4]
            total += self._weights[weight] * logit
            seen.append((slot, holder, check, probability, count, weight, logit))
        mixture = squash(total >> 16)
        bit = coder.code_bit(bit, mixture)
        error = ((bit << 16) - mixture) * self._rate
        self._biases[bias] += error >> 8
        for slot, holder, check, probability, count, weight, logit in seen:
            self._weights[weight] += (error * logit + (1 << 17)) >> 18
            probability += (65535 * bit - probability) * (65536 // (2 * count + 3)) >> 15
            self._slots[slot] = holder or (check, probability, min(count + 1, _MOST_COUNT))
        return bit

    def _take(self, byte: int) -> None:
        # A wrong match moves on too, since one digit is often all that differs.
        if byte == self._text[self._match]:
            self._length = min(self._length + 1, _LONGEST)
        else:
            self._length, self._misses = 0, self._misses + 1
        self._match += 1
        self._text.append(byte)
        self._word = _stir(self._word, byte) if byte >= 0x80 or 0x61 <= byte | 0x20 <= 0x7A else 0
