# What the ensemble knows of the text so far, beyond the features of mix. The reference says what each means.

from libc.string cimport memmove, memset

from lexattr._core.mix.features cimport (
    BREAK, END, FIRST_MARK, IDEOGRAPH, LETTERS, STOP, Values, Word, WordFeatures, add_letter, set_known, start_spelling
)
from lexattr._core.mix.limits cimport BUCKETS, LONGEST_WORD, MAX_CLASSES

from lexattr._core.mix.features import FEATURES as _SHARED_FEATURES

cdef enum:
    BRACKETS = 16
    SHORTEST_MATCH = 2
    LONGEST_CHECK = 24
    FIRST_PART = 2


cdef struct OfWords:
    uint32_t words6, form1, forms, token1
    uint32_t shape2, shape3, shape4, shape6
    uint32_t line_head, last_head, line_words, sentence, bracket
    uint32_t match, matched, match_form
    uint32_t follower, last_forms
    uint32_t scripts, run, last_run, run_length
    uint32_t topic1, topic2, topic3, topic4, topic5, topic6, topic7, topic8


cdef struct OfLetters:
    uint32_t letter2, letter3
    uint32_t guess, guess_left, guess_rest, sharing
    uint32_t dropped, kin_age, kin_class, kin_bucket, kin_case
    uint32_t departed, added
    uint32_t part_guess, part_left, part_length


cdef struct Token:
    uint32_t hash
    uint32_t previous
    uint16_t rank
    uint8_t form


# It starts with an array of the features' values.
cdef struct Features:
    OfWords words
    OfLetters letters
    WordFeatures shared
    Token* tokens  # Its owner makes room.
    uint32_t now  # The number of the last token. `match`, and each of `matches`, is at most this.
    uint32_t* matches
    int match_shift
    uint32_t match, matched, depth
    uint32_t[BRACKETS] brackets
    uint32_t[6] shapes
    uint16_t[LONGEST_WORD] spelled
    size_t length  # Of `spelled`.
    size_t part


cdef OfWords no_words
cdef OfLetters no_letters
FEATURES = ("none", *_SHARED_FEATURES, *<object>no_words, *<object>no_letters)
cdef tuple LAYOUT = (*<object>no_words, *<object>no_letters, "none", *_SHARED_FEATURES)


cdef inline void add_token(Features* features, const Word* word, uint32_t rank, uint32_t previous) noexcept nogil:
    cdef const Values* shared = &features.shared.values
    cdef OfWords* values = &features.words
    cdef Token* tokens = features.tokens
    features.now += 1
    tokens[features.now] = Token(word.hash, previous, rank, 0)
    cdef uint32_t three = combine(combine(shared.word1, shared.word2), shared.word3)
    values.words6 = combine(combine(combine(three, shared.word4), shared.word5), shared.word6)
    values.follower = tokens[previous + 1].hash if previous else 0
    values.last_forms = tokens[previous].form << 8 | tokens[tokens[previous].previous].form
    values.sentence = 0 if shared.role1 == STOP else min(values.sentence + 1, <uint32_t>24)
    add_bracket(features, word)
    add_script(values, word)
    prefetch(match_slot(features, 0))
    prefetch(match_slot(features, 1))


cdef inline void add_topic(OfWords* values, const Word* word) noexcept nogil:
    values.topic8, values.topic7, values.topic6 = values.topic7, values.topic6, values.topic5
    values.topic5, values.topic4, values.topic3 = values.topic4, values.topic3, values.topic2
    values.topic2, values.topic1 = values.topic1, word.stem


cdef inline void add_bracket(Features* features, const Word* word) noexcept nogil:
    cdef Py_UCS4 mark = word.kind - FIRST_MARK if word.kind >= FIRST_MARK else 0
    if mark in "([{<“«「（《『„":
        features.depth += 1
        features.brackets[features.depth % BRACKETS] = word.kind
    elif word.kind == BREAK:
        features.depth = 0
    elif mark in ")]}>”»」）》』":
        features.depth -= features.depth > 0
    features.words.bracket = features.brackets[features.depth % BRACKETS] if features.depth else 0


cdef inline void add_script(OfWords* values, const Word* word) noexcept nogil:
    cdef uint32_t script = min(word.kind, <uint32_t>FIRST_MARK)
    if word.kind == IDEOGRAPH:
        script = FIRST_MARK + 1 + (word.last >= 0x30A0) + (word.last >= 0x3100)
    if script != values.scripts & 15:
        values.last_run, values.run, values.run_length = values.run, 0, 0
    values.run = combine(values.run, word.hash)
    values.run_length = min(values.run_length + 1, <uint32_t>6)
    values.scripts = (values.scripts << 4 | script) & 0xFFF


cdef inline uint32_t* match_slot(Features* features, uint32_t table) noexcept nogil:
    cdef const Values* shared = &features.shared.values
    cdef uint32_t hashed = combine(shared.word1, shared.word2) if table else features.words.words6
    return features.matches + 2 * (hashed >> features.match_shift) + table


