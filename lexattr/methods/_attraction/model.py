"""The attraction method, primed: pair counts to link by, and a text model that has read the samples."""

from __future__ import annotations

import struct
from array import array
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import TYPE_CHECKING

from lexattr import _backend
from lexattr._errors import LexattrError
from lexattr._support.sections import join_sections, pack_numbers, split_sections, unpack_numbers
from lexattr.methods._attraction.links import MAX_PAIRS, MAX_PASSES, Linking
from lexattr.methods._attraction.terms import roles
from lexattr.methods._attraction.text import SplitText, TextModel, decoding_memory, restoring_memory
from lexattr.methods._range_predictor import RangePredictor

if TYPE_CHECKING:
    from lexattr._core.attraction.pairs import PairCounts
    from lexattr._core.attraction.successors import Successors
    from lexattr._core.attraction.terms import Vocabulary
    from lexattr._core.common.rangecoder import RangeCoder

# The samples are held, because they can be linked only when all have been counted.
MAX_TRAINING_BYTES = 1 << 26

_LINKING = struct.Struct("<?IB?B")
_SECTIONS = 12


class AttractionPredictor(RangePredictor):
    def __init__(self, linking: Linking, counts: PairCounts, model: TextModel) -> None:
        self._linking, self._counts, self._model = linking, counts, model

    @classmethod
    def train(cls, linking: Linking, samples: Iterable[bytes]) -> AttractionPredictor:
        held = list(_within_budget(samples))

        def texts() -> Iterator[SplitText]:
            words, spaces = _backend.attraction.terms.Vocabulary(), _backend.attraction.terms.Vocabulary()
            return (
                SplitText(words, spaces, *_backend.attraction.terms.split(sample, roles(), words, spaces))
                for sample in held
            )

        counts = linking.count_pairs(lambda: _backend.attraction.pairs.PairCounts(MAX_PAIRS), texts)
        # Terms are numbered as first met, so the model comes to the numbers that the counts use.
        model = TextModel()
        for sample in held:
            text = model.split(sample)
            model.write(_backend.common.rangecoder.RangeCoder(), text, linking.link(counts, text), "sample")
            # A known string is not spelled again, so one that found no room for its count could never be coded.
            if model.is_full():
                raise ValueError("the samples are too varied for the attraction method's tables: train on fewer")
            for known, extended in (model.words, text.words), (model.spaces, text.spaces):
                for number in range(len(known), len(extended)):
                    known.number(extended.spelling(number))
        return cls(linking, counts, model)

    def dump(self) -> bytes:
        model = self._model
        return join_sections(
            _LINKING.pack(*self._linking),
            *map(pack_numbers, self._counts.tables()),
            *_dump_vocabulary(model.words),
            *_dump_vocabulary(model.spaces),
            pack_numbers(model.term_counts.entries()),
            pack_numbers(model.gap_counts.entries()),
            *(ppm.dump() for ppm in (model.links, model.word_spelling, model.space_spelling)),
        )

    @classmethod
    def restore(cls, state: bytes) -> AttractionPredictor:
        counts, model = _backend.attraction.pairs.PairCounts(MAX_PAIRS), TextModel()
        try:
            sections = iter(split_sections(state, _SECTIONS))
            linking = Linking(*_LINKING.unpack(next(sections)))
            if linking.penalty > _backend.attraction.planar.MAX_PENALTY or linking.max_links < 2:
                raise ValueError("the penalty or the cap on links is out of range")
            if not 1 <= linking.passes <= MAX_PASSES:
                raise ValueError("the number of passes is out of range")
            counts.absorb(unpack_numbers("I", next(sections)), unpack_numbers("Q", next(sections)))
            _restore_vocabulary(model.words, next(sections), next(sections))
            _restore_vocabulary(model.spaces, next(sections), next(sections))
            _restore_counts(model.term_counts, next(sections), model.words)
            _restore_counts(model.gap_counts, next(sections), model.spaces)
        except (ValueError, struct.error) as error:
            raise _invalid(error) from None
        for ppm in model.links, model.word_spelling, model.space_spelling:
            ppm.load(next(sections))
        return cls(linking, counts, model)

    @staticmethod
    def restore_memory(state: bytes) -> int:
        try:
            sizes = [len(section) for section in split_sections(state, _SECTIONS)]
        except ValueError as error:
            raise _invalid(error) from None
        return restoring_memory(len(state), sizes[-3:])

    @property
    def parameters(self) -> int:
        model = self._model
        weights: int = sum(ppm.parameters for ppm in (model.links, model.word_spelling, model.space_spelling))
        return len(self._counts) + len(model.term_counts) + len(model.gap_counts) + weights

    def encode(self, block: bytes) -> bytes:
        def start() -> PairCounts:
            counts: PairCounts = _backend.attraction.pairs.PairCounts(MAX_PAIRS)
            counts.absorb(*self._counts.tables())
            return counts

        text = self._model.split(block)
        return self._model.for_block().write_block(text, self._linking.link_afresh(start, text)).payload

    def decode(self, payload: bytes, size: int) -> bytes:
        return self._model.for_block().read(_backend.common.rangecoder.RangeCoder(payload), size, "block")

    def memory(self, size: int) -> int:
        return decoding_memory(size, self._model)

    def write_message(self, encoder: RangeCoder, message: bytes) -> None:
        text = self._model.split(message)
        self._model.write(encoder, text, self._linking.link(self._counts, text), "message")

    def read_message(self, decoder: RangeCoder, limit: int) -> bytes:
        return self._model.read(decoder, limit, "message")

    def message_costs(self, message: bytes) -> list[tuple[int, float]]:
        text = self._model.split(message)
        costs = array("d", [0.0]) * (len(text.gaps) + 1)
        parents = self._linking.link(self._counts, text)
        self._model.write(_backend.common.rangecoder.RangeCoder(), text, parents, "message", costs)
        pieces = zip(map(text.spaces.spelling, text.gaps), map(text.words.spelling, text.terms), strict=False)
        ends = [*accumulate(len(gap) + len(term) for gap, term in pieces), len(message), len(message)]
        return list(zip(ends, costs, strict=True))


