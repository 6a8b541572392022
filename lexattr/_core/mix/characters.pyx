"""Codes characters or bytes one by one, for data that is too short or too odd to gain from a model of words."""

from libc.stdint cimport uint16_t, uint32_t
from libc.string cimport memset

from lexattr._core.common.characters cimport CHARACTER_ALPHABET, SymbolView
from lexattr._core.mix.arithmetic cimport combine, roll
from lexattr._core.mix.symbols cimport SymbolModel, code_symbol
from lexattr._core.mix.tokens cimport DIGIT, KINDS, LETTER, MARK, SPACE, to_small
from lexattr._core.common.rangecoder cimport RangeCoder
from lexattr._core.common.runtime cimport Arena, checkpoint

cdef enum:
    LINE = 256


# Read as an array. The first is always 0, and the others are FEATURES, which the reference explains.
cdef struct CharacterFeatures:
    uint32_t none
    uint32_t letter1, letter2, letter3, letter4
    uint32_t letters2, letters3, letters4, letters5, letters6, letters8, letters16, letters32, kinds
    uint32_t prefix, word1, word2, punctuation
    uint32_t phase, column, above, line_opener


cdef CharacterFeatures no_features
FEATURES = tuple(<object>no_features)[1:]


cdef uint32_t symbol_limit(SymbolView view) except 0:
    cdef uint32_t highest = 0
    cdef size_t position
    for position in range(view.count):
        highest = max(highest, view.data[position])
    if highest >= CHARACTER_ALPHABET:
        raise ValueError("a symbol is no character")
    return highest + 1


def count_symbols(symbols):
    cdef SymbolView view = SymbolView(symbols)
    cdef size_t limit = symbol_limit(view), position
    cdef Arena arena = Arena()
    cdef uint32_t* counts = <uint32_t*>arena.allocate(limit, sizeof(uint32_t))
    with nogil:
        for position in range(view.count):
            counts[view.data[position]] += 1
    return {position: counts[position] for position in range(limit) if counts[position]}


def code_characters(RangeCoder coder not None, SymbolModel model not None, alphabet, symbols):
    if <size_t>len(alphabet) != model.tree.group_count or max(alphabet) >= CHARACTER_ALPHABET:
        raise ValueError("the alphabet does not fit the tree")
    cdef SymbolView view = SymbolView(symbols)
    cdef Arena arena = Arena()
    cdef size_t limit = symbol_limit(view), position
    cdef uint16_t* ranks = <uint16_t*>arena.allocate(limit, sizeof(uint16_t))
    cdef uint32_t* symbols_by_rank = <uint32_t*>arena.allocate(model.tree.node_count + 2, sizeof(uint32_t))
    cdef uint32_t rank, symbol
    for position, symbol in enumerate(alphabet):
        symbols_by_rank[model.tree.first_ranks[position]] = symbol
        if symbol < limit:
            ranks[symbol] = model.tree.first_ranks[position]
    cdef CharacterFeatures features = no_features
    cdef uint32_t[LINE] line
    memset(line, 0, sizeof(line))
    with nogil:
        for position in range(view.count):
            if position % (1 << 16) == 0xFFFF:
                checkpoint()
            rank = ranks[view.data[position]]
            rank = code_symbol(model.tables, model.code, &coder.state, <uint32_t*>&features, rank, True)
            view.data[position] = symbols_by_rank[rank]
            add(&features, line, symbols_by_rank[rank])


cdef inline void add(CharacterFeatures* features, uint32_t* line, uint32_t symbol) noexcept nogil:
    features.letters6 = combine(features.letters5, symbol)
    features.letters5 = combine(features.letters4, symbol)
    features.letters4 = combine(features.letters3, symbol)
    features.letters3 = combine(features.letters2, symbol)
    features.letters2 = combine(features.letter1, symbol)
    features.letters8 = roll(features.letters8, combine(0, symbol), 4)
    features.letters16 = roll(features.letters16, combine(0, symbol), 2)
    features.letters32 = roll(features.letters32, combine(0, symbol), 1)
    features.letter4, features.letter3, features.letter2 = features.letter3, features.letter2, features.letter1
    features.letter1 = symbol

    cdef int kind = KINDS[symbol]
    features.kinds = (features.kinds << 3 | kind) & 0xFFF
    if kind in (LETTER, MARK, DIGIT):
        features.prefix = combine(features.prefix, to_small(symbol))
    else:
        if features.prefix:
            features.word2, features.word1, features.prefix = features.word1, features.prefix, 0
        if kind != SPACE:
            features.punctuation = symbol

    features.phase = (features.phase + 1) % 4
    line[features.column] = symbol
    if symbol == 0x0A:
        features.column = features.line_opener = 0
    else:
        features.column = min(features.column + 1, <uint32_t>LINE - 1)
        if not features.line_opener and kind != SPACE:
            features.line_opener = symbol
    features.above = line[features.column]
