# Codes a block word by word: the word, its spelling and group if it is new, then its separator and its case.
#
# A payload, however damaged, reaches an index only in these ways:
#
# - As a rank. A walk ends at a leaf whatever bits it reads, and `entries` and a tree's `groups` have an item for each.
# - As the group of such a rank. `__cinit__` checks the trees' groups against the alphabet and the separators.
# - As the group of a word, which `place` checks.
# - As a spelling, which `spell` holds to LONGEST_WORD letters.

from lexattr._core.common.characters cimport STRAY_BYTES, SymbolView, is_character, read_character, write_character
from lexattr._core.common.rangecoder cimport RangeCoder, tell
from lexattr._core.common.runtime cimport Buffer, checkpoint
from lexattr._core.mix.features cimport NO_CASE, add_case, add_separator, add_word, describe
from lexattr._core.mix.limits cimport MAX_SEPARATORS
from lexattr._core.mix.tokens cimport (
    CASE_MASK, LONGEST_SPELLING, LOWER, SEPARATOR_SHIFT, WORD_SHIFT, TokenizedText, apply_case
)

from lexattr._errors import LexattrError

cdef enum:
    WORDS, SPELLING, SEPARATORS, CASE, COUNTS, CLASSES, PART_COUNT

cdef enum:
    NEW = 0
    STEM_LENGTH = 5
    SYMBOLS_BETWEEN_CHECKPOINTS = 1 << 13


cdef struct Entry:
    Word word  # Its `start` is in `spellings`.
    uint32_t letters, group, rank, left, latest


# One of `models`, which owns all this, in a form that needs no GIL.
cdef struct Part:
    Tables* tables
    const uint32_t* first_ranks  # Its tree's, by group.
    const uint32_t* groups  # Its tree's, by rank.
    size_t group_count  # The length of `first_ranks`.


