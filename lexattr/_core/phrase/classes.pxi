# Sorts the words into classes, by rounds of moving each to where its neighbours and its ending fit best.

cdef enum:
    MOST_SAMPLES = 64
    SCORE_BITS = 4
    # The scores of 2 * MOST_SAMPLES neighbours and an ending must add up within 16 bits.
    HIGHEST_SCORE = 240
    ENDING_DOUBT = 6


cdef struct Sampled:  # A word that is used more than once.
    uint32_t number
    uint32_t end  # Of its neighbours, which start where the last word's end.


cdef struct Sampler:
    uint32_t place  # Where the word's next pair of neighbours goes.
    uint32_t wait  # How many uses to pass over first.
    uint32_t gap


cdef struct Scores:
    int16_t after[CLASSES][CLASSES]  # How well each class fits after the first index,
    int16_t before[CLASSES][CLASSES]  # and before it.
    int32_t bias[CLASSES]  # Breaks ties, and closes the classes that no word may join.
    int64_t doubt[CLASSES]  # What each class counts for with any ending, in units of `unit`.
    int64_t unit  # What one word counts for.


cdef inline int32_t score_of(uint64_t value) noexcept nogil:
    return log2_fixed(value) >> (LOG_BITS - SCORE_BITS)


def find_classes(Parse parse not None, size_t classes, size_t loners, size_t rounds):
    if not loners < classes <= CLASSES or parse.class_count:
        raise ValueError("the classes are out of range, or already found")
    cdef Arena arena = Arena(4 * parse.length)
    cdef size_t words = parse.word_count, number, movable, endings = 1 << ending_bits(words)
    cdef uint16_t* ending = <uint16_t*>arena.reserve(words, sizeof(uint16_t))
    cdef Sampled* sampled = <Sampled*>arena.reserve(words, sizeof(Sampled))
    cdef Scores* scores = <Scores*>arena.allocate(1, sizeof(Scores))
    cdef uint32_t* tallies = <uint32_t*>arena.reserve(endings * CLASSES, sizeof(uint32_t))
    cdef int16_t* priors = <int16_t*>arena.reserve(endings * CLASSES, sizeof(int16_t))
    cdef uint32_t* neighbours
    parse.class_count = classes
    with nogil:
        for number in range(words):
            ending[number] = parse.ending(number)
        seed_classes(parse, arena, ending, loners)
        neighbours = sample_neighbours(parse, arena, loners, sampled, &movable)
        for number in range(CLASSES):
            scores.bias[number] = CLASSES - 1 - number if loners <= number < classes else -(1 << 28)
        for _ in range(rounds):
            score_neighbours(parse, scores)
            score_endings(parse, ending, sampled, movable, scores, tallies, priors)
            move_words(parse.left, ending, sampled, movable, neighbours, scores, tallies, priors)
            follow_endings(parse, ending)
            checkpoint()


cdef int seed_classes(Parse parse, Arena arena, const uint16_t* ending, size_t loners) except -1 nogil:
    cdef size_t words = parse.word_count, number, count = 0
    cdef Keyed* order = <Keyed*>arena.reserve(2 * words, sizeof(Keyed))
    for number in range(words):
        parse.left[number] = loners + ending[number] % <uint32_t>(parse.class_count - loners)
        order[count].key, order[count].item = ~parse.counts[number], number
        count += parse.counts[number] > 2
    sort_keyed(order, order + words, count)
    for number in range(min(count, parse.class_count)):
        parse.left[order[number].item] = number
    memcpy(parse.right, parse.left, words)
    return 0


