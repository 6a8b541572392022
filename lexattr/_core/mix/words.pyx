"""Codes text word by word: the word, its spelling and group if it is new, then its separator and its case.

No access is checked. A payload or a model file, however damaged, reaches an index only in these ways:

- As a rank. A walk ends at a leaf whatever bits it reads, and a shortcut's guess is checked, so a rank is from 1 to
  the number of leaves. `words` and a tree's `groups` have an item for each.
- As the group of such a rank, which is below its tree's `group_count`. `__cinit__` checks that count against the
  alphabet and the separators.
- As the group of a word, which `has_room` checks before any use as an index.
- As a spelling, which `spell` and `describe_bytes` hold to LONGEST_SPELLING bytes.
"""

cimport cython
from libc.stdint cimport UINT32_MAX, UINT64_MAX, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from lexattr._core.common.characters cimport (
    CHARACTER_ALPHABET, STRAY_BYTES, SymbolView, is_character, read_character, write_character
)
from lexattr._core.common.codeends cimport finish, start_decoding
from lexattr._core.common.columns cimport Job, RowCoder, Sink, room_for, too_long
from lexattr._core.common.rangecoder cimport Coder, RangeCoder, code_bit, code_number, code_uniform, narrow, tell
from lexattr._core.common.runtime cimport (
    Arena, Buffer, bit_length, checkpoint, common_length, copy_back, fail, load64, prefetch
)
from lexattr._core.mix.features cimport (
    NO_CASE, Values, Word, WordFeatures, add_case, add_letter, add_separator, add_word, describe, set_known,
    start_spelling
)
from lexattr._core.mix.foresight cimport foresee
from lexattr._core.mix.journal cimport Journal, Step
from lexattr._core.mix.limits cimport BUCKETS, LONGEST_WORD, MAX_SEPARATORS, SPARE
from lexattr._core.mix.ranks cimport RankTable
from lexattr._core.mix.symbols cimport SymbolModel, code_symbol, find_shortcut, prepare, remember
from lexattr._core.mix.tables cimport Tables, Visit, Walk
from lexattr._core.mix.tokens cimport (
    CASE_MASK, LONGEST_SPELLING, LOWER, SEPARATOR_SHIFT, WORD_SHIFT, Spelling, TokenizedText, apply_case
)
from lexattr._core.mix.tree cimport SymbolTree

from lexattr._errors import LexattrError

PARTS = ("words", "spelling", "separators", "case", "counts", "classes")

cdef enum:
    WORDS, SPELLING, SEPARATORS, CASE, COUNTS, CLASSES, PART_COUNT

cdef enum:
    NEW = 0
    NO_GROUP = -1
    # Spellings are copied in steps of this size, so each array that holds them has as much to spare.
    COPY_STEP = 16
    # The letters below this, which include the alphabets of Europe and the Middle East, are found without a search.
    NEAR_LETTERS = 0x800
    SYMBOLS_BETWEEN_CHECKPOINTS = 1 << 15


@cython.final
cdef class Meter:
    cdef readonly list parts  # The bits of each of PARTS.
    cdef readonly list tokens  # Each token's end offset and bits.

    def __cinit__(self):
        self.parts = [0.0] * PART_COUNT
        self.tokens = []


# One of `models`, which owns all this, in a form that needs no GIL.
cdef struct Part:
    Tables* tables  # Its memory.
    Walk code  # Its build of walk.pxi.
    const uint32_t* first_ranks  # Its tree's, by group.
    const uint32_t* groups  # Its tree's, by rank.
    size_t group_count  # The length of `first_ranks`.


# Of one token.
cdef struct Cost:
    size_t end  # Its offset in the text.
    double bits