@cython.final
cdef class WordModel:
    cdef list models  # A SymbolModel for each part.
    cdef SymbolTree tree  # The words'.
    cdef Part[PART_COUNT] parts
    cdef Arena arena  # Owns the arrays of fixed size.
    cdef Buffer tokens, letters  # Own the arrays of `features` and of `lexicon`.
    cdef uint32_t* alphabet  # In ascending order.
    cdef uint32_t alphabet_size
    cdef Word[MAX_SEPARATORS] separators
    cdef uint32_t clusters, least_bucket
    cdef uint32_t* used  # How many leaves of each group have a word.
    cdef Entry* entries  # By rank. Rank 0, and a leaf with no word, have nothing left.
    cdef Entry unplaced  # The last new word, if it stays out of the tree.
    cdef Features features
    cdef Lexicon lexicon
    cdef uint16_t* kin  # KIN ranks for each stem, latest first.
    cdef int stem_shift
    cdef Buffer spellings  # Of the separators and the placed words, end to end. The last new word follows them.
    cdef size_t spellings_size
    cdef Buffer output  # Only a decoder fills it.
    cdef size_t output_size
    cdef Coder* coder  # The caller keeps its RangeCoder alive.
    cdef bint metered
    cdef double[PART_COUNT] bits
    cdef uint32_t symbols  # Since the last checkpoint.

    def __cinit__(self, models, alphabet, separators, uint32_t clusters, uint32_t least_bucket, int table_bits):
        cdef SymbolModel model
        cdef bytes separator
        cdef size_t index
        self.models = list(models)
        if len(self.models) != PART_COUNT or len(separators) > MAX_SEPARATORS or not 1 <= table_bits <= 24:
            raise ValueError("the parts of the model do not fit together")
        for index, model in enumerate(self.models):
            self.parts[index] = Part(model.tables, model.tree.first_ranks, model.tree.groups, model.tree.group_count)
        self.alphabet_size = len(alphabet)
        if (
            self.parts[SPELLING].group_count != self.alphabet_size + 2
            or self.parts[SPELLING].first_ranks[self.alphabet_size + 1]
            or self.parts[SEPARATORS].group_count != <size_t>len(separators)
            or not self.parts[WORDS].first_ranks[NEW]
        ):
            raise ValueError("the parts of the model do not fit together")
        self.tree = (<SymbolModel>self.models[WORDS]).tree
        self.clusters, self.least_bucket, self.arena = clusters, least_bucket, Arena()
        self.tokens, self.letters, self.spellings, self.output = Buffer(), Buffer(), Buffer(), Buffer()
        self.alphabet = <uint32_t*>self.arena.allocate(self.alphabet_size, sizeof(uint32_t))
        for index in range(self.alphabet_size):
            self.alphabet[index] = alphabet[index]
        self.used = <uint32_t*>self.arena.allocate(self.tree.group_count, sizeof(uint32_t))
        self.entries = <Entry*>self.arena.allocate(self.tree.node_count + 2, sizeof(Entry))
        self.features.match_shift = self.lexicon.shift = 32 - table_bits
        self.features.matches = <uint32_t*>self.arena.allocate(2 << table_bits, sizeof(uint32_t))
        self.features.part = FIRST_PART
        memset(self.tokens.reserve(sizeof(Token)), 0, sizeof(Token))
        self.lexicon.table = <Beginning*>self.arena.allocate(1 << table_bits, sizeof(Beginning))
        self.stem_shift = 32 - min(table_bits, 16)
        self.kin = <uint16_t*>self.arena.allocate(KIN << min(table_bits, 16), sizeof(uint16_t))
        for index, separator in enumerate(separators):
            if len(separator) > LONGEST_WORD:
                raise LexattrError("a word is too long")
            memcpy(self.next_spelling(), <char*>separator, len(separator))
            self.describe_next(&self.separators[index], len(separator), 0)
            self.spellings_size += len(separator)

    def encode(self, RangeCoder coder not None, TokenizedText text not None, groups, bint metered):
        cdef SymbolView view = SymbolView(groups)
        if coder.state.decoding or view.count != text.word_count:
            raise ValueError("it takes an encoder, and a group for each word")
        cdef uint16_t* ranks = <uint16_t*>self.arena.allocate(text.word_count, sizeof(uint16_t))
        cdef size_t index
        cdef uint32_t token, number
        self.coder, self.metered = &coder.state, metered
        # A token's word is below `word_count`, the length of `text.words`, `ranks` and `groups`.
        with nogil:
            for index in range(text.token_count):
                token = text.tokens[index]
                number = token >> WORD_SHIFT
                ranks[number] = self.code_token(
                    ranks[number],
                    text.letters + text.words[number].start,
                    text.words[number].size,
                    view.data[number],
                    token >> SEPARATOR_SHIFT & (MAX_SEPARATORS - 1),
                    token & CASE_MASK,
                ).rank
        return list(self.bits) if metered else []

    def decode(self, RangeCoder coder not None, size_t limit):
        if not coder.state.decoding:
            raise ValueError("it takes a decoder")
        self.coder = &coder.state
        with nogil:
            while self.output_size <= limit and self.code_token(0, NULL, 0, NEW, 0, 0).word.size:
                pass
        if self.output_size > limit:
            raise LexattrError(f"it is longer than the limit of {limit} bytes")
        # Reserving nothing gives an empty text an address.
        return (<char*>self.output.reserve(0))[:self.output_size]

    cdef Entry* code_token(
        self, uint32_t rank, const uint8_t* spelling, size_t size, uint32_t group, uint32_t separator, uint32_t case
    ) except NULL nogil:
        cdef Tables* words = self.parts[WORDS].tables
        cdef Features* features = &self.features
        cdef uint32_t new_rank = self.parts[WORDS].first_ranks[NEW]
        cdef double start = self.position()
        rank = code(words, self.coder, <uint32_t*>features, rank or new_rank)
        self.charge(WORDS, start)
        cdef bint new = rank == new_rank
        cdef Entry* entry = self.code_new_word(spelling, size, group) if new else &self.entries[rank]
        cdef const Word* word = &entry.word
        if not word.size:
            return entry
        remember(words, entry.rank or new_rank)
        features.tokens = <Token*>self.tokens.reserve((<size_t>features.now + 2) * sizeof(Token))
        add_word(&features.shared, word, new, self.clusters)
        add_token(features, word, entry.rank, entry.latest)
        entry.latest, entry.left = features.now, entry.left - (not new)
        if not self.is_frequent(entry):
            add_topic(&features.words, word)
        if words.targets.span:
            if new:
                introduce(&words.targets, entry.rank, word, entry.left)
            meet(&words.targets, entry.rank, new)
        self.recall(entry, new)
        follow_match(features)

        # The tree has a group for each separator. A case is only compared, never an index.
        separator = self.code(SEPARATORS, separator)
        add_separator(&features.shared, separator, &self.separators[separator], word)
        case = self.code(CASE, case) if word.cased else NO_CASE
        add_case(&features.shared.values, case)
        add_form(features, word, self.separators[separator].kind == BREAK, self.clusters)
        if new or (word.kind == LETTERS and not self.is_frequent(entry)):
            add_beginnings(&self.lexicon, entry.letters, new, entry.latest, entry.group, case)
        if self.coder.decoding:
            self.write(&self.separators[separator], LOWER)
            self.write(word, case)
        return entry

    cdef inline int write(self, const Word* word, uint32_t case) except -1 nogil:
        """Raising a letter never changes its size in UTF-8."""
        cdef uint8_t* target = <uint8_t*>self.output.reserve(self.output_size + word.size) + self.output_size
        memcpy(target, <uint8_t*>self.spellings.data + word.start, word.size)
        if case != LOWER and case != NO_CASE:
            apply_case(target, word.size, case)
        self.output_size += word.size
        return 0

    cdef inline uint8_t* next_spelling(self) except NULL nogil:
        return <uint8_t*>self.spellings.reserve(self.spellings_size + LONGEST_SPELLING) + self.spellings_size

    cdef inline void describe_next(self, Word* word, size_t size, uint32_t word_class) noexcept nogil:
        describe(word, <uint8_t*>self.spellings.data + self.spellings_size, size, word_class)
        word.start = self.spellings_size

    cdef Entry* code_new_word(self, const uint8_t* spelling, size_t size, uint32_t group) except NULL nogil:
        size = self.spell(spelling, size)
        cdef uint32_t bucket = self.code(COUNTS, group % BUCKETS)
        self.features.shared.values.bucket = bucket
        cdef uint32_t word_class = self.code(CLASSES, group // BUCKETS) if bucket >= self.least_bucket else 0
        cdef Entry* entry = &self.unplaced
        memset(entry, 0, sizeof(Entry))
        self.describe_next(&entry.word, size, word_class)
        entry.letters, entry.group = self.keep_letters(), word_class * BUCKETS + bucket
        return entry if entry.group == NEW else self.place(entry)

    cdef int spell(self, const uint8_t* given, size_t given_size) except -1 nogil:
        """Leave the word after the other spellings, and return its size. An encoder's is the same, byte for byte."""
        cdef uint8_t* spelled = self.next_spelling()
        cdef uint32_t character = 0, letter
        cdef size_t size = 0
        while True:
            letter = 0
            if size < given_size:
                read_character(given + size, given_size - size, &character)
                letter = self.letter_of(character)
            letter = self.code(SPELLING, letter)
            if not letter:
                return size
            if self.features.length == LONGEST_WORD:
                fail("a word is too long")
            character = self.alphabet[letter - 1]
            if character < 0x80 or STRAY_BYTES + 0x80 <= character <= STRAY_BYTES + 0xFF:
                spelled[size] = <uint8_t>character
                size += 1
            elif is_character(character):
                size += write_character(character, spelled + size)
            else:
                fail("a symbol stands for no text")
            add_spelled(&self.features, character, letter, &self.lexicon)

    cdef inline uint32_t letter_of(self, uint32_t character) noexcept nogil:
        cdef uint32_t first = 0, count = self.alphabet_size, half
        while count > 1:
            half = count // 2
            first += half if self.alphabet[first + half] <= character else 0
            count -= half
        return 1 + first

    cdef int keep_letters(self) except -1 nogil:
        cdef size_t start = self.lexicon.letter_count, length = self.features.length
        self.lexicon.letter_count += length + 1
        self.lexicon.letters = <uint16_t*>self.letters.reserve(self.lexicon.letter_count * sizeof(uint16_t))
        memcpy(self.lexicon.letters + start, self.features.spelled, length * sizeof(uint16_t))
        self.lexicon.letters[start + length] = 0
        return start

    cdef Entry* place(self, Entry* entry) except NULL nogil:
        cdef uint32_t group = entry.group
        if group >= self.tree.group_count or self.used[group] == self.tree.sizes[group]:
            fail("it holds more words than it declares")
        # A group's ranks are adjacent, so this is one of its leaves.
        entry.rank, entry.left = self.tree.first_ranks[group] + self.used[group], (1U << group % BUCKETS) - 1
        self.used[group] += 1
        self.spellings_size += entry.word.size
        self.entries[entry.rank] = entry[0]
        place_leaf(self.parts[WORDS].tables, entry.rank, entry.left)
        return &self.entries[entry.rank]

    cdef inline bint is_frequent(self, const Entry* entry) noexcept nogil:
        return entry.group // BUCKETS > self.clusters

    cdef inline void recall(self, const Entry* entry, bint new) noexcept nogil:
        cdef Tables* words = self.parts[WORDS].tables
        cdef bint stemmed = entry.word.length >= STEM_LENGTH
        cdef uint16_t* kin = self.kin + KIN * (entry.word.stem >> self.stem_shift)
        cdef Recalled* recalled
        cdef size_t index, at
        for index in range(words.recalls):
            recalled = &words.recalled[index]
            fade_recalled(recalled)
            if entry.group % BUCKETS > recalled.plan.most_bucket:
                continue
            if recalled.plan.after or recalled.plan.before:
                self.recall_neighbours(recalled, entry)
            elif stemmed:
                for at in range(recalled.plan.occurrences):
                    self.offer(recalled, 0 if kin[at] == entry.rank else kin[at], SHORT_LIMIT)
        if new and entry.rank and stemmed:
            memmove(kin + 1, kin, (KIN - 1) * sizeof(uint16_t))
            kin[0] = entry.rank

    cdef inline void recall_neighbours(self, Recalled* recalled, const Entry* entry) noexcept nogil:
        cdef const Recall* plan = &recalled.plan
        cdef const Token* tokens = self.features.tokens
        cdef uint32_t now = entry.latest, at = tokens[now].previous, occurrences = plan.occurrences, distance, strength
        while at and occurrences:
            if now - at >= plan.least_distance:
                occurrences -= 1
                strength = halved(SHORT_LIMIT, 64 * (entry.group % BUCKETS))
                for distance in range(1, max(plan.after, plan.before) + 1):
                    if distance <= plan.after and at + distance < now:
                        self.offer(recalled, tokens[at + distance].rank, strength)
                    if distance <= plan.before and distance < at:
                        self.offer(recalled, tokens[at - distance].rank, strength)
                    strength = strength * plan.nearness >> 15
            at = tokens[at].previous

    cdef inline void offer(self, Recalled* recalled, uint32_t rank, int32_t strength) noexcept nogil:
        cdef const Entry* entry = &self.entries[rank]
        cdef bint wanted = (entry.left != 0) & (recalled.plan.frequent | (not self.is_frequent(entry)))
        add_recalled(recalled, rank, strength, wanted)

    cdef int code(self, int index, uint32_t group) except -1 nogil:
        cdef Part* part = &self.parts[index]
        # One leaf, of rank 1, leaves nothing to code or to learn.
        if part.tables.root < 0:
            return part.groups[1]
        cdef double start = self.position()
        # The rank only steers an encoder. Even 0 leads it to a leaf.
        cdef uint32_t rank = part.first_ranks[group] if group < part.group_count else 0
        rank = code_symbol(part.tables, self.coder, <uint32_t*>&self.features, rank)
        self.charge(index, start)
        return part.groups[rank]

    cdef inline double position(self) noexcept nogil:
        return tell(self.coder) if self.metered else 0

    cdef inline int charge(self, int part, double start) except -1 nogil:
        self.bits[part] += self.position() - start
        self.symbols += 1
        if self.symbols >= SYMBOLS_BETWEEN_CHECKPOINTS:
            self.symbols = 0
            checkpoint()
        return 0
