"""A word model that has read samples, to pack messages and to start blocks from."""

import struct
from array import array
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

from lexattr import _backend
from lexattr._errors import LexattrError
from lexattr._reference.mix.limits import MAX_LEAVES, SPARE
from lexattr._text import encodings
from lexattr.methods._codec import Predictor
from lexattr.methods._mix import blocks, parts, survey, word_layout
from lexattr.methods._mix.design import Part, Recipe
from lexattr.methods._mix.word_layout import Census
from lexattr.methods._reservoir import Reservoir

if TYPE_CHECKING:
    from lexattr._core.common.rangecoder import RangeCoder
    from lexattr._core.mix.words import WordModel

# The most bytes of samples that training learns from, counting a little more for each sample.
TRAINING_BUDGET = 1 << 24
_SAMPLE_OVERHEAD = 8
_LONGEST_SAMPLE = 1 << 20
_ROOMY = 1 << 14
_CROWDING = 4

_MOST_SPARE_LEAVES = 1 << 13
_MOST_LETTERS = 1 << 14
# Words of up to four occurrences share one group: a group of words seen once would teach that they never recur.
_LEAST_BUCKET = 3
# A shorter block that the model halves is coded from it. Any other may do better on its own.
_SHORTEST_TO_RECONSIDER = 1 << 10
# The header, the words' groups, masses, sizes and spellings, then the masses and the tables of each part.
_SECTIONS = 13


class MixPredictor(Predictor):
    def __init__(self, state: bytes, recipe: Recipe) -> None:
        header, groups, masses, sizes, spellings, *tables = (state[a:b] for a, b in pairwise(_section_ends(state)))
        census = _read_census(header)
        self._state, self._recipe, self._separators = state, recipe, list(census.separators)
        self._memory = memory(state, recipe)
        self._kernels = (
            _backend.common.rangecoder.RangeCoder,
            _backend.mix.tokens.TokenizedText,
            _backend.mix.words.Meter,
        )
        self._model = _build(census, recipe)

        if not len(groups) == len(masses) == 4 * len(sizes) or sum(sizes) != len(spellings):
            raise LexattrError("its vocabulary is inconsistent")
        words = [spellings[start:end] for start, end in pairwise(accumulate(sizes, initial=0))]
        self._model.add_vocabulary(list(zip(words, _unpack(groups), _masses(masses, len(words)), strict=True)))
        self._parameters = 0
        for model, counts, learned, table in zip(
            self._model.models, _alphabet_counts(census), tables[::2], tables[1::2], strict=True
        ):
            model.tree.fill(_masses(learned, len(counts)))
            self._parameters += _backend.mix.snapshot.restore(model, table)

    def block_size(self, head: bytes) -> int:
        return encodings.block_size(head)

    def encode(self, block: bytes) -> bytes:
        if survey.is_random(block):
            return b""
        primed = blocks.encode_primed(block, self._model, self._separators, self._recipe)
        if 2 * len(primed) <= len(block) < _SHORTEST_TO_RECONSIDER:
            return primed
        return min(primed, blocks.encode(block, self._recipe).payload, key=len)

    def decode(self, payload: bytes, size: int) -> bytes:
        return blocks.decode(payload, size, self._recipe, self._model)

    def memory(self, size: int) -> int:
        return blocks.memory(size, self._recipe) + self._memory

    def dump(self) -> bytes:
        return self._state

    def write_message(self, encoder: "RangeCoder", message: bytes) -> None:
        self._model.encode(encoder, self._kernels[1]((message,), self._separators), None, False)

    def read_message(self, decoder: "RangeCoder", limit: int) -> bytes:
        return self._model.decode(decoder, limit, False)

    def message_costs(self, message: bytes) -> list[tuple[int, float]]:
        coder_type, text_type, meter_type = self._kernels
        meter = meter_type()
        self._model.encode(coder_type(), text_type((message,), self._separators), None, False, meter)
        return meter.tokens

    @property
    def parameters(self) -> int:
        return self._parameters