cdef inline void follow_match(Features* features) noexcept nogil:
    """The end of `add_token`, kept apart so that the slots have time to arrive."""
    cdef const Token* tokens = features.tokens
    cdef OfWords* values = &features.words
    cdef uint32_t now = features.now, table, end, length
    cdef uint32_t* slot
    cdef bint hit = features.match > 0 and tokens[features.match].hash == tokens[now].hash
    values.match_form = tokens[features.match].form if hit else 0
    features.matched = min(features.matched + 1, <uint32_t>0xFFFF) if hit else 0
    features.match += features.match > 0
    for table in range(2):
        slot = match_slot(features, table)
        end, slot[0], length = slot[0], now, 0
        while length < min(end, <uint32_t>LONGEST_CHECK) and tokens[end - length].hash == tokens[now - length].hash:
            length += 1
        if length > features.matched and length >= SHORTEST_MATCH:
            features.match, features.matched = end + 1, length
    values.match, length = tokens[features.match].hash, features.matched
    values.matched = length if length < 4 else <uint32_t>min(bit_length(length * length) - 1, 10)


cdef inline void add_form(Features* features, const Word* word, bint new_line, uint32_t clusters) noexcept nogil:
    cdef Values* shared = &features.shared.values
    cdef OfWords* values = &features.words
    cdef uint32_t* shapes = features.shapes
    features.tokens[features.now].form = 1 + 4 * shared.separator1 + shared.case1
    if new_line or shared.kind2 in (END, BREAK):
        values.last_head, values.line_head, values.line_words = values.line_head, word.kind, 0
    else:
        if not values.line_words and values.line_head >= FIRST_MARK:
            values.line_head = combine(values.line_head, word.hash)
        values.line_words = min(values.line_words + 1, <uint32_t>15)
    cdef bint wrapped = new_line and word.kind in (LETTERS, IDEOGRAPH)
    values.form1 = 4 * (1 if wrapped else shared.separator1) + shared.case1
    values.forms = (values.forms << 6 | values.form1) & 0x3FFFF
    values.token1 = combine(word.hash, values.form1)
    cdef bint itself = word.kind >= BREAK or clusters < word.word_class < MAX_CLASSES
    memmove(shapes + 1, shapes, 5 * sizeof(uint32_t))
    shapes[0] = combine(word.hash if itself else word.kind, values.form1)
    values.shape2 = combine(shapes[0], shapes[1])
    values.shape3 = combine(values.shape2, shapes[2])
    values.shape4 = combine(values.shape3, shapes[3])
    values.shape6 = combine(combine(values.shape4, shapes[4]), shapes[5])
    memset(&features.letters, 0, sizeof(OfLetters))
    start_spelling(shared)
    features.length, features.part = 0, FIRST_PART


cdef inline void add_spelled(
    Features* features, uint32_t character, uint32_t letter, const Lexicon* lexicon
) noexcept nogil:
    """The caller has seen that `spelled` has room."""
    cdef Values* shared = &features.shared.values
    cdef OfLetters* values = &features.letters
    values.letter3, values.letter2 = values.letter2, shared.letter1
    add_letter(shared, character)
    features.spelled[features.length] = letter
    features.length += 1
    cdef const Beginning* kin = NULL
    if not values.departed:
        kin = find_beginning(lexicon, features.spelled, features.length)
    set_known(shared, kin != NULL and kin.marks & WHOLE != 0)
    if kin == NULL:
        values.guess = values.guess_left = values.guess_rest = values.sharing = 0
        values.departed, values.added = min(values.departed + 1, <uint32_t>5), combine(values.added, letter)
        guess_part(features, lexicon)
        return
    cdef const uint16_t* rest = lexicon.letters + kin.rest
    values.guess, values.guess_left, values.guess_rest = 1 + rest[0], letters_left(rest, 6), 1
    while rest[0]:
        values.guess_rest = combine(values.guess_rest, rest[0])
        rest += 1
    values.dropped, values.sharing = values.guess_rest, bit_length(kin.words)
    values.kin_age = 1 + bit_length(features.now + 1 - kin.seen) // 2
    values.kin_class, values.kin_bucket = 1 + kin.group // BUCKETS, 1 + kin.group % BUCKETS
    values.kin_case = 1 + (kin.marks & 3)


cdef inline void guess_part(Features* features, const Lexicon* lexicon) noexcept nogil:
    cdef OfLetters* values = &features.letters
    cdef const Beginning* part
    values.part_guess = values.part_left = values.part_length = 0
    while features.part < features.length:
        part = find_beginning(lexicon, features.spelled + features.part, features.length - features.part)
        if part != NULL:
            values.part_guess = 1 + lexicon.letters[part.rest]
            values.part_left = letters_left(lexicon.letters + part.rest, 3)
            values.part_length = min(features.length - features.part, <size_t>7)
            return
        features.part += 1


cdef inline uint32_t letters_left(const uint16_t* rest, uint32_t most) noexcept nogil:
    cdef uint32_t length = 0
    while length < most and rest[length]:
        length += 1
    return 1 + length
