"""Codes text word by word: the word, its spelling and group if it is new, then its separator and its case."""

cimport cython
from libc.stdint cimport uint8_t, uint16_t, uint32_t
from libc.string cimport memcpy, memset

from lexattr._core.common.characters cimport STRAY_BYTES, SymbolView, is_character, read_character, write_character
from lexattr._core.mix.features cimport (NO_CASE, Features, Values, Word, add_case, add_letter, add_separator, add_word,
                                         describe, set_known, start_spelling)
from lexattr._core.mix.symbols cimport SymbolModel, code_symbol, find_shortcut, prepare, remember
from lexattr._core.mix.tables cimport Tables, Visit, Walk
from lexattr._core.mix.tokens cimport (LONGEST_SPELLING, LONGEST_WORD, LOWER, MAX_SEPARATORS, SEPARATOR_SHIFT,
                                       WORD_SHIFT, Spelling, Text, apply_case)
from lexattr._core.mix.tree cimport Tree
from lexattr._core.common.rangecoder cimport Coder, RangeCoder, code_uniform, tell
from lexattr._core.common.runtime cimport Arena, Buffer, checkpoint, fail, prefetch

from lexattr._errors import LexattrError

PARTS = ("words", "spelling", "separators", "case", "counts", "classes")

cdef enum:
    WORDS, SPELLING, SEPARATORS, CASE, COUNTS, CLASSES, PART_COUNT

cdef enum:
    BUCKETS = 32
    NEW = 0
    NO_GROUP = -1
    # Spellings are copied in steps of this size, so each array that holds them has as much to spare.
    COPY_STEP = 16
    # The letters below this, which include the alphabets of Europe and the Middle East, are found without a search.
    NEAR_LETTERS = 0x800
    SYMBOLS_BETWEEN_CHECKPOINTS = 1 << 15

cpdef enum:
    SPARE = BUCKETS - 1


@cython.final
cdef class Meter:
    cdef readonly list parts
    cdef readonly list tokens

    def __cinit__(self):
        self.parts = [0.0] * PART_COUNT
        self.tokens = []


cdef struct Part:
    Tables* tables
    Walk code
    const uint32_t* first_ranks
    const uint32_t* groups
    size_t group_count


cdef struct Cost:
    size_t end
    double bits