def train(samples: Iterable[bytes], recipe: Recipe) -> bytes:
    """Return the state of a model that has read the samples."""
    pieces = _interleaved(_pieces(samples))
    separators = survey.choose_separators(b"\0".join(pieces[:: len(pieces) // 2000 + 1])[:_LONGEST_SAMPLE])
    text = _backend.mix.tokens.TokenizedText(pieces, separators)
    clusters, singles = word_layout.class_counts(text.token_count, recipe)
    groups, sizes = _backend.mix.classes.group_words(
        text, 1, MAX_LEAVES - 1 - _MOST_SPARE_LEAVES, _LEAST_BUCKET, clusters, singles, recipe.rounds
    )
    groups = array("I", [1 if group == 2 else group for group in groups])
    sizes[1:3] = sizes[1] + sizes[2], 0
    spelled, letters = text.count_letters(groups)
    # Characters seen once are left out, and so teach the model how often to expect one that it has never seen.
    usual = dict(sorted((item for item in letters.items() if item[1] > 1), key=_by_count)[:_MOST_LETTERS])

    header = _backend.common.rangecoder.RangeCoder()
    census = Census(
        text.token_count, spelled, clusters, sizes, usual, separators, text.separator_counts, text.case_counts
    )
    census = word_layout.code_census(header, census, TRAINING_BUDGET)
    model = _build(census, recipe)
    for part, counts in zip(model.models, _alphabet_counts(census), strict=True):
        part.tree.fill([1] * len(counts))
    model.encode(_backend.common.rangecoder.RangeCoder(), text, groups, True)

    words, word_groups, masses = zip(*model.vocabulary(), strict=True)
    sections = [header.finish(), _pack(word_groups), _pack(masses), bytes(map(len, words)), b"".join(words)]
    for part, counts in zip(model.models, _alphabet_counts(census), strict=True):
        sections += [_pack(part.tree.first_masses()[: len(counts)]), _backend.mix.snapshot.dump(part)]
    return b"".join([_pack([len(section) for section in sections]), *sections])


def memory(state: bytes, recipe: Recipe) -> int:
    """Return the most bytes that restoring a state allocates."""
    ends = _section_ends(state)
    census = _read_census(state[ends[0] : ends[1]])
    tables = sum(
        parts.table_bytes(part, symbols, sum(size for _, _, size in groups))
        for part, groups, symbols in _shapes(census, recipe)
    )
    # The tables are read through a copy of half their size, and the vocabulary through Python objects.
    return tables * 3 // 2 + 32 * (ends[5] - ends[1]) + len(state)


def _pieces(samples: Iterable[bytes]) -> list[bytes]:
    reservoir = Reservoir(TRAINING_BUDGET, samples, overhead=_SAMPLE_OVERHEAD)
    reservoir.warn_if_full("the mix method")
    return [
        sample[start : start + _LONGEST_SAMPLE]
        for sample in reservoir.in_order()
        for start in range(0, len(sample) or 1, _LONGEST_SAMPLE)
    ]


def _interleaved(pieces: list[bytes]) -> list[bytes]:
    """A model leans to what it read last, so samples that come sorted are spread out, in steps of the golden ratio."""
    return [pieces[index] for index in sorted(range(len(pieces)), key=lambda index: index * 0x9E3779B1 & 0xFFFFFFFF)]


def _by_count(item: tuple[int, int]) -> tuple[int, int]:
    return -item[1], item[0]


def _read_census(header: bytes) -> Census:
    return word_layout.code_census(_backend.common.rangecoder.RangeCoder(header), Census(), TRAINING_BUDGET)


def _alphabet_counts(census: Census) -> list[Sequence[int]]:
    """Return, for each part, the counts of the symbols that need no placing. Of words, that is "a new word" alone."""
    return [
        [census.spelled],
        [census.spelled, *census.letters.values(), 0],
        census.separator_counts,
        census.case_counts,
    ]


def _shapes(census: Census, recipe: Recipe) -> list[tuple[Part, list[tuple[int, int, int]], int]]:
    """Return each part's recipe, its tree's groups, and the number of symbols that its tables are sized for."""
    words = word_layout.word_groups(census.group_sizes, census.spelled)
    words[SPARE] = (0, 1, min(census.spelled + 256, _MOST_SPARE_LEAVES))
    shapes = [(recipe.words, words, census.tokens)]
    for part, counts in zip(
        (recipe.spelling, recipe.separators, recipe.case), _alphabet_counts(census)[1:], strict=True
    ):
        shapes.append((part, [(0, count + 1, 1) for count in counts], parts.expected_symbols(counts)))
    # A model is stored, so its tables are tighter than a block's, though never tiny.
    return [(part, groups, min(symbols, _ROOMY + symbols // _CROWDING)) for part, groups, symbols in shapes]


def _build(census: Census, recipe: Recipe) -> "WordModel":
    features = _backend.mix.features.FEATURES
    models = [parts.symbol_model(part, features, groups, size, 1) for part, groups, size in _shapes(census, recipe)]
    return word_layout.word_model(models, census)


def _pack(numbers: Sequence[int]) -> bytes:
    return struct.pack(f"<{len(numbers)}I", *numbers)


def _unpack(data: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)


def _masses(data: bytes, count: int) -> tuple[int, ...]:
    """A symbol with no mass could not be coded, and a sum of masses must not wrap."""
    masses = _unpack(data)
    if len(data) != 4 * count or 0 in masses or sum(masses) >> 30:
        raise LexattrError("its counts are inconsistent")
    return masses


def _section_ends(state: bytes) -> list[int]:
    ends = list(accumulate(_unpack(state[: 4 * _SECTIONS]), initial=4 * _SECTIONS))
    if ends[-1] != len(state):
        raise LexattrError("its sections do not add up")
    return ends
