"""A word model that has read samples, to pack messages and to start blocks from."""

import struct
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

from lexattr import _backend
from lexattr._errors import LexattrError
from lexattr._reference.mix.copies import CHANCE_OF_COPIES
from lexattr._reference.mix.limits import SPARE
from lexattr._text import encodings
from lexattr.methods._codec import Predictor
from lexattr.methods._mix import blocks, parts, survey, word_layout
from lexattr.methods._mix.design import ModelRecipe, Part, Recipe
from lexattr.methods._mix.learners import Learners
from lexattr.methods._mix.word_layout import Census

if TYPE_CHECKING:
    from lexattr._core.mix.words import WordModel
    from lexattr._reference.common.columns import RowCoder

MOST_SPARE_LEAVES = 1 << 13
_ROOMY = 1 << 14
_CROWDING = 4
# A shorter block that the model halves is coded from it. Any other may do better on its own.
_SHORTEST_TO_RECONSIDER = 1 << 10
# The header, the words' groups, masses, sizes and spellings, then the masses and the tables of each part.
_SECTIONS = 13


class MixPredictor(Predictor):
    def __init__(self, state: bytes, recipe: ModelRecipe) -> None:
        header, groups, masses, sizes, spellings, *tables = (state[a:b] for a, b in pairwise(_section_ends(state)))
        census = _read_census(header, recipe)
        self._state, self._recipe, self._separators = state, recipe.blocks, list(census.separators)
        self._has_copies = recipe.copies
        self._memory = memory(state, recipe)
        self._kernels = (
            _backend.common.rangecoder.RangeCoder,
            _backend.mix.tokens.TokenizedText,
            _backend.mix.words.Meter,
        )
        self._model = build(census, recipe.parts)
        self._learners = Learners(self._model)

        if not len(groups) == len(masses) == 4 * len(sizes) or sum(sizes) != len(spellings):
            raise LexattrError("its vocabulary is inconsistent")
        words = [spellings[start:end] for start, end in pairwise(accumulate(sizes, initial=0))]
        self._model.add_vocabulary(list(zip(words, _unpack(groups), _masses(masses, len(words)), strict=True)))
        self._parameters = 0
        for model, counts, learned, table in zip(
            self._model.models, alphabet_counts(census), tables[::2], tables[1::2], strict=True
        ):
            model.tree.fill(_masses(learned, len(counts)))
            self._parameters += _backend.mix.snapshot.restore(model, table)

    def block_size(self, head: bytes) -> int:
        return encodings.block_size(head)

    def encode(self, block: bytes) -> bytes:
        if survey.is_random(block):
            return b""
        primed = blocks.encode_primed(block, self._learners, self._separators, self._recipe)
        if 2 * len(primed) <= len(block) < _SHORTEST_TO_RECONSIDER:
            return primed
        return min(primed, blocks.encode(block, self._recipe).payload, key=len)

    def decode(self, payload: bytes, size: int) -> bytes:
        return blocks.decode(payload, size, self._recipe, self._learners)

    def memory(self, size: int) -> int:
        return blocks.memory(size, self._recipe) + self._memory

    def dump(self) -> bytes:
        return self._state

    def message_coder(self) -> "RowCoder":
        return _backend.mix.messages.MessageCoder(self._model, self._separators, self._has_copies)

    def message_costs(self, message: bytes) -> list[tuple[int, float]]:
        coder_type, text_type, meter_type = self._kernels
        encoder, meter = coder_type(), meter_type()
        if self._has_copies:
            encoder.code_bit(0, CHANCE_OF_COPIES)
        flag_bits = encoder.tell()
        self._model.encode(encoder, text_type((message,), self._separators), None, False, meter)
        (end, bits), *others = meter.tokens
        return [(end, flag_bits + bits), *others]

    @property
    def parameters(self) -> int:
        return self._parameters


def dump(header: bytes, census: Census, model: "WordModel") -> bytes:
    """Return the state of a model that was built from the census, which the header holds."""
    words, word_groups, masses = zip(*model.vocabulary(), strict=True)
    sections = [header, _pack(word_groups), _pack(masses), bytes(map(len, words)), b"".join(words)]
    for part, counts in zip(model.models, alphabet_counts(census), strict=True):
        sections += [_pack(part.tree.first_masses()[: len(counts)]), _backend.mix.snapshot.dump(part)]
    return b"".join([_pack([len(section) for section in sections]), *sections])


def memory(state: bytes, recipe: ModelRecipe) -> int:
    """Return the most bytes that restoring a state allocates."""
    ends = _section_ends(state)
    census = _read_census(state[ends[0] : ends[1]], recipe)
    tables = sum(
        parts.table_bytes(part, symbols, sum(size for _, _, size in groups))
        for part, groups, symbols in _shapes(census, recipe.parts)
    )
    # The tables are read through a copy of half their size, and the vocabulary through Python objects.
    return tables * 3 // 2 + 32 * (ends[5] - ends[1]) + len(state)


def _read_census(header: bytes, recipe: ModelRecipe) -> Census:
    return word_layout.code_census(_backend.common.rangecoder.RangeCoder(header), Census(), recipe.longest_survey)


def alphabet_counts(census: Census) -> list[Sequence[int]]:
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
    words[SPARE] = (0, 1, min(census.spelled + 256, MOST_SPARE_LEAVES))
    shapes = [(recipe.words, words, census.tokens)]
    for part, counts in zip(
        (recipe.spelling, recipe.separators, recipe.case), alphabet_counts(census)[1:], strict=True
    ):
        shapes.append((part, [(0, count + 1, 1) for count in counts], parts.expected_symbols(counts)))
    # A model is stored, so its tables are tighter than a block's, though never tiny.
    return [(part, groups, min(symbols, _ROOMY + symbols // _CROWDING)) for part, groups, symbols in shapes]


def build(census: Census, recipe: Recipe) -> "WordModel":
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