cdef uint32_t* sample_neighbours(
    Parse parse, Arena arena, size_t loners, Sampled* sampled, size_t* movable
) except NULL nogil:
    """Return the words on both sides of evenly spread uses of each word that may move. The text's ends are glue."""
    cdef Sampler* samplers = <Sampler*>arena.allocate(parse.word_count, sizeof(Sampler))
    cdef Sampler* sampler
    cdef size_t number, place, total = 2, count = 0
    cdef uint32_t uses, before = GLUE, taken
    for number in range(parse.word_count):
        uses, sampler = parse.counts[number], &samplers[number]
        sampler.wait = 0xFFFFFFFFU
        if uses > 1 and parse.left[number] >= loners:
            sampler.place, sampler.wait, sampler.gap = total, 0, (uses - 1) // MOST_SAMPLES
            total += 2 * ((uses + sampler.gap) // (sampler.gap + 1))
            sampled[count].number, sampled[count].end = number, total
            count += 1
    movable[0] = count
    # A use that is passed over writes to the first two places.
    cdef uint32_t* neighbours = <uint32_t*>arena.reserve(total, sizeof(uint32_t))
    cdef uint32_t* text = parse.text
    text[parse.length] = GLUE
    for place in range(parse.length):
        sampler = &samplers[text[place]]
        taken = -<uint32_t>(sampler.wait == 0)
        neighbours[sampler.place & taken], neighbours[(sampler.place & taken) + 1] = before, text[place + 1]
        sampler.place += 2 & taken
        sampler.wait += ((sampler.gap + 1) & taken) - 1
        before = text[place]
    return neighbours


cdef void score_neighbours(Parse parse, Scores* scores) noexcept nogil:
    cdef uint32_t[CLASSES * CLASSES] pairs
    cdef int32_t[CLASSES] rarity
    cdef size_t first, second, classes = parse.class_count
    cdef uint64_t uses
    cdef int32_t score
    parse.count_neighbours(pairs)
    for first in range(classes):
        uses = 1
        for second in range(classes):
            uses += pairs[first * CLASSES + second]
        rarity[first] = -score_of(uses)
    cdef int32_t scale = score_of(parse.length + 1) - score_of(3)
    for first in range(classes):
        for second in range(classes):
            score = score_of(3 * pairs[first * CLASSES + second] + 1) + scale + rarity[first] + rarity[second]
            score = max(-HIGHEST_SCORE, min(score, <int32_t>HIGHEST_SCORE))
            scores.after[first][second] = scores.before[second][first] = score


cdef void score_endings(
    Parse parse, const uint16_t* ending, const Sampled* sampled, size_t movable, Scores* scores, uint32_t* tallies,
    int16_t* priors
) noexcept nogil:
    cdef size_t index, place, endings = 1 << ending_bits(parse.word_count)
    cdef uint32_t number
    memset(tallies, 0, endings * CLASSES * sizeof(uint32_t))
    scores.unit = 2 * (movable + 1)
    for index in range(CLASSES):
        scores.doubt[index] = ENDING_DOUBT
    for index in range(movable):
        number = sampled[index].number
        tallies[ending[number] * CLASSES + parse.left[number]] += 1
        scores.doubt[parse.left[number]] += 2 * ENDING_DOUBT
    for index in range(CLASSES):
        priors[index] = score_of(scores.doubt[index])
    for index in range(1, endings):
        memcpy(priors + index * CLASSES, priors, CLASSES * sizeof(int16_t))
    for index in range(movable):
        number = sampled[index].number
        place = ending[number] * CLASSES + parse.left[number]
        priors[place] = score_of(tallies[place] * scores.unit + scores.doubt[parse.left[number]])


cdef void move_words(
    uint8_t* classes, const uint16_t* ending, const Sampled* sampled, size_t movable, const uint32_t* neighbours,
    const Scores* scores, const uint32_t* tallies, const int16_t* priors
) noexcept nogil:
    cdef int16_t[CLASSES] fit
    cdef Row a, b, c, d
    cdef const uint16_t* after
    cdef const uint16_t* before
    cdef size_t index, place = 2, other, row
    cdef uint32_t number, own
    cdef int32_t best
    for index in range(movable):
        number = sampled[index].number
        own, row = classes[number], ending[number] * CLASSES
        after = <const uint16_t*>priors + row
        a, b, c, d = load(after), load(after + 16), load(after + 32), load(after + 48)
        while place < sampled[index].end:
            after = <const uint16_t*>scores.after[classes[neighbours[place]]]
            before = <const uint16_t*>scores.before[classes[neighbours[place + 1]]]
            a, b = add(a, add(load(after), load(before))), add(b, add(load(after + 16), load(before + 16)))
            c, d = add(c, add(load(after + 32), load(before + 32))), add(d, add(load(after + 48), load(before + 48)))
            place += 2
        store(<uint16_t*>fit, a)
        store(<uint16_t*>fit + 16, b)
        store(<uint16_t*>fit + 32, c)
        store(<uint16_t*>fit + 48, d)
        # A word is no evidence for its own class.
        fit[own] += score_of((tallies[row + own] - 1) * scores.unit + scores.doubt[own]) - priors[row + own]
        best = -(1 << 30)
        for other in range(CLASSES):
            best = max(best, fit[other] * CLASSES + scores.bias[other])
        classes[number] = ~best & (CLASSES - 1)


cdef void follow_endings(Parse parse, const uint16_t* ending) noexcept nogil:
    """A word that is used once takes the class that costs the lexicon least: that of the last with its ending."""
    cdef uint8_t[1 << 12] usual
    cdef size_t number
    memset(usual, CLASSES, sizeof(usual))
    for number in range(parse.word_count):
        if parse.counts[number] > 1 or usual[ending[number]] == CLASSES:
            usual[ending[number]] = parse.left[number]
        parse.left[number] = parse.right[number] = usual[ending[number]]
