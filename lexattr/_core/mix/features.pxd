# What the word model knows of the text so far. The reference says what each feature means.

from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.string cimport memmove, memset

from lexattr._core.mix.arithmetic cimport clamp, combine, roll
from lexattr._core.mix.limits cimport CASES, MAX_CLASSES


cdef enum:
    WINDOW = 8
    END = 0
    LETTERS = 1
    DIGITS = 2
    IDEOGRAPH = 3
    BREAK = 4
    FIRST_MARK = 5
    NO_CASE = CASES
    PLAIN = 0
    STOP = 1
    COMMA = 2
    OTHER = 3
    FIRST_ENDING_CLASS = MAX_CLASSES
    RECENT_LINES = 8
    SHORTEST_PART = 4


# Read as an array. The first is always 0, and the others are FEATURES, which the reference explains.
cdef struct Values:
    uint32_t none
    uint32_t word1, word2, word3, word4, word5, word6, word7, word8
    uint32_t words4, words8
    uint32_t class1, class2, class3, kind1, kind2, kind3
    uint32_t frequent1, frequent2, content1, content2
    uint32_t last1, ending1, suffix1, stem1, length1, new1, ending2
    uint32_t punctuation, role1, roles, quotes, opener, line_opener, era
    uint32_t column, overflow, slack, usual
    uint32_t separator1, separator2, line_break, case1, case2, cases
    uint32_t letter1, letters2, letters3, letters4, letters5, letters6, prefix, position, known
    uint32_t rest, rest_length, bucket


cdef struct WordFeatures:
    Values values  # What contexts read. The other fields only serve to compute them.
    uint32_t words  # So far.
    uint32_t breaks  # Separators with a line feed, so far.
    int32_t column  # Where the last word ended.
    int32_t usual  # A running mean of the right margin, times 16.
    int32_t longest_line  # The greatest of `lines`.
    int32_t[RECENT_LINES] lines  # The lengths of the last lines, as a ring.


# All that the features need of a word or a separator, worked out once.
cdef struct Word:
    uint32_t hash  # Of all its letters.
    uint32_t word_class  # A rare word's is made from its ending.
    uint32_t kind  # END to BREAK, or FIRST_MARK plus its first character.
    uint32_t last  # Its last letter.
    uint32_t ending  # A hash of its last 2.
    uint32_t suffix  # A hash of its last 3.
    uint32_t stem  # A hash of its first STEM_LENGTH.
    uint32_t start  # Of its spelling, wherever its owner keeps that.
    uint8_t size  # In bytes.
    uint8_t length  # In characters.
    uint8_t last_line  # The characters after its last line break, or all of them.
    uint8_t cased  # Whether its first letter has a capital.
    uint8_t role  # PLAIN, STOP, COMMA or OTHER.
    # The open quotes after it are (those before & quotes_kept) ^ quotes_flipped.
    uint8_t quotes_kept
    uint8_t quotes_flipped


cdef void describe(Word* word, const uint8_t* spelling, size_t size, uint32_t word_class) noexcept nogil


cdef inline void add_word(WordFeatures* features, const Word* word, bint new, uint32_t clusters) noexcept nogil:
    cdef Values* values = &features.values
    memmove(<uint32_t*>values + 2, <uint32_t*>values + 1, (WINDOW - 1) * sizeof(uint32_t))
    values.word1 = word.hash
    values.words4 = roll(values.words4, word.hash, 8)
    values.words8 = roll(values.words8, word.hash, 4)
    values.class3, values.class2, values.class1 = values.class2, values.class1, word.word_class
    values.kind3, values.kind2, values.kind1 = values.kind2, values.kind1, word.kind
    cdef bint plain = word.role == PLAIN
    if clusters < word.word_class < FIRST_ENDING_CLASS:
        values.frequent2, values.frequent1 = values.frequent1, word.hash
    elif plain:
        values.content2, values.content1 = values.content1, word.hash
    values.ending2, values.ending1 = values.ending1, word.ending
    values.last1, values.suffix1, values.stem1 = word.last, word.suffix, word.stem
    values.length1, values.new1 = word.length, new

    values.punctuation = word.hash if word.kind >= BREAK else values.punctuation
    values.opener = word.hash if plain & (values.role1 == STOP) else values.opener
    values.role1 = word.role
    values.roles = (values.roles << 2 | word.role) & 0xFF
    values.quotes = (values.quotes & word.quotes_kept) ^ word.quotes_flipped
    features.words += 1
    values.era = features.words >> 9

    cdef int32_t end = features.column + word.length
    values.column = min(end, 200)
    values.overflow = clamp(end + 4 - features.longest_line, 8) + 8
    values.slack = clamp(end + 5 - features.lines[(features.breaks - 1) % RECENT_LINES], 15) + 15
    values.usual = clamp(end - (features.usual >> 4), 12) + 12


cdef inline void add_separator(
    WordFeatures* features, uint32_t number, const Word* separator, const Word* word
) noexcept nogil:
    cdef Values* values = &features.values
    cdef int line
    values.separator2, values.separator1 = values.separator1, number
    if separator.kind == BREAK:
        features.lines[features.breaks % RECENT_LINES] = features.column
        features.breaks += 1
        features.longest_line = 0
        for line in range(RECENT_LINES):
            features.longest_line = max(features.longest_line, features.lines[line])
        features.usual += (16 * features.column + 8 * word.length - features.usual) >> 2
        values.line_break = number
    if separator.kind == BREAK or values.kind2 in (END, BREAK):
        values.line_opener = word.hash
    advance_column(features, separator)
    advance_column(features, word)


cdef inline void advance_column(WordFeatures* features, const Word* text) noexcept nogil:
    features.column = min((0 if text.kind == BREAK else features.column) + text.last_line, 0xFFFF)


cdef inline void add_case(Values* values, uint32_t case) noexcept nogil:
    values.case2, values.case1 = values.case1, case
    values.cases = (values.cases << 2 | case) & 0xFFF


cdef inline void start_spelling(Values* values) noexcept nogil:
    cdef size_t first = <char*>&values.letter1 - <char*>values
    memset(<char*>values + first, 0, sizeof(Values) - first)


cdef inline void add_letter(Values* values, uint32_t letter) noexcept nogil:
    values.letters6 = combine(values.letters5, letter)
    values.letters5 = combine(values.letters4, letter)
    values.letters4 = combine(values.letters3, letter)
    values.letters3 = combine(values.letters2, letter)
    values.letters2 = combine(values.letter1, letter)
    values.letter1 = letter
    values.prefix = combine(values.prefix, letter)
    values.position = min(values.position + 1, <uint32_t>14)
    values.rest = combine(values.rest, letter)
    values.rest_length = min(values.rest_length + 1, <uint32_t>6)


cdef inline void set_known(Values* values, bint known) noexcept nogil:
    values.known = known
    if known and values.position >= SHORTEST_PART and values.rest_length >= SHORTEST_PART - 1:
        values.rest = values.rest_length = 0
