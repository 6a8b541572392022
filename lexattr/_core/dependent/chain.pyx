"""Codes short blocks one after another, with a model that goes on learning."""

cimport cython
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t

from lexattr._core.common.rangecoder cimport Coder, RangeCoder, code_bit
from lexattr._core.common.runtime cimport Arena, Buffer, bit_length, choose
from lexattr._core.mix.arithmetic cimport LOGIT_LIMIT, log2, squash

cdef enum:
    MOST_CONTEXTS = 8
    MOST_COUNT = 63
    BIAS = 256
    FIRST_WEIGHTS = 3 << 15
    VERIFIED = 16
    LONGEST = 255
    NO_BYTE = 1024
    FEATURES = 3
    MOST_LEFT = 255
    # How many lengths in bits a count can have, and a match's length.
    TRUSTS = 7
    GRADES = 9

cdef enum:
    WHOLE, AGREEING, STRAYED, PHASES

cdef uint64_t GOLDEN = 0x9E3779B97F4A7C15ULL

cdef int16_t[4096] LOGITS
cdef int32_t[MOST_COUNT + 1] RATES


cdef void fill_tables() noexcept:
    cdef int index
    for index in range(4096):
        LOGITS[index] = (log2(2 * index + 1) - log2(8191 - 2 * index)) >> 4
    for index in range(MOST_COUNT + 1):
        RATES[index] = 65536 // (2 * index + 3)


fill_tables()


cdef inline uint64_t stir(uint64_t key, uint64_t value) noexcept nogil:
    return ((key ^ key >> 29) + value + 1) * GOLDEN


