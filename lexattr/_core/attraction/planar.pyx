"""Links each sentence into a tree whose links do not cross, with as much attraction as it can find.

Every fixed array here is sized for LONGEST_SENTENCE words, and a forest has fewer links than words. With scores
within MAX_SCORE + MAX_PENALTY, the sum over a tree fits 31 bits.
"""

cimport cython
from cpython.array cimport array
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from lexattr._core.attraction.pairs cimport SCORE_BITS, PairCounts, Sentences, check_sentences
from lexattr._core.common.runtime cimport Buffer, checkpoint
from lexattr._core.attraction.terms cimport LONGEST_SENTENCE, new_array

from math import isqrt

cpdef enum:
    MAX_PENALTY = 256 << <int>SCORE_BITS
    MAX_SCORE = 1 << 22

cdef enum:
    WORDS = <int>LONGEST_SENTENCE
    NONE = -1
    CHECKPOINT_PAIRS = 1 << 22


cdef struct Link:
    int left  # A position in the sentence.
    int right  # A later one.
    int32_t score  # Their attraction, less any penalty.


cdef struct Sentence:
    int size  # In words.
    int32_t* scores  # A size by size matrix, followed by room for three more.
    int link_count  # Always below `size`.
    Link[WORDS] links  # In no order, until `sort_links`.


cdef inline Link link_of(const Sentence* sentence, int left, int right) noexcept nogil:
    return Link(left, right, sentence.scores[left * sentence.size + right])


cdef inline void add_link(Sentence* sentence, int left, int right) noexcept nogil:
    sentence.links[sentence.link_count] = link_of(sentence, left, right)
    sentence.link_count += 1


cdef inline void unlink(uint8_t* lefts, int* count, int left) noexcept nogil:
    cdef int index, kept = 0
    for index in range(count[0]):
        if lefts[index] != left:
            lefts[kept] = lefts[index]
            kept += 1
    count[0] = kept


cdef void link_greedily(Sentence* sentence) noexcept nogil:
    cdef int size = sentence.size
    cdef uint8_t* lefts = <uint8_t*>(sentence.scores + size * size)
    cdef int[WORDS] left_counts
    cdef Link[WORDS] crossed  # Each holds the highest score up to there, in place of its own.
    cdef Link[WORDS] weakest
    cdef Link link, rival
    cdef int left, right, farthest, index, depth
    for right in range(size):
        left_counts[right] = depth = 0
        for left in range(right - 1, -1, -1):
            farthest = rival.left = NONE
            while depth and crossed[depth - 1].left == left:
                depth -= 1
                farthest = crossed[depth].right
            if farthest != NONE and weakest[farthest].left != NONE:
                link = link_of(sentence, left, farthest)
                rival = link if link.score < weakest[farthest].score else weakest[farthest]
            link = link_of(sentence, left, right)
            if (depth == 0 or link.score > crossed[depth - 1].score) and (
                rival.left == NONE or link.score > rival.score
            ):
                for index in range(depth):
                    unlink(lefts + crossed[index].right * size, left_counts + crossed[index].right, crossed[index].left)
                if rival.left != NONE:
                    unlink(lefts + rival.right * size, left_counts + rival.right, rival.left)
                depth = 0
                lefts[right * size + left_counts[right]] = <uint8_t>left
                left_counts[right] += 1
                rival = link
            weakest[left] = rival
            for index in range(left_counts[left] - 1, -1, -1):
                crossed[depth] = link_of(sentence, lefts[left * size + index], left)
                if depth:
                    crossed[depth].score = max(crossed[depth].score, crossed[depth - 1].score)
                depth += 1
    for right in range(size):
        for index in range(left_counts[right]):
            add_link(sentence, lefts[right * size + index], right)