@cython.final
cdef class WordModel:
    cdef readonly list models  # A SymbolModel for each of PARTS, or for the first four if it is trained.
    cdef tuple arguments  # The others that it was made with, for `copy`.
    cdef SymbolTree tree  # The words'.
    cdef Part[PART_COUNT] parts  # As `models`.
    cdef Arena arena  # Owns the arrays of fixed size.
    cdef uint32_t* alphabet  # In ascending order.
    cdef uint32_t alphabet_size  # The spelling tree has two more groups.
    cdef uint16_t[NEAR_LETTERS] near_letters  # Each character's group in that tree, or 0 if it has none.
    cdef Word[MAX_SEPARATORS] separators  # By their group in the separators' tree.
    cdef uint32_t clusters  # Each class above this is a single word.
    cdef uint32_t least_bucket  # A word of a lower bucket has no class.
    cdef bint trained  # If so, a new word's group is not coded.
    cdef int known_shift  # A word's hash, shifted by this, is its bit in `known`.
    cdef uint8_t* known  # A bit set for each word met, so that spelling can tell a word's parts.
    cdef Word* words  # By rank. A leaf that has no word yet reads as the end of the text.
    cdef Buffer spellings  # Of the separators and the placed words, end to end.
    cdef size_t spellings_size  # In bytes.
    cdef RankTable ranks  # As of the last `index_vocabulary`, or None. Copies share it.
    cdef uint32_t* used  # How many leaves of each group have a word.
    cdef WordModel original  # Of a copy, or else None.
    cdef Journal journal  # What a copy has learned, or else None.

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
        for index, separator in enumerate(separators):
            self.describe_bytes(&self.separators[index], separator, 0)
            self.keep_spelling(&self.separators[index], separator)

    def copy(self):
        cdef WordModel twin = WordModel([model.copy() for model in self.models], *self.arguments)
        # The twin was made from the same arguments and trees, so its arrays have the same sizes.
        memcpy(twin.known, self.known, 1 << (29 - self.known_shift))
        memcpy(twin.words, self.words, (self.tree.node_count + 2) * sizeof(Word))
        memcpy(twin.used, self.used, self.tree.group_count * sizeof(uint32_t))
        memcpy(twin.spellings.reserve(self.spellings_size + COPY_STEP), self.spellings.data, self.spellings_size)
        twin.spellings_size = self.spellings_size
        twin.ranks, twin.original, twin.journal = self.ranks, self, Journal(self.models)
        return twin

    def rewind(self):
        cdef WordModel original = self.original
        cdef const Step* step
        cdef size_t index, byte, group
        if self.journal is None or self.journal.overflowed:
            return False
        for index in range(len(self.models)):
            self.journal.rewind(index, self.models[index], original.models[index])
        for index in range(self.journal.count):
            step = &self.journal.steps[index]
            if step.part == WORDS:
                byte, group = step.word_hash >> self.known_shift >> 3, self.tree.groups[step.rank]
                self.known[byte], self.used[group] = original.known[byte], original.used[group]
                self.words[step.rank] = original.words[step.rank]
        self.spellings_size, self.ranks, self.journal.count = original.spellings_size, original.ranks, 0
        return True

    def vocabulary(self):
        cdef list masses = self.tree.leaf_masses()
        return [(spelling, self.tree.groups[<uint32_t>rank], masses[rank]) for spelling, rank in self.placed_words()]

    cdef list placed_words(self):
        cdef list placed = []
        cdef const char* spellings = <char*>self.spellings.data
        cdef uint32_t rank, group
        for rank in range(1, self.tree.node_count + 2):
            group = self.tree.groups[rank]
            # A group's leaves are placed from its first, and a placed word's spelling has been kept.
            if rank - self.tree.first_ranks[group] < self.used[group]:
                placed.append(((spellings + self.words[rank].start)[:self.words[rank].size], rank))
        return placed

    def add_vocabulary(self, vocabulary):
        cdef bytes spelling
        cdef uint32_t group, mass
        cdef Word word
        for spelling, group, mass in vocabulary:
            self.describe_bytes(&word, spelling, group // BUCKETS)
            self.place(&word, spelling, group, mass)
            self.add_known(word.hash)
        self.index_vocabulary()

    def index_vocabulary(self):
        self.ranks = RankTable(dict(self.placed_words()))

    def encode(self, RangeCoder coder not None, TokenizedText text not None, groups, bint learning, Meter meter=None):
        cdef SymbolView view = None if groups is None else SymbolView(groups)
        cdef const uint32_t* given = NULL if view is None else view.data
        if coder.state.decoding or (view is not None and view.count != text.word_count):
            raise ValueError("it takes an encoder, and a group for each word")
        cdef TextWalk walk = TextWalk(self, coder, learning, meter is not None)
        cdef uint16_t* ranks = <uint16_t*>walk.arena.allocate(text.word_count, sizeof(uint16_t))
        cdef size_t index
        with nogil:
            walk.encode(text, ranks, given)
        if meter is not None:
            meter.parts = list(walk.part_bits)
            for index in range(walk.token_count):
                meter.tokens.append(((<Cost*>walk.costs.data)[index].end, (<Cost*>walk.costs.data)[index].bits))

    def decode(self, RangeCoder coder not None, size_t limit, bint learning):
        if not coder.state.decoding:
            raise ValueError("it takes a decoder")
        cdef TextWalk walk = TextWalk(self, coder, learning, False)
        with nogil:
            walk.decode(limit)
        # A decoder has written all that it has counted. Reserving nothing gives an empty text an address.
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
        # The shift leaves `known_bits` bits, and `known` has a bit for each such number.
        self.known[hash >> self.known_shift >> 3] |= 1 << (hash >> self.known_shift & 7)

    cdef inline bint is_known(self, uint32_t hash) noexcept nogil:
        return self.known[hash >> self.known_shift >> 3] >> (hash >> self.known_shift & 7) & 1

    cdef inline uint32_t letter_of(self, uint32_t character) noexcept nogil:
        """The search keeps first + count within the alphabet, even one that is out of order."""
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
        # A group's ranks are adjacent, so this is one of its leaves.
        cdef uint32_t rank = self.tree.first_ranks[group] + self.used[group]
        self.used[group] += 1
        self.keep_spelling(word, spelling)
        self.words[rank] = word[0]
        self.tree.add_mass(rank, mass)
        return rank


# One pass over a text. It holds all that changes when the model does not.
@cython.final
cdef class TextWalk:
    cdef WordModel model  # Only read, unless learning.
    cdef RankTable ranks  # The model's.
    cdef Coder* coder  # The caller keeps its RangeCoder alive.
    cdef bint learning  # Whether the model changes.
    cdef bint journalling  # Whether its changes are noted.
    cdef bint metering  # Whether `part_bits` and `costs` are kept.
    cdef bint ended  # Whether the last token was the empty word.
    cdef Arena arena  # Owns an encoder's ranks.
    cdef Buffer output  # Only a decoder fills it.
    cdef size_t output_size  # The bytes of text so far, in an encoder too.
    cdef WordFeatures features  # Of the text so far.
    cdef Visit visit  # For the next word, prepared before this one's form is coded.
    cdef uint8_t[LONGEST_SPELLING + COPY_STEP] spelled  # The last new word.
    cdef double[PART_COUNT] part_bits  # The bits of each of PARTS.
    cdef Buffer costs  # A Cost for each token.
    cdef size_t token_count  # The length of `costs`.
    cdef uint32_t symbols  # Since the last checkpoint.

    def __cinit__(self, WordModel model, RangeCoder coder, bint learning, bint metering):
        self.model, self.ranks, self.learning, self.metering = model, model.ranks, learning, metering
        self.journalling = learning and model.journal is not None
        self.arena, self.output, self.costs = Arena(), Buffer(), Buffer()
        self.start(&coder.state)

    cdef void start(self, Coder* coder) noexcept nogil:
        """Begin a text, as though there had been no other."""
        self.coder, self.ended, self.output_size = coder, False, 0
        memset(&self.features, 0, sizeof(WordFeatures))
        memset(&self.visit, 0, sizeof(Visit))
        prepare(self.model.parts[WORDS].tables, <uint32_t*>&self.features.values, &self.visit)

    cdef int encode(self, TokenizedText text, uint16_t* ranks, const uint32_t* given) except -1 nogil:
        """A token's word is below `word_count`, the length of `text.words`, `ranks` and `given`."""
        cdef const Spelling* word
        cdef size_t index
        cdef uint32_t token, number
        for index in range(text.word_count):
            word = &text.words[index]
            ranks[index] = 0 if self.ranks is None else self.ranks.rank_of(text.letters + word.start, word.size)
        for index in range(text.token_count):
            token = text.tokens[index]
            number = token >> WORD_SHIFT
            if index + 1 < text.token_count:
                prefetch(&self.model.words[ranks[text.tokens[index + 1] >> WORD_SHIFT]])
            if self.model.trained:
                foresee(self.model.parts[WORDS].tables, &self.visit, ranks[number])
            ranks[number] = self.code_token(
                ranks[number],
                text.letters,
                &text.words[number],
                <int>given[number] if given else NO_GROUP,
                token >> SEPARATOR_SHIFT & (MAX_SEPARATORS - 1),
                token & CASE_MASK,
            )
        return 0

    cdef int decode(self, size_t limit) except -1 nogil:
        cdef Spelling nothing = Spelling(0, 0, 0, 0)
        while not self.ended and self.output_size <= limit:
            self.code_token(0, self.spelled, &nothing, NO_GROUP, 0, 0)
        if self.output_size > limit:
            too_long(limit)
        return 0

    cdef int code_token(
        self, uint32_t rank, const uint8_t* letters, const Spelling* spelling, int group, int separator, uint32_t case
    ) except -1 nogil:
        cdef Part* words = &self.model.parts[WORDS]
        cdef uint32_t new_rank = words.first_ranks[NEW]  # No tree is without a group.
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
        if self.journalling:
            self.model.journal.note_word(WORDS, &self.visit, rank or new_rank, word.hash)
            if new:
                self.model.journal.note_word(WORDS, &self.visit, new_rank, word.hash)

        self.ended = not word.size
        if self.ended:
            memset(&self.features, 0, sizeof(WordFeatures))
        else:
            add_word(&self.features, word, new, self.model.clusters)
            prefetch(find_shortcut(self.model.parts[CASE].tables, <uint32_t*>&self.features.values))
        prepare(words.tables, <uint32_t*>&self.features.values, &self.visit)
        if not self.ended:
            # The tree has a group for each separator. A case is only compared, never an index.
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
        """Either copy may run COPY_STEP bytes from its start. Raising a letter never changes its size in UTF-8."""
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
        # Only a model that is not trained has the parts that code a group.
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
            # The groups are the end, the alphabet and `other`. At most LONGEST_WORD characters reach `spelled`.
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
        cdef uint32_t[4] limits = [0x80, 0x800, 0x10000, CHARACTER_ALPHABET]
        cdef uint32_t length = (character >= limits[0]) + (character >= limits[1]) + (character >= limits[2])
        code_uniform(self.coder, &length, 4)  # It decodes no value as large as its total.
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
        # One leaf, of rank 1, leaves nothing to code or to learn.
        if part.tables.root < 0:
            return part.groups[1]
        cdef double start = self.position()
        # The rank only steers an encoder. Even 0 leads it to a leaf.
        cdef uint32_t rank = part.first_ranks[group] if group < part.group_count else 0
        rank = code_symbol(part.tables, part.code, self.coder, <uint32_t*>&self.features.values, rank, self.learning)
        if self.journalling:
            self.model.journal.note_symbol(index, part.tables, <uint32_t*>&self.features.values, rank)
        self.charge(index, start)
        return part.groups[rank]

    cdef inline double position(self) noexcept nogil:
        return tell(self.coder) if self.metering else 0

    cdef inline void charge(self, int part, double start) noexcept nogil:
        if self.metering:
            self.part_bits[part] += tell(self.coder) - start


cdef inline void copy_spelling(uint8_t* target, const uint8_t* source, size_t size) noexcept nogil:
    """`spellings`, `spelled` and `output` each have COPY_STEP bytes to spare after their last spelling."""
    if size <= COPY_STEP:
        memcpy(target, source, COPY_STEP)
    else:
        memcpy(target, source, size)


include "copies.pxi"
include "messages.pxi"