@cython.final
cdef class ChainModel:
    """A block takes well under a second, so there is no checkpoint."""

    cdef int count, table_bits, sure_length, first_length, rate
    cdef int[MOST_CONTEXTS] orders, wanted
    cdef Arena arena
    cdef uint32_t* slots  # From the top: a check of 10 bits, a probability of 16, and a count of 6.
    cdef uint32_t* places  # Each at most `size`.
    # A step is below 2**17, so neither these nor their sums overflow in a chain's 2**26 decisions.
    cdef int64_t[PHASES * GRADES][MOST_CONTEXTS][TRUSTS] weights
    cdef int64_t[PHASES * GRADES][4][2] biases
    cdef Buffer buffer
    cdef uint8_t* text
    cdef size_t size, last_start
    cdef uint64_t recent, word
    cdef size_t match  # Below `size`.
    cdef int length, misses

    def __cinit__(self, contexts, int table_bits, int sure_length, int first_length, int rate):
        cdef int grade, index, trust
        if not (0 < len(contexts) <= MOST_CONTEXTS and 8 <= table_bits <= 24 and 0 < rate <= 64):
            raise ValueError("an option is out of range")
        if not (0 <= first_length <= LONGEST and all([0 <= order <= 8 for order, _ in contexts])):
            raise ValueError("a length is out of range")
        self.count, self.table_bits, self.rate = len(contexts), table_bits, rate
        self.sure_length, self.first_length = sure_length, first_length
        for index in range(self.count):
            self.orders[index], self.wanted[index] = contexts[index]
            for grade in range(PHASES * GRADES):
                for trust in range(TRUSTS):
                    self.weights[grade][index][trust] = FIRST_WEIGHTS // self.count
        self.arena, self.buffer = Arena(), Buffer()
        self.slots = <uint32_t*>self.arena.allocate(<size_t>5 << (table_bits - 2), sizeof(uint32_t))
        self.places = self.slots + (<size_t>1 << table_bits)
        self.text, self.size = <uint8_t*>self.buffer.reserve(1), 1
        self.text[0] = 0

    def encode(self, bytes block not None):
        cdef RangeCoder coder = RangeCoder()
        self.code(&coder.state, block, len(block))
        return coder.finish()

    def decode(self, bytes payload not None, uint32_t size):
        cdef RangeCoder coder = RangeCoder(payload)
        cdef size_t start = self.size
        self.code(&coder.state, NULL, size)
        return (<char*>self.text)[start:self.size]

    cdef int code(self, Coder* coder, const uint8_t* block, size_t size) except -1:
        cdef size_t start = self.size, at
        cdef uint64_t[MOST_CONTEXTS] keys
        cdef int byte, above, run = 0
        if not size:
            raise ValueError("a block of a chain is never empty")
        self.text = <uint8_t*>self.buffer.reserve(start + size)
        self.match, self.length, self.misses = self.last_start, self.first_length, 0
        with nogil:
            for at in range(size):
                self.look_up(stir(stir(0, self.last_bytes(3)), size - at), 3)
                self.look_up(stir(1, self.last_bytes(6)), 6)
                above = <int>self.text[self.last_start + at] if self.last_start + at < start else <int>NO_BYTE
                self.find_keys(size - at, above + (run << 8), keys)
                byte = self.code_byte(coder, keys, 0 if coder.decoding else block[at])
                run = min(run + 1, 3) if byte == above else 0
                self.take(byte)
        self.last_start = start
        return 0

    cdef inline uint64_t last_bytes(self, int count) noexcept nogil:
        return self.recent & ~<uint64_t>0 >> (64 - 8 * count) if count else 0

    cdef inline void look_up(self, uint64_t key, int order) noexcept nogil:
        cdef uint32_t* place = self.places + (key >> (66 - self.table_bits))
        cdef size_t earlier = place[0]
        cdef const uint8_t* text = self.text
        cdef int length = 0, most = min(<size_t>VERIFIED, earlier)
        place[0] = self.size
        if self.length >= VERIFIED or earlier == self.match or earlier == self.size:
            return
        while length < most and text[earlier - 1 - length] == text[self.size - 1 - length]:
            length += 1
        if length >= order and length > self.length:
            self.match, self.length, self.misses = earlier, length, 0

    cdef inline void find_keys(self, size_t left, int above, uint64_t* keys) noexcept nogil:
        cdef uint64_t[FEATURES] features
        cdef int index, number
        features[0], features[1], features[2] = self.word, min(left, <size_t>MOST_LEFT), above
        for index in range(self.count):
            keys[index] = stir(stir(0, index), self.last_bytes(self.orders[index]))
            for number in range(FEATURES):
                if self.wanted[index] >> number & 1:
                    keys[index] = stir(keys[index], features[number])

    cdef inline int code_byte(self, Coder* coder, const uint64_t* keys, int byte) except -1 nogil:
        cdef uint64_t[MOST_CONTEXTS] rows
        cdef int guess = self.text[self.match], index, shift, node = 1, known = 1, phase, bit
        cdef bint possible = True
        if self.length >= self.sure_length:
            for index in range(self.count):
                rows[index] = stir(keys[index], 256 + guess)
            if self.decide(coder, rows, 0, WHOLE, 1, byte == guess):
                return guess
            possible = False
        for shift in range(7, -1, -1):
            if shift & 3 == 3:
                node = 1
                for index in range(self.count):
                    rows[index] = stir(keys[index], known)
            possible &= (256 + guess) >> (shift + 1) == known
            phase = AGREEING if possible else STRAYED
            bit = self.decide(coder, rows, node, phase, possible & guess >> shift, byte >> shift & 1)
            node, known = 2 * node + bit, 2 * known + bit
        return known - 256

    cdef inline int decide(
        self, Coder* coder, const uint64_t* rows, int node, int phase, int expected, int bit
    ) except -1 nogil:
        cdef uint32_t* slots[MOST_CONTEXTS]
        cdef int64_t* weights[MOST_CONTEXTS]
        cdef uint32_t[MOST_CONTEXTS] entries, holders
        cdef int32_t[MOST_CONTEXTS] logits
        cdef int contexts = self.count, grade = phase * GRADES + bit_length(self.length), index, count
        cdef int64_t* bias = &self.biases[grade][min(self.misses, 3)][expected]
        cdef int64_t total = bias[0] * BIAS, error
        cdef uint32_t check, entry
        cdef int32_t probability
        for index in range(contexts):
            slots[index] = self.slots + (rows[index] >> (64 - self.table_bits) ^ node)
            check, entry = <uint32_t>(rows[index] >> 24) & 0x3FF | 1, slots[index][0]
            holders[index] = choose((entry >> 22 != check) & (entry & MOST_COUNT > 1), entry - 1, 0)
            entries[index] = entry = choose(entry >> 22 == check, entry, check << 22 | 0x8000 << 6)
            logits[index] = LOGITS[entry >> 10 & 0xFFF]
            weights[index] = &self.weights[grade][index][bit_length(2 * (entry & MOST_COUNT) + 1) - 1]
            total += weights[index][0] * logits[index]
        probability = squash(<int32_t>max(-LOGIT_LIMIT, min(total >> 16, LOGIT_LIMIT)))
        bit = code_bit(coder, bit, probability)
        error = ((bit << 16) - probability) * self.rate
        bias[0] += error >> 8
        for index in range(contexts):
            weights[index][0] += (error * logits[index] + (1 << 17)) >> 18
            entry = entries[index]
            count, probability = entry & MOST_COUNT, entry >> 6 & 0xFFFF
            probability += (65535 * bit - probability) * RATES[count] >> 15
            entry = entry >> 22 << 22 | probability << 6 | count + (count < MOST_COUNT)
            slots[index][0] = choose(holders[index], holders[index], entry)
        return bit

    cdef inline void take(self, int byte) noexcept nogil:
        if byte == self.text[self.match]:
            self.length = min(self.length + 1, LONGEST)
        else:
            self.length, self.misses = 0, self.misses + 1
        self.match += 1
        self.text[self.size] = byte
        self.size += 1
        self.recent = self.recent << 8 | byte
        self.word = stir(self.word, byte) if byte >= 0x80 or 0x61 <= byte | 0x20 <= 0x7A else 0