cdef void link_exactly(Sentence* sentence) noexcept nogil:
    cdef int size = sentence.size
    cdef const int32_t* scores = sentence.scores
    # Trees are held twice, by first word and by last, so that both terms of each sum run along a row.
    cdef int32_t* tree = sentence.scores + size * size
    cdef int32_t* tree_to = tree + size * size
    cdef int32_t* arch = tree_to + size * size
    cdef int i, j, width, end, split, at, depth = 1
    for i in range(size):
        tree[i * size + i] = tree_to[i * size + i] = 0
    for width in range(1, size):
        for i in range(size - width):
            j, at = i + width, i * size + i
            arch[at + width] = scores[at + width] + best_sum(tree + at, tree_to + j * size + i + 1, width)
            tree[at + width] = tree_to[j * size + i] = best_sum(arch + at + 1, tree_to + j * size + i + 1, width)

    cdef int[2 * WORDS] firsts, lasts  # Each link takes one span off, and puts three on.
    firsts[0], lasts[0] = 0, size - 1
    while depth:
        depth -= 1
        i, j = firsts[depth], lasts[depth]
        if i < j:
            at = i * size
            end = i + 1 + find_sum(arch + at + i + 1, tree_to + j * size + i + 1, tree[at + j])
            split = i + find_sum(tree + at + i, tree_to + end * size + i + 1, arch[at + end] - scores[at + end])
            add_link(sentence, i, end)
            firsts[depth], lasts[depth] = i, split
            firsts[depth + 1], lasts[depth + 1] = split + 1, end
            firsts[depth + 2], lasts[depth + 2] = end, j
            depth += 3


cdef inline int leader(int* leaders, int word) noexcept nogil:
    while leaders[word] != word:
        leaders[word] = leaders[leaders[word]]
        word = leaders[word]
    return word


cdef void mend(Sentence* sentence) noexcept nogil:
    cdef int[WORDS] leaders
    cdef int word, index
    if sentence.link_count == sentence.size - 1:
        return
    for word in range(sentence.size):
        leaders[word] = word
    for index in range(sentence.link_count):
        word = leader(leaders, sentence.links[index].right)
        leaders[word] = leader(leaders, sentence.links[index].left)
    for index in range(1, sentence.size):
        word = leader(leaders, index)
        if leader(leaders, index - 1) != word:
            leaders[word] = leader(leaders, index - 1)
            add_link(sentence, index - 1, index)


cdef inline bint precedes(Link link, Link other) noexcept nogil:
    return link.left < other.left or (link.left == other.left and link.right < other.right)


cdef void cap(Sentence* sentence, int max_links) noexcept nogil:
    cdef int[WORDS] degrees
    cdef Link* links = sentence.links
    cdef int index, weakest
    cdef Link link
    while max_links < sentence.size:
        for index in range(sentence.size):
            degrees[index] = (index == 0) + (index == sentence.size - 1)
        for index in range(sentence.link_count):
            degrees[links[index].left] += 1
            degrees[links[index].right] += 1
        weakest = NONE
        for index in range(sentence.link_count):
            link = links[index]
            if link.right > link.left + 1 and max(degrees[link.left], degrees[link.right]) > max_links and (
                weakest == NONE
                or link.score < links[weakest].score
                or (link.score == links[weakest].score and precedes(link, links[weakest]))
            ):
                weakest = index
        if weakest == NONE:
            return
        sentence.link_count -= 1
        links[weakest] = links[sentence.link_count]
        mend(sentence)


cdef void find_parents(const Sentence* sentence, int* parents) noexcept nogil:
    """Pluck leaves until only the first word is left. A leaf's one neighbour is the XOR of all it still has."""
    cdef int[WORDS] degrees
    cdef int word, index
    cdef Link link
    for word in range(sentence.size):
        degrees[word] = parents[word] = 0
    for index in range(sentence.link_count):
        link = sentence.links[index]
        degrees[link.left] += 1
        degrees[link.right] += 1
        parents[link.left] ^= link.right
        parents[link.right] ^= link.left
    for index in range(1, sentence.size):
        word = index
        while word and degrees[word] == 1:
            degrees[word] = 0
            degrees[parents[word]] -= 1
            parents[parents[word]] ^= word
            word = parents[word]
    parents[0] = NONE


cdef void sort_links(Sentence* sentence) noexcept nogil:
    """A full table forgets at a fixed point in the counting, so the order of counting is part of the format."""
    cdef int index, place
    cdef Link link
    for index in range(1, sentence.link_count):
        link, place = sentence.links[index], index
        while place and precedes(link, sentence.links[place - 1]):
            sentence.links[place] = sentence.links[place - 1]
            place -= 1
        sentence.links[place] = link


