# Cuts a text into tokens, and numbers its words as they first appear.

cdef enum:
    OTHER, LETTER, DIGIT, SINGLE


cdef enum:
    LONGEST_WORD = 48
    MOST_WORDS = 1 << 20
    GLUE = 0
    SCAN_SIZE = 2048
    KEY_SIZE = 16
    LOOKED_UP = 32

cdef uint32_t[4] LONGEST_OF_KIND = [12, LONGEST_WORD, 3, 4]

cdef bytes kind_table = token_kinds()
cdef const uint8_t* KINDS = kind_table

# No result depends on the table's hash, so with a secret seed no text can be written to collide.
cdef uint64_t SEED = int.from_bytes(os.urandom(8), "little") | 1

cdef uint8_t[2 * KEY_SIZE] KEY_MASKS
memset(KEY_MASKS, 0xFF, KEY_SIZE)


cdef struct Entry:
    uint64_t low  # The word's first 16 bytes, padded with zeros.
    uint64_t high
    uint32_t size  # 0 in an empty slot: the glue has no entry.
    uint32_t start  # Of its first use in the text.
    uint32_t number
    uint32_t count


cdef struct Run:
    uint32_t start
    uint32_t size_and_kind


@cython.final
cdef class Tokens:
    cdef bytes source
    cdef const uint8_t* text
    cdef size_t size
    cdef Arena arena
    cdef Arena table_arena
    cdef uint32_t* numbers  # Each token's word. There is room for `most_symbols(size)`.
    cdef size_t count
    cdef Entry* table  # 2**bits slots, never more than half full.
    cdef int bits
    cdef size_t word_count  # With the glue.
    cdef uint32_t glue_count

    def __cinit__(self, bytes text not None):
        self.source, self.text, self.size = text, text, len(text)
        if self.size >> 25:
            raise ValueError("a text of 32 MiB or more cannot be coded in one piece")
        self.arena = Arena(self.size)
        self.numbers = <uint32_t*>self.arena.reserve(most_symbols(self.size), sizeof(uint32_t))
        self.word_count = 1
        self.grow(min(bit_length(self.size >> 5 | 64), 16))
        with nogil:
            self.scan()

    @property
    def overflowed(self):
        return self.word_count >= MOST_WORDS

    cdef int grow(self, int bits) except -1:
        cdef Arena arena = Arena(sizeof(Entry) << bits)
        cdef Entry* old = self.table
        cdef Entry key
        cdef size_t index, slots = 0 if old == NULL else <size_t>1 << self.bits
        self.table, self.bits = <Entry*>arena.allocate(<size_t>1 << bits, sizeof(Entry)), bits
        with nogil:
            for index in range(slots):
                if old[index].size:
                    self.find(old[index].start, old[index].size, &key)[0] = old[index]
        self.table_arena = arena
        return 0

    cdef inline uint64_t hash_of(self, size_t start, size_t size, Entry* key) noexcept nogil:
        cdef uint8_t[KEY_SIZE] last
        cdef const uint8_t* word = self.text + start
        cdef const uint8_t* mask = KEY_MASKS + KEY_SIZE - min(size, <size_t>KEY_SIZE)
        cdef size_t at
        if unlikely(start + KEY_SIZE > self.size):
            memset(last, 0, KEY_SIZE)
            word = <const uint8_t*>memcpy(last, word, size)
        key.low, key.high = load64(word) & load64(mask), load64(word + 8) & load64(mask + 8)
        cdef uint64_t mixed = (key.low + size) * SEED
        mixed = (mixed ^ mixed >> 29 ^ key.high) * GOLDEN
        if size > KEY_SIZE:
            for at in range(KEY_SIZE, size, 8):
                mixed = (mixed ^ mixed >> 29 ^ load64(word + min(at, size - 8))) * SEED
        return (mixed ^ mixed >> 32) * SEED

    cdef inline Entry* probe(self, uint64_t mixed, size_t start, size_t size, const Entry* key) noexcept nogil:
        cdef size_t slot = mixed >> (64 - self.bits)
        cdef Entry* entry
        while True:
            entry = &self.table[slot]
            if (entry.low ^ key.low) | (entry.high ^ key.high) | (entry.size ^ size) == 0:
                if size <= KEY_SIZE or not memcmp(self.text + entry.start, self.text + start, size):
                    return entry
            elif not entry.size:
                return entry
            slot = (slot + 1) & ((<size_t>1 << self.bits) - 1)

    cdef Entry* find(self, size_t start, size_t size, Entry* key) noexcept nogil:
        """Return the entry of these bytes of the text, or the empty one where they belong."""
        return self.probe(self.hash_of(start, size, key), start, size, key)

    cdef inline int add(self, Entry* entry, size_t start, size_t size, const Entry* key) except -1 nogil:
        if not entry.size:
            entry.low, entry.high, entry.size, entry.start = key.low, key.high, size, start
            entry.number = self.word_count
            self.word_count += 1
        entry.count += 1
        self.numbers[self.count] = entry.number
        self.count += 1
        return 0

    cdef int keep_room(self, size_t words) except -1 nogil:
        while 2 * (self.word_count + words) > <size_t>1 << self.bits:
            with gil:
                self.grow(self.bits + 1)
        return 0

    cdef int add_long(self, size_t start, size_t end, int kind) except -1 nogil:
        """Add a run in pieces of whole characters. Only single characters can be stray bytes."""
        cdef size_t size
        cdef Entry key
        while start < end and self.word_count < MOST_WORDS:
            size = min(end - start, <size_t>LONGEST_OF_KIND[kind])
            while start + size < end and self.text[start + size] & 0xC0 == 0x80:
                size -= 1
            self.keep_room(LOOKED_UP)
            self.add(self.find(start, size, &key), start, size, &key)
            start += size
            if kind == LETTER and start < end:
                self.numbers[self.count] = GLUE
                self.count += 1
                self.glue_count += 1
        return 0

    cdef int add_runs(self, const Run* runs, size_t count) except -1 nogil:
        """Hash a few runs and ask for their slots, which have arrived by the time that they are looked up."""
        cdef Entry[LOOKED_UP] keys
        cdef uint64_t[LOOKED_UP] hashes
        cdef size_t index, size, some
        cdef uint32_t kind
        cdef Entry* entry
        while count:
            some = min(count, <size_t>LOOKED_UP)
            self.keep_room(some)
            for index in range(some):
                size = min(runs[index].size_and_kind >> 2, <uint32_t>LONGEST_WORD)
                hashes[index] = self.hash_of(runs[index].start, size, &keys[index])
                prefetch(self.table + (hashes[index] >> (64 - self.bits)))
            for index in range(some):
                size, kind = runs[index].size_and_kind >> 2, runs[index].size_and_kind & 3
                if unlikely(size > LONGEST_OF_KIND[kind]):
                    self.add_long(runs[index].start, runs[index].start + size, kind)
                else:
                    entry = self.probe(hashes[index], runs[index].start, size, &keys[index])
                    self.add(entry, runs[index].start, size, &keys[index])
            runs, count = runs + some, count - some
        return 0

    cdef int scan(self) except -1 nogil:
        """Find where the kind changes, then drop the implied spaces, then look up the rest, a stretch at a time."""
        cdef uint32_t[SCAN_SIZE + 3] changes  # A place and the kind that starts there. The last run is unfinished.
        cdef Run[SCAN_SIZE + 2] runs
        cdef const uint8_t* text = self.text
        cdef size_t at = 0, stop, found = 0, index, kept, step, size, scans = 0
        cdef uint32_t character, kind, current = 4, before = OTHER, start
        while at < self.size and self.word_count < MOST_WORDS:
            stop = min(at + SCAN_SIZE, self.size)
            while at < stop:
                character, step = text[at], 1
                if character >= 0x80:
                    step = read_wide(text + at, self.size - at, &character)
                kind = KINDS[character]
                changes[found] = at << 2 | kind
                found += kind != current
                # No two single characters are of one kind.
                current = kind + (kind == SINGLE)
                at += step
            if at == self.size:
                changes[found] = at << 2 | OTHER
                found += 1
            kept = 0
            for index in range(found - 1):
                start, kind = changes[index] >> 2, changes[index] & 3
                size = (changes[index + 1] >> 2) - start
                runs[kept].start, runs[kept].size_and_kind = start, size << 2 | kind
                kept += (size ^ 1) | (text[start] ^ SPACE) | (before ^ LETTER) | (changes[index + 1] & 3 ^ LETTER) != 0
                before = kind
            self.add_runs(runs, kept)
            changes[0], found = changes[found - 1], 1
            scans += 1
            if scans % 2048 == 0:
                checkpoint()
        return 0


cdef inline size_t most_symbols(size_t size) noexcept nogil:
    """Only the glue is empty: within a word that is split or very long, and after the last to fill the lanes."""
    return size + size // 32 + 2 * LANES
