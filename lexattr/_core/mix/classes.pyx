"""Sorts a text's words into groups: by the company that they keep, and by how often they occur."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memset

from lexattr._core.common.characters cimport SymbolView, new_symbols
from lexattr._core.mix.arithmetic cimport log2
from lexattr._core.mix.limits cimport BUCKETS, MAX_CLASSES, MAX_LEAVES
from lexattr._core.mix.tokens cimport WORD_SHIFT, TokenizedText
from lexattr._core.common.runtime cimport Arena, bit_length, checkpoint

cdef enum:
    FEW = 16


def group_words(
    TokenizedText text not None,
    uint32_t least_count,
    size_t most_words,
    int least_bucket,
    int clusters,
    int singles,
    int rounds,
):
    if clusters < 1 or singles < 0 or 1 + clusters + singles > MAX_CLASSES or most_words > MAX_LEAVES:
        raise ValueError("too many classes or words")
    cdef Arena arena = Arena()
    # Each is the complement of a count, above the word's number.
    cdef uint64_t* kept = <uint64_t*>arena.allocate(text.word_count, sizeof(uint64_t))
    cdef size_t kept_count = 0, common = 0, word, place
    with nogil:
        for word in range(text.word_count):
            if text.words[word].count >= least_count:
                kept[kept_count] = <uint64_t>~text.words[word].count << 32 | word
                kept_count += 1
        qsort(kept, kept_count, sizeof(uint64_t), compare)
        kept_count = min(kept_count, most_words)
        while common < kept_count and bucket_of(kept[common]) >= least_bucket:
            common += 1

    cdef Exchange exchange = Exchange(text, common, clusters, singles)
    with nogil:
        exchange.gather_neighbours(text, kept)
        exchange.run(rounds)

    groups = new_symbols(text.word_count)
    cdef SymbolView view = SymbolView(groups)
    cdef uint32_t group, group_count = (1 + clusters + singles) * BUCKETS
    cdef uint32_t* sizes = <uint32_t*>arena.allocate(group_count, sizeof(uint32_t))
    for place in range(kept_count):
        group = exchange.classes[min(place, common)] * BUCKETS + bucket_of(kept[place])
        view.data[<uint32_t>kept[place]] = group
        sizes[group] += 1
    return groups, [sizes[group] for group in range(group_count)]


cdef int compare(const void* first, const void* second) noexcept nogil:
    # No two are equal, but qsort may compare one with itself.
    cdef uint64_t one = (<const uint64_t*>first)[0], other = (<const uint64_t*>second)[0]
    return (one > other) - (one < other)


cdef inline uint32_t count_of(uint64_t kept) noexcept nogil:
    return ~<uint32_t>(kept >> 32)


cdef inline int bucket_of(uint64_t kept) noexcept nogil:
    return max(bit_length(count_of(kept) - 1), 1)


# The words on one side of each common word, and the class bigrams as seen from that side.
cdef struct Side:
    uint16_t* neighbours  # Their places, with a word's own together from its `starts`.
    uint32_t* ends  # Where each word's neighbours end.
    uint32_t* pairs  # pairs[the neighbour's class * class_count + the word's class]
    int32_t* logs  # log2(2 * pairs + 1)
    # Of the word in hand: how many neighbours it has in each class, and the classes in which it has any.
    uint32_t[MAX_CLASSES] counts
    uint8_t[MAX_CLASSES + 1] present
    int present_count


cdef inline void add_pairs(Side* side, size_t index, uint32_t amount) noexcept nogil:
    side.pairs[index] += amount
    side.logs[index] = log2(2 * side.pairs[index] + 1)


@cython.final
cdef class Exchange:
    """Common words go by their place in order of frequency, and all the rare ones by the place after those."""

    cdef Arena arena  # Owns the arrays, and the sides'.
    cdef size_t common, singles, class_count  # Common words, those with a class each, and all classes.
    cdef int clusters  # They are the classes from 1 to this.
    cdef uint8_t* classes  # By place.
    cdef uint16_t* places  # By word.
    cdef uint32_t* counts  # Tokens, by place.
    cdef uint32_t* starts  # The sums of the counts before each place.
    cdef Side[2] sides  # After a word, and before it.
    cdef uint32_t[MAX_CLASSES] totals  # Tokens, by class.
    cdef uint32_t[MAX_CLASSES] members  # Words, by class.

    def __cinit__(self, TokenizedText text, size_t common, int clusters, int singles):
        self.arena = Arena()
        self.common, self.clusters, self.singles, self.class_count = common, clusters, singles, 1 + clusters + singles
        self.classes = <uint8_t*>self.arena.allocate(common + 1, sizeof(uint8_t))
        self.places = <uint16_t*>self.arena.allocate(text.word_count, sizeof(uint16_t))
        self.counts = <uint32_t*>self.arena.allocate(common + 1, sizeof(uint32_t))
        self.starts = <uint32_t*>self.arena.allocate(common + 1, sizeof(uint32_t))
        cdef int side
        for side in range(2):
            self.sides[side].neighbours = <uint16_t*>self.arena.allocate(text.token_count, sizeof(uint16_t))
            self.sides[side].ends = <uint32_t*>self.arena.allocate(common + 1, sizeof(uint32_t))
            self.sides[side].pairs = <uint32_t*>self.arena.allocate(self.class_count**2, sizeof(uint32_t))
            self.sides[side].logs = <int32_t*>self.arena.allocate(self.class_count**2, sizeof(int32_t))

    cdef void gather_neighbours(self, TokenizedText text, const uint64_t* kept) noexcept nogil:
        """A word has room for as many neighbours a side as it has tokens."""
        cdef size_t place, index
        cdef uint32_t left, right
        for index in range(text.word_count):
            self.places[index] = self.common
        for place in range(self.common):
            self.places[<uint32_t>kept[place]] = place
            self.classes[place] = 1 + (self.clusters + place if place < self.singles else place % self.clusters)
            self.counts[place] = count_of(kept[place])
            self.totals[self.classes[place]] += self.counts[place]
            self.members[self.classes[place]] += 1
            self.starts[place + 1] = self.starts[place] + self.counts[place]
        for place in range(self.common + 1):
            self.sides[0].ends[place] = self.sides[1].ends[place] = self.starts[place]
        for index in range(1, text.token_count):
            left, right = text.tokens[index - 1] >> WORD_SHIFT, text.tokens[index] >> WORD_SHIFT
            if left != right:
                self.add_neighbour(&self.sides[0], self.places[left], self.places[right])
                self.add_neighbour(&self.sides[1], self.places[right], self.places[left])
        for index in range(self.class_count * self.class_count):
            add_pairs(&self.sides[0], index, 0)
            add_pairs(&self.sides[1], index, 0)

    cdef inline void add_neighbour(self, Side* side, size_t place, size_t other) noexcept nogil:
        side.neighbours[side.ends[place]] = other
        side.ends[place] += 1
        side.pairs[self.classes[other] * self.class_count + self.classes[place]] += 1

    cdef int run(self, int rounds) except -1 nogil:
        cdef size_t place
        for _ in range(rounds):
            for place in range(self.singles, self.common):
                self.count_neighbours(&self.sides[0], place)
                self.count_neighbours(&self.sides[1], place)
                self.move(place, -1)
                self.classes[place] = self.best_cluster(place)
                self.move(place, 1)
                if place % 8192 == 0:
                    checkpoint()
        return 0

    cdef void count_neighbours(self, Side* side, size_t place) noexcept nogil:
        cdef uint32_t index
        cdef uint8_t other
        cdef int present_count = 0
        memset(side.counts, 0, self.class_count * sizeof(uint32_t))
        for index in range(self.starts[place], side.ends[place]):
            other = self.classes[side.neighbours[index]]
            side.present[present_count] = other
            present_count += side.counts[other] == 0
            side.counts[other] += 1
        side.present_count = present_count

    cdef void move(self, size_t place, int sign) noexcept nogil:
        cdef size_t own = self.classes[place], other
        cdef int side, index
        for side in range(2):
            for index in range(self.sides[side].present_count):
                other = self.sides[side].present[index]
                add_pairs(&self.sides[side], other * self.class_count + own, sign * self.sides[side].counts[other])
                add_pairs(&self.sides[1 - side], own * self.class_count + other, sign * self.sides[side].counts[other])
        self.totals[own] += sign * self.counts[place]
        self.members[own] += sign

    cdef int best_cluster(self, size_t place) noexcept nogil:
        cdef int64_t[MAX_CLASSES] gains
        cdef int32_t[MAX_CLASSES] small_gains  # These fit 32 bits, so the compiler adds several at a time.
        cdef int64_t neighbours = self.sides[0].ends[place] + self.sides[1].ends[place] - 2 * self.starts[place]
        cdef const Side* side
        cdef size_t start, cluster, best = 1, end = self.clusters + 1
        cdef int32_t count
        cdef int which, index
        for cluster in range(1, end):
            small_gains[cluster] = log2(self.members[cluster] + 1)
            gains[cluster] = -neighbours * log2(2 * self.totals[cluster] + self.counts[place])
        for which in range(2):
            side = &self.sides[which]
            for index in range(side.present_count):
                start, count = side.present[index] * self.class_count, side.counts[side.present[index]]
                if count <= FEW:
                    for cluster in range(1, end):
                        small_gains[cluster] += count * side.logs[start + cluster]
                else:
                    for cluster in range(1, end):
                        gains[cluster] += <int64_t>count * log2(2 * side.pairs[start + cluster] + count)
        for cluster in range(1, end):
            gains[cluster] += small_gains[cluster]
            if gains[cluster] > gains[best]:
                best = cluster
        return best