@cython.final
cdef class Workspace:
    """The memory of one call, so that threads may share a resolver."""

    cdef Buffer matrices  # Owns the sentence's scores.
    cdef Sentence sentence  # The one in hand.
    cdef uint64_t pairs  # Of words, since the last checkpoint.

    def __cinit__(self):
        self.matrices = Buffer()

    cdef Sentence* start(self, int size) except NULL nogil:
        self.pairs += size * size
        if self.pairs > CHECKPOINT_PAIRS:
            self.pairs = 0
            checkpoint()
        self.sentence.scores = <int32_t*>self.matrices.reserve(4 * size * size * sizeof(int32_t))
        self.sentence.size, self.sentence.link_count = size, 0
        return &self.sentence


@cython.final
cdef class Resolver:
    """`penalty` is taken off each link between words that are not neighbours. `max_links` is 2 or more."""

    cdef bint exact  # Or else greedy.
    cdef int32_t penalty  # In the units of a score.
    cdef int max_links  # Of one word.

    def __cinit__(self, bint exact, int32_t penalty=0, int max_links=WORDS + 1):
        if not 0 <= penalty <= MAX_PENALTY or max_links < 2:
            raise ValueError("the penalty or the cap on links is out of range")
        self.exact, self.penalty, self.max_links = exact, penalty, max_links

    def resolve(self, array scores not None):
        cdef int size = check_scores(scores)
        cdef Workspace workspace = Workspace()
        cdef Sentence* sentence = workspace.start(size)
        cdef int[WORDS] parents
        memcpy(sentence.scores, scores.data.as_voidptr, size * size * sizeof(int32_t))
        with nogil:
            self.find_links(sentence)
            find_parents(sentence, parents)
        return [parents[word] for word in range(size)]

    cdef void find_links(self, Sentence* sentence) noexcept nogil:
        cdef int i, j
        if self.penalty:
            for i in range(sentence.size):
                for j in range(i + 2, sentence.size):
                    sentence.scores[i * sentence.size + j] -= self.penalty
        if self.exact:
            link_exactly(sentence)
        else:
            link_greedily(sentence)
        mend(sentence)
        cap(sentence, self.max_links)

    def acquire(self, PairCounts known not None, PairCounts learned not None, array terms, array ends):
        cdef Sentences text = check_sentences(terms, ends)
        cdef Workspace workspace = Workspace()
        cdef Sentence* sentence
        cdef const uint32_t* words
        cdef size_t number, start, end = 0
        cdef int index
        cdef Link link
        with nogil:
            for number in range(text.count):
                start, end = end, text.ends[number]
                words, sentence = text.terms + start, workspace.start(<int>(end - start))
                known.score(words, sentence.size, sentence.scores)
                self.find_links(sentence)
                sort_links(sentence)
                for index in range(sentence.size - 1):
                    learned.observe(words[index], words[index + 1])
                for index in range(sentence.link_count):
                    link = sentence.links[index]
                    learned.observe(words[link.left], words[link.right])
                    if link.left > 0:
                        learned.observe(words[link.left - 1], words[link.right])
                    if link.right + 1 < sentence.size:
                        learned.observe(words[link.left], words[link.right + 1])

    def link(self, PairCounts known not None, array terms, array ends):
        cdef Sentences text = check_sentences(terms, ends)
        cdef array result = new_array(len(terms))
        cdef uint32_t* parents = <uint32_t*>result.data.as_voidptr
        cdef Workspace workspace = Workspace()
        cdef Sentence* sentence
        cdef int[WORDS] local
        cdef size_t number, start, end = 0
        cdef int word
        with nogil:
            for number in range(text.count):
                start, end = end, text.ends[number]
                sentence = workspace.start(<int>(end - start))
                known.score(text.terms + start, sentence.size, sentence.scores)
                self.find_links(sentence)
                find_parents(sentence, local)
                for word in range(start == 0, sentence.size):
                    parents[start + word] = <uint32_t>(start + local[word])
        return result


cdef int check_scores(array scores) except -1:
    if scores.typecode != "i":
        raise TypeError('expected an array("i")')
    cdef Py_ssize_t index, size = isqrt(len(scores))
    cdef bint valid = size * size == len(scores) and 0 < size <= WORDS
    for index in range(len(scores)):
        valid &= -<int>MAX_SCORE <= scores.data.as_ints[index] <= <int>MAX_SCORE
    if not valid:
        raise ValueError("the scores must be a square matrix of bounded size and values")
    return <int>size


def neighbours(size_t size):
    cdef array parents = new_array(size)
    cdef size_t position
    for position in range(1, size):
        parents.data.as_uints[position] = <uint32_t>(position - 1)
    return parents
