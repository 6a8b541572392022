"""The attraction method's payload: link counts, new terms, the terms along their links, new gaps, and the gaps."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Literal, NamedTuple

from lexattr import _backend
from lexattr._errors import LexattrError
from lexattr._support.copying import shallow_copy
from lexattr.methods._attraction import lexicon
from lexattr.methods._attraction.terms import roles
from lexattr.methods._codec import BlockReport, finish_payload
from lexattr.methods._ppm.text import pool_memory

if TYPE_CHECKING:
    from lexattr._core.attraction.successors import Successors
    from lexattr._core.attraction.terms import Vocabulary
    from lexattr._core.common.rangecoder import RangeCoder
    from lexattr._core.ppm.model import ContextModel

# A block teaches the model as it goes. A message leaves it alone. A sample teaches it what messages are like.
Use = Literal["block", "message", "sample"]

_TERM_COUNTS = 1 << 23
_GAP_COUNTS = 1 << 18
_PPM_MEMORY = 1 << 25
# The most that a count can take, with its index, while tables are moved to larger ones.
_COUNT_BYTES = 160
_LINK_ORDER = 3
_SPELLING_ORDER = 4
# No term has this many forward links.
_LINKS_END = 255
_LONGEST_TEXT = 1 << 30


class SplitText(NamedTuple):
    """Terms and gaps as numbers. The vocabularies extend the model's with whatever is new in this text."""

    words: Vocabulary
    spaces: Vocabulary
    terms: array[int]
    gaps: array[int]
    ends: array[int]


class TextModel:
    """All that predicts a text, given its links. It starts out knowing nothing."""

    def __init__(self, static: bool = False) -> None:
        self.static = static
        self.words, self.spaces = _backend.attraction.terms.Vocabulary(), _backend.attraction.terms.Vocabulary()
        self.term_counts = _backend.attraction.successors.Successors(_TERM_COUNTS)
        self.gap_counts = _backend.attraction.successors.Successors(_GAP_COUNTS)
        link_counts = (_backend.attraction.terms.LONGEST_SENTENCE + 1) << _backend.attraction.wordtree.LINK_BITS
        self.links = _backend.ppm.model.ContextModel(link_counts, _LINK_ORDER, memory=_PPM_MEMORY)
        self.word_spelling = _backend.ppm.model.ContextModel(lexicon.ALPHABET, _SPELLING_ORDER, memory=_PPM_MEMORY)
        self.space_spelling = _backend.ppm.model.ContextModel(lexicon.ALPHABET, _SPELLING_ORDER, memory=_PPM_MEMORY)

    def for_block(self) -> TextModel:
        """Return a copy that may learn. It shares the vocabularies, which only samples change."""
        twin = shallow_copy(self)
        twin.term_counts, twin.gap_counts = self.term_counts.copy(), self.gap_counts.copy()
        twin.links = self.links.copy(_PPM_MEMORY)
        twin.word_spelling = self.word_spelling.copy(_PPM_MEMORY)
        twin.space_spelling = self.space_spelling.copy(_PPM_MEMORY)
        return twin

    def is_full(self) -> bool:
        return len(self.term_counts) == _TERM_COUNTS or len(self.gap_counts) == _GAP_COUNTS

    def split(self, data: bytes) -> SplitText:
        words, spaces = (
            _backend.attraction.terms.Vocabulary(self.words),
            _backend.attraction.terms.Vocabulary(self.spaces),
        )
        return SplitText(words, spaces, *_backend.attraction.terms.split(data, roles(), words, spaces))

    def write_block(self, text: SplitText, parents: array[int]) -> BlockReport:
        encoder = _backend.common.rangecoder.RangeCoder()
        bits = self.write(encoder, text, parents, "block")
        return BlockReport(finish_payload(encoder), len(text.terms), bits)

    def write(
        self, encoder: RangeCoder, text: SplitText, parents: array[int], use: Use, costs: array[float] | None = None
    ) -> dict[str, float]:
        """Return the bits of each part. `costs` gets those of each term with the gap before it, and then the rest."""
        walk = _Walk(self, encoder, use, _LONGEST_TEXT, costs)
        walk.code(text, parents)
        return walk.bits

    def read(self, decoder: RangeCoder, limit: int, use: Use) -> bytes:
        """Undo `write`. Raise LexattrError rather than return more than `limit` bytes."""
        words, spaces = (
            _backend.attraction.terms.Vocabulary(self.words),
            _backend.attraction.terms.Vocabulary(self.spaces),
        )
        nothing = array("I")
        text = _Walk(self, decoder, use, limit, None).code(SplitText(words, spaces, nothing, nothing, nothing), nothing)
        data: bytes = _backend.attraction.terms.join(text.terms, text.gaps, text.words, text.spaces)
        return data


def decoding_memory(size: int, trained: TextModel | None = None) -> int:
    """A byte may be a term, with three counts of its own and three for its gap, in tables that are still growing."""
    known = len(trained.term_counts) + len(trained.gap_counts) if trained else 0
    counts = min(6 * size + known, _TERM_COUNTS + _GAP_COUNTS)
    ppm = 4 * (_PPM_MEMORY if trained else min(2000 * size, _PPM_MEMORY)) + (8 << 20)
    return _COUNT_BYTES * counts + 200 * size + ppm