@cython.final
cdef class WordModel:
    cdef readonly list models
    cdef tuple arguments
    cdef Tree tree
    cdef Part[PART_COUNT] parts
    cdef Arena arena
    cdef uint32_t* alphabet  # In ascending order.
    cdef uint32_t alphabet_size
    cdef uint16_t[NEAR_LETTERS] near_letters
    cdef Word[MAX_SEPARATORS] separators
    cdef uint32_t clusters
    cdef uint32_t least_bucket
    cdef bint trained
    cdef int known_shift
    cdef uint8_t* known
    cdef Word* words  # By rank. A leaf that has no word yet reads as the end of the text.
    cdef Buffer spellings
    cdef size_t spellings_size
    cdef dict ranks
    cdef uint32_t* used

    def __cinit__(self, models, alphabet, separators, uint32_t clusters, uint32_t least_bucket, int known_bits):
        cdef SymbolModel model
        cdef bytes separator
        cdef size_t index
        self.models = list(models)
        self.arguments = (alphabet, separators, clusters, least_bucket, known_bits)
        self.trained = len(self.models) == COUNTS
        if len(self.models) not in (COUNTS, PART_COUNT) or len(separators) > MAX_SEPARATORS or not 3 <= known_bits < 32:
            raise ValueError("the parts of the model do not fit together")
        for index, model in enumerate(self.models):
            self.parts[index] = Part(
                model.tables, model.code, model.tree.first_ranks, model.tree.groups, model.tree.group_count
            )
        cdef size_t letter_count = len(alphabet) + 2, separator_count = len(separators)
        if self.parts[SPELLING].group_count != letter_count or self.parts[SEPARATORS].group_count != separator_count:
            raise ValueError("the parts of the model do not fit together")
        self.tree = (<SymbolModel>self.models[WORDS]).tree
        self.clusters, self.least_bucket, self.known_shift = clusters, least_bucket, 32 - known_bits
        self.arena = Arena()
        self.alphabet_size = len(alphabet)
        self.alphabet = <uint32_t*>self.arena.allocate(self.alphabet_size, sizeof(uint32_t))
        for index in range(self.alphabet_size):
            self.alphabet[index] = alphabet[index]
            if self.alphabet[index] < NEAR_LETTERS:
                self.near_letters[self.alphabet[index]] = 1 + index
        self.known = <uint8_t*>self.arena.allocate(1 << (known_bits - 3), 1)
        self.words = <Word*>self.arena.allocate(self.tree.node_count + 2, sizeof(Word))
        self.used = <uint32_t*>self.arena.allocate(self.tree.group_count, sizeof(uint32_t))
        self.spellings = Buffer()
        self.ranks = {}
        for index, separator in enumerate(separators):
            self.describe_bytes(&self.separators[index], separator, 0)
            self.keep_spelling(&self.separators[index], separator)

    def copy(self):
        cdef WordModel twin = WordModel([model.copy() for model in self.models], *self.arguments)
        memcpy(twin.known, self.known, 1 << (29 - self.known_shift))
        memcpy(twin.words, self.words, (self.tree.node_count + 2) * sizeof(Word))
        memcpy(twin.used, self.used, self.tree.group_count * sizeof(uint32_t))
        memcpy(twin.spellings.reserve(self.spellings_size + COPY_STEP), self.spellings.data, self.spellings_size)
        twin.spellings_size = self.spellings_size
        twin.ranks = self.ranks
        return twin

    def vocabulary(self):
        cdef list masses = self.tree.leaf_masses(), vocabulary = []
        cdef const char* spellings = <char*>self.spellings.data
        cdef uint32_t rank, group
        for rank in range(1, self.tree.node_count + 2):
            group = self.tree.groups[rank]
            if rank - self.tree.first_ranks[group] < self.used[group]:
                spelling = (spellings + self.words[rank].start)[:self.words[rank].size]
                vocabulary.append((spelling, group, masses[rank]))
        return vocabulary

    def add_vocabulary(self, vocabulary):
        cdef bytes spelling
        cdef uint32_t group, mass
        cdef Word word
        self.ranks = dict(self.ranks)
        for spelling, group, mass in vocabulary:
            self.describe_bytes(&word, spelling, group // BUCKETS)
            self.ranks[spelling] = self.place(&word, spelling, group, mass)
            self.add_known(word.hash)

    def encode(self, RangeCoder coder not None, Text text not None, groups, bint learning, Meter meter=None):
        cdef SymbolView view = None if groups is None else SymbolView(groups)
        cdef const uint32_t* given = NULL if view is None else view.data
        if coder.state.decoding or (view is not None and view.count != text.word_count):
            raise ValueError("it takes an encoder, and a group for each word")
        cdef TextWalk walk = TextWalk(self, coder, learning, meter is not None)
        cdef uint16_t* ranks = <uint16_t*>walk.arena.allocate(text.word_count, sizeof(uint16_t))
        cdef const Spelling* word
        cdef size_t index
        cdef uint32_t token, number
        if self.ranks:
            for index in range(text.word_count):
                word = &text.words[index]
                ranks[index] = self.ranks.get((<char*>text.letters + word.start)[:word.size], 0)
        with nogil:
            for index in range(text.token_count):
                token = text.tokens[index]
                number = token >> WORD_SHIFT
                if index + 1 < text.token_count:
                    prefetch(&self.words[ranks[text.tokens[index + 1] >> WORD_SHIFT]])
                ranks[number] = walk.code_token(
                    ranks[number],
                    text.letters,
                    &text.words[number],
                    <int>given[number] if given else NO_GROUP,
                    token >> SEPARATOR_SHIFT & (MAX_SEPARATORS - 1),
                    token & 3,
                )
        if meter is not None:
            meter.parts = list(walk.part_bits)
            for index in range(walk.token_count):
                meter.tokens.append(((<Cost*>walk.costs.data)[index].end, (<Cost*>walk.costs.data)[index].bits))

    def decode(self, RangeCoder coder not None, size_t limit, bint learning):
        if not coder.state.decoding:
            raise ValueError("it takes a decoder")
        cdef TextWalk walk = TextWalk(self, coder, learning, False)
        cdef Spelling nothing = Spelling(0, 0, 0, 0)
        with nogil:
            while not walk.ended and walk.output_size <= limit:
                walk.code_token(0, walk.spelled, &nothing, NO_GROUP, 0, 0)
        if walk.output_size > limit:
            raise LexattrError(f"it is longer than the limit of {limit} bytes")
        return (<char*>walk.output.reserve(0))[:walk.output_size]

    cdef int describe_bytes(self, Word* word, bytes spelling, uint32_t word_class) except -1:
        if len(spelling) <= LONGEST_SPELLING:
            describe(word, spelling, len(spelling), word_class)
            if word.length <= LONGEST_WORD:
                return 0
        raise LexattrError("a word is too long")

    cdef int keep_spelling(self, Word* word, const uint8_t* spelling) except -1 nogil:
        cdef uint8_t* spellings = <uint8_t*>self.spellings.reserve(self.spellings_size + word.size + COPY_STEP)
        word.start = self.spellings_size
        memcpy(spellings + word.start, spelling, word.size)
        self.spellings_size += word.size
        return 0

    cdef inline void add_known(self, uint32_t hash) noexcept nogil:
        self.known[hash >> self.known_shift >> 3] |= 1 << (hash >> self.known_shift & 7)

    cdef inline bint is_known(self, uint32_t hash) noexcept nogil:
        return self.known[hash >> self.known_shift >> 3] >> (hash >> self.known_shift & 7) & 1

    cdef inline uint32_t letter_of(self, uint32_t character) noexcept nogil:
        cdef uint32_t first = 0, count = self.alphabet_size, half
        if character < NEAR_LETTERS:
            return self.near_letters[character] or 1 + count
        while count > 1:
            half = count // 2
            first += half if self.alphabet[first + half] <= character else 0
            count -= half
        return 1 + (first if count and self.alphabet[first] == character else self.alphabet_size)

    cdef inline bint has_room(self, uint32_t group) noexcept nogil:
        return NEW < group < self.tree.group_count and self.used[group] < self.tree.sizes[group]

    cdef int place(self, Word* word, const uint8_t* spelling, uint32_t group, uint32_t mass) except -1 nogil:
        if not self.has_room(group):
            fail("it holds more words than it declares")
        cdef uint32_t rank = self.tree.first_ranks[group] + self.used[group]
        self.used[group] += 1
        self.keep_spelling(word, spelling)
        self.words[rank] = word[0]
        self.tree.add_mass(rank, mass)
        return rank


@cython.final
cdef class TextWalk:
    cdef WordModel model
    cdef Coder* coder
    cdef bint learning
    cdef bint metering
    cdef bint ended
    cdef Arena arena
    cdef Buffer output  # Only a decoder fills it.
    cdef size_t output_size
    cdef Features features
    cdef Visit visit
    cdef uint8_t[LONGEST_SPELLING + COPY_STEP] spelled
    cdef double[PART_COUNT] part_bits
    cdef Buffer costs
    cdef size_t token_count
    cdef uint32_t symbols

    def __cinit__(self, WordModel model, RangeCoder coder, bint learning, bint metering):
        self.model, self.coder, self.learning, self.metering = model, &coder.state, learning, metering
        self.arena, self.output, self.costs = Arena(), Buffer(), Buffer()
        prepare(model.parts[WORDS].tables, <uint32_t*>&self.features.values, &self.visit)

    cdef int code_token(
        self, uint32_t rank, const uint8_t* letters, const Spelling* spelling, int group, int separator, uint32_t case
    ) except -1 nogil:
        cdef Part* words = &self.model.parts[WORDS]
        cdef uint32_t new_rank = words.first_ranks[NEW]
        cdef double start = self.position()
        cdef Word new_word
        cdef const Word* word = &new_word
        rank = words.code(words.tables, self.coder, &self.visit, rank or new_rank, self.learning)
        self.charge(WORDS, start)
        cdef bint new = rank == new_rank
        if new:
            rank = self.code_new_word(&new_word, letters + spelling.start, spelling.size, group)
        else:
            word = &self.model.words[rank]
        if self.learning:
            remember(words.tables, &self.visit, rank or new_rank)

        self.ended = not word.size
        if self.ended:
            memset(&self.features, 0, sizeof(Features))
        else:
            add_word(&self.features, word, new, self.model.clusters)
            prefetch(find_shortcut(self.model.parts[CASE].tables, <uint32_t*>&self.features.values))
        prepare(words.tables, <uint32_t*>&self.features.values, &self.visit)
        if not self.ended:
            separator = self.code(SEPARATORS, separator)
            add_separator(&self.features, separator, &self.model.separators[separator], word)
            case = self.code(CASE, case) if word.cased else NO_CASE
            add_case(&self.features.values, case)
            if self.coder.decoding:
                self.write(&self.model.separators[separator], word, new, case)
            self.output_size += self.model.separators[separator].size + word.size
        if self.metering:
            self.costs.reserve((self.token_count + 1) * sizeof(Cost))
            (<Cost*>self.costs.data)[self.token_count] = Cost(self.output_size, self.position() - start)
            self.token_count += 1
        if self.symbols >= SYMBOLS_BETWEEN_CHECKPOINTS:
            self.symbols = 0
            checkpoint()
        return rank

    cdef inline int write(self, const Word* separator, const Word* word, bint new, uint32_t case) except -1 nogil:
        cdef size_t needed = self.output_size + separator.size + word.size + COPY_STEP
        if needed > self.output.capacity:
            self.output.reserve(needed)
        cdef uint8_t* spellings = <uint8_t*>self.model.spellings.data
        cdef uint8_t* target = <uint8_t*>self.output.data + self.output_size
        copy_spelling(target, spellings + separator.start, separator.size)
        copy_spelling(target + separator.size, &self.spelled[0] if new else spellings + word.start, word.size)
        if case != LOWER and case != NO_CASE:
            apply_case(target + separator.size, word.size, case)
        return 0

    cdef int code_new_word(self, Word* word, const uint8_t* spelling, size_t size, int group) except -1 nogil:
        size = self.spell(spelling, size)
        if not self.model.trained:
            group = self.code_group(max(group, <int>NEW))
        elif group == NO_GROUP:
            group = <int>SPARE if self.learning and self.model.has_room(SPARE) else <int>NEW
        describe(word, self.spelled, size, group // BUCKETS)
        if not self.learning:
            return 0
        self.model.add_known(word.hash)
        cdef uint32_t mass = 1 if self.model.trained else (1U << group % BUCKETS) - 1
        return 0 if group == NEW else self.model.place(word, self.spelled, group, mass)

    cdef int spell(self, const uint8_t* spelling, size_t size) except -1 nogil:
        """Leave the word in `spelled`, and return its size. An encoder's `spelling` is the same, byte for byte."""
        cdef Values* values = &self.features.values
        cdef uint32_t other = self.model.alphabet_size + 1, character = 0, letter
        cdef size_t spelled = 0
        cdef int length = 0
        start_spelling(values)
        while True:
            letter = 0
            if spelled < size:
                read_character(spelling + spelled, size - spelled, &character)
                letter = self.model.letter_of(character)
            letter = self.code(SPELLING, letter)
            if not letter:
                return spelled
            if length == LONGEST_WORD:
                fail("a word is too long")
            character = self.code_other(character) if letter == other else self.model.alphabet[letter - 1]
            if character < 0x80 or STRAY_BYTES + 0x80 <= character <= STRAY_BYTES + 0xFF:
                self.spelled[spelled] = <uint8_t>character
                spelled += 1
            elif is_character(character):
                spelled += write_character(character, self.spelled + spelled)
            else:
                fail("a symbol stands for no text")
            length += 1
            add_letter(values, character)
            set_known(values, self.model.is_known(values.prefix))

    cdef int code_other(self, uint32_t character) except -1 nogil:
        cdef double start = self.position()
        cdef uint32_t[4] limits = [0x80, 0x800, 0x10000, 0x110000]
        cdef uint32_t length = (character >= limits[0]) + (character >= limits[1]) + (character >= limits[2])
        code_uniform(self.coder, &length, 4)
        code_uniform(self.coder, &character, limits[length])
        self.charge(SPELLING, start)
        return character

    cdef int code_group(self, uint32_t group) except -1 nogil:
        cdef uint32_t bucket = self.code(COUNTS, group % BUCKETS)
        self.features.values.bucket = bucket
        return (self.code(CLASSES, group // BUCKETS) if bucket >= self.model.least_bucket else 0) * BUCKETS + bucket

    cdef int code(self, int index, uint32_t group) except -1 nogil:
        cdef Part* part = &self.model.parts[index]
        self.symbols += 1
        # One leaf leaves nothing to code or to learn.
        if part.tables.root < 0:
            return part.groups[1]
        cdef double start = self.position()
        cdef uint32_t rank = part.first_ranks[group] if group < part.group_count else 0
        rank = code_symbol(part.tables, part.code, self.coder, <uint32_t*>&self.features.values, rank, self.learning)
        self.charge(index, start)
        return part.groups[rank]

    cdef inline double position(self) noexcept nogil:
        return tell(self.coder) if self.metering else 0

    cdef inline void charge(self, int part, double start) noexcept nogil:
        if self.metering:
            self.part_bits[part] += tell(self.coder) - start


cdef inline void copy_spelling(uint8_t* target, const uint8_t* source, size_t size) noexcept nogil:
    if size <= COPY_STEP:
        memcpy(target, source, COPY_STEP)
    else:
        memcpy(target, source, size)