def _invalid(error: Exception) -> LexattrError:
    return LexattrError(f"the attraction tables are not valid: {error}")


def _within_budget(samples: Iterable[bytes]) -> Iterator[bytes]:
    size = 0
    for sample in samples:
        size += len(sample) + 1
        if size > MAX_TRAINING_BYTES:
            raise ValueError(f"the attraction method trains on at most {MAX_TRAINING_BYTES >> 20} MiB of samples")
        yield sample


def _dump_vocabulary(vocabulary: Vocabulary) -> tuple[bytes, bytes]:
    spellings = [vocabulary.spelling(number) for number in range(len(vocabulary))]
    return pack_numbers(array("I", map(len, spellings))), b"".join(spellings)


def _restore_vocabulary(vocabulary: Vocabulary, lengths: bytes, text: bytes) -> None:
    start = 0
    for number, length in enumerate(unpack_numbers("I", lengths)):
        if vocabulary.number(text[start : start + length]) != number:
            raise ValueError("a string is listed twice")
        start += length
    if start != len(text):
        raise ValueError("the strings do not match their lengths")


def _restore_counts(counts: Successors, section: bytes, vocabulary: Vocabulary) -> None:
    entries = unpack_numbers("I", section)
    if max(entries[1::3], default=-1) >= len(vocabulary):
        raise ValueError("a count is of a string that is not listed")
    counts.absorb(entries)
    # A listed string is never spelled, so it could not be coded without a count in context 0, the last resort.
    if counts.distinct(0) != len(vocabulary):
        raise ValueError("a listed string has no count")