def restoring_memory(size: int, ppm_sizes: Iterable[int]) -> int:
    """In a state of this size a count takes 12 bytes, and a string 5. Its PPM tables have dumps of these sizes."""
    counts = (_COUNT_BYTES // 12 + 1) * size
    # Large tables are padded, and each section is copied on its way in.
    return counts + min(counts, 12 << 20) + 4 * size + sum(pool_memory(dump, _PPM_MEMORY) for dump in ppm_sizes)


class _Walk:
    """One pass over one text, the same for an encoder and a decoder, which ignores the values that it is given."""

    def __init__(self, model: TextModel, coder: RangeCoder, use: Use, limit: int, costs: array[float] | None) -> None:
        self._model, self._coder, self._use, self._costs = model, coder, use, costs
        self._limit = min(limit, _LONGEST_TEXT)
        self._position = coder.tell()
        self.bits = dict.fromkeys(("words", "graph", "spelling", "unigrams", "space"), 0.0)

    def code(self, text: SplitText, parents: array[int]) -> SplitText:
        model, coder, costs, kernel = self._model, self._coder, self._costs, _backend.attraction.wordtree
        learn = self._use != "message"

        order, link_counts = kernel.transmission_order(parents)
        link_counts = self._code_sequence(model.links, link_counts, _LINKS_END, self._limit)
        if costs is not None:
            self._spread(costs, model.links.score_frozen(link_counts, _LINKS_END), order)
        if coder.decoding:
            order, parents = kernel.rebuild(link_counts)
            text = text._replace(terms=array("I", [0]) * len(order), gaps=array("I", [0]) * (len(order) + 1))
        del link_counts
        self._charge("graph")

        new = self._code_new(model.word_spelling, model.words, text.words, text.terms)
        self._charge("spelling")
        listed = _listing(new, self._code_frequencies(new, text) if model.static else None)
        self._charge("unigrams")
        unigrams = not model.static
        kernel.code_terms(
            coder, model.term_counts, listed, text.terms, order, parents, unigrams=unigrams, learn=learn, costs=costs
        )
        self._charge("words")

        listed = _listing(self._code_new(model.space_spelling, model.spaces, text.spaces, text.gaps), None)
        strings = text.gaps, text.terms, text.words, text.spaces
        kernel.code_gaps(
            coder, model.gap_counts, listed, *strings, roles(), limit=self._limit, learn=learn, costs=costs
        )
        self._charge("space")
        return text

    def _code_sequence(self, ppm: ContextModel, symbols: array[int], end: int, most: int) -> array[int]:
        """A block's sequence follows its length. A message's runs to an end symbol, which samples teach."""
        coder = self._coder
        if self._use == "message":
            if coder.decoding:
                return ppm.decode_frozen(coder, end, most)
            ppm.encode_frozen(coder, symbols, end)
            return symbols
        ppm.begin_after(end)
        if self._use == "sample":
            ppm.learn(symbols + array("I", [end]))
            return symbols
        count = coder.code_number(len(symbols))
        if count > most:
            raise LexattrError("the coded text is longer than the limit")
        return self._code_symbols(ppm, symbols, count)

    def _code_symbols(self, ppm: ContextModel, symbols: array[int], count: int) -> array[int]:
        if self._coder.decoding:
            return ppm.decode(self._coder, count)
        ppm.encode(self._coder, symbols)
        return symbols

    def _code_new(self, ppm: ContextModel, known: Vocabulary, extended: Vocabulary, uses: array[int]) -> list[int]:
        """Spell the strings that the model does not know, and return their numbers in alphabetical order."""
        new = sorted(range(len(known), len(extended)), key=extended.spelling)
        symbols = array("I", chain.from_iterable(lexicon.front_code(map(extended.spelling, new))))
        symbols = self._code_sequence(ppm, symbols, lexicon.END, 2 * self._limit + 1)
        if self._coder.decoding:
            return [extended.number(spelling) for spelling in lexicon.expand(symbols, self._limit)]
        if self._costs is not None:
            # A string's spelling is charged to its first use.
            first = {number: position for position, number in reversed(list(enumerate(uses)))}
            entries = zip(new, lexicon.front_code(map(extended.spelling, new)), strict=True)
            positions = (first[number] for number, entry in entries for _ in entry)
            self._spread(self._costs, ppm.score_frozen(symbols, lexicon.END), positions)
        return new

    def _code_frequencies(self, new: list[int], text: SplitText) -> list[int]:
        frequencies = _backend.attraction.wordtree.count_terms(text.terms, max(len(text.words), 1))
        excesses = array("I", () if self._coder.decoding else (frequencies[number] - 1 for number in new))
        alphabet = self._coder.code_number(max(excesses, default=0)) + 1
        if alphabet > min(self._limit, _backend.ppm.model.MAX_ALPHABET):
            raise LexattrError("the coded frequencies are damaged")
        ppm = _backend.ppm.model.ContextModel(alphabet, 0, memory=_PPM_MEMORY)
        return [excess + 1 for excess in self._code_symbols(ppm, excesses, len(new))]

    @staticmethod
    def _spread(costs: array[float], bits: Sequence[float], positions: Iterable[int]) -> None:
        """The last of the bits are for an end symbol, which belongs to no term."""
        for position, cost in zip(chain(positions, [-1]), bits, strict=True):
            costs[position] += cost

    def _charge(self, part: str) -> None:
        before, self._position = self._position, self._coder.tell()
        self.bits[part] += self._position - before


def _listing(numbers: list[int], frequencies: list[int] | None) -> Successors:
    """Return the last resort, from which a new string is chosen."""
    entries = array("I", [0, 0, 1]) * len(numbers)
    entries[1::3] = array("I", numbers)
    if frequencies is not None:
        entries[2::3] = array("I", frequencies)
    listed: Successors = _backend.attraction.successors.Successors(len(numbers))
    listed.absorb(entries)
    return listed
