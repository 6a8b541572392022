# What an encoder knows of a text: its words in the lexicon's order, its rules, and the text as their symbols.

cdef enum:
    SMALL, CAPITAL, CAPITALS


cdef enum:
    CASES = 3
    STARTS_WORD = 1
    ENDS_WORD = 2
    MOST_RULES = 1 << 20
    CLASSES = 64
    COST_BITS = 8
    SHORTEST_ENDING = 3

# What to add to a letter below 2**16 to change its case, modulo 2**16.
cdef uint16_t[0x10000] TO_SMALL
cdef uint16_t[0x10000] TO_CAPITAL
for capital, small in small_letters().items():
    TO_SMALL[<size_t>capital] = <uint16_t>((small - capital) & 0xFFFF)
    TO_CAPITAL[<size_t>small] = <uint16_t>((capital - small) & 0xFFFF)


cdef struct Word:
    uint32_t start  # Of its first use in the text.
    uint32_t letters  # Where its characters start in `Parse.letters`, with their case folded.
    uint32_t count
    uint8_t size  # In bytes.
    uint8_t length  # In characters.
    uint8_t case
    uint8_t single  # Whether it is a character that never joins others.


cdef struct Symbol:
    uint32_t first  # A rule's parts.
    uint32_t second
    uint32_t sibling  # The next rule with the same first part, or 0.
    uint32_t child  # The latest rule that starts with this symbol, or 0.
    uint8_t size  # Of its text.
    uint8_t edges  # STARTS_WORD and ENDS_WORD.
    uint8_t height  # 0 for a word, and for a rule one more than its higher part.


cdef inline int64_t cost_of(uint64_t value) noexcept nogil:
    return log2_fixed(value) >> (LOG_BITS - COST_BITS)


cdef inline bint is_capital(uint32_t letter) noexcept nogil:
    return letter < 0x10000 and TO_SMALL[letter]


cdef inline size_t write_letter(uint32_t letter, uint8_t* text) noexcept nogil:
    """Write any value below CHARACTER_ALPHABET, in four bytes at most."""
    if letter < 0x80 or letter >> 7 == (STRAY_BYTES + 0x80) >> 7:
        text[0] = <uint8_t>letter
        return 1
    return write_character(letter, text)


cdef int fold(uint32_t* letters, size_t length) noexcept nogil:
    cdef size_t index, capitals = 0
    while capitals < length and is_capital(letters[capitals]):
        capitals += 1
    if capitals != 1 and capitals != length:
        return SMALL
    for index in range(capitals):
        letters[index] = (letters[index] + TO_SMALL[letters[index]]) & 0xFFFF
    return min(capitals, <size_t>CAPITALS)


cdef inline uint32_t ending_of(uint32_t before, uint32_t last, int case, bint single, int bits) noexcept nogil:
    cdef uint64_t key = last >> 7 if single else case if case else <uint64_t>before << 21 | last
    key = (key + 1) * GOLDEN
    return (key ^ key >> 32) * GOLDEN >> (64 - bits)


cdef inline int ending_bits(size_t word_count) noexcept nogil:
    return min(bit_length(word_count | 0xFF), 12)


@cython.final
cdef class Parse:
    cdef bytes source
    cdef Arena arena
    cdef Arena text_arena  # Owns `text`.
    cdef uint32_t* text  # Symbols: the words from 0, and then the rules.
    cdef readonly size_t length
    cdef readonly size_t word_count
    cdef readonly size_t single_count  # The last so many words.
    cdef readonly size_t symbol_count
    cdef readonly size_t class_count  # 0 until the classes are found.
    cdef size_t symbol_room  # In each of the four arrays below.
    cdef Symbol* symbols
    cdef uint32_t* counts  # Uses in the text. Once hits are chosen, those that are no hits.
    cdef uint8_t* left  # The class that a symbol belongs to,
    cdef uint8_t* right  # and the one that it gives the next as its context.
    cdef Word* words
    cdef uint32_t* letters
    cdef uint8_t* hits  # For each place, its depth in its class's ring, or 0. NULL until they are chosen.

    def __cinit__(self, Tokens tokens not None, int64_t letter_cost):
        if tokens.overflowed or tokens.numbers == NULL:
            raise ValueError("these tokens are too many, or already parsed")
        self.source, self.text_arena, self.arena = tokens.source, tokens.arena, Arena(tokens.size)
        cdef Arena scratch = Arena(tokens.size)
        cdef size_t count = tokens.word_count
        cdef Word* found = <Word*>scratch.allocate(count, sizeof(Word))
        cdef Keyed* order = <Keyed*>scratch.reserve(2 * count, sizeof(Keyed))
        cdef uint32_t* parts = <uint32_t*>scratch.allocate(2 * count, sizeof(uint32_t))
        self.text, self.length, tokens.numbers = tokens.numbers, tokens.count, NULL
        with nogil:
            self.spell(tokens, found)
            self.sort(scratch, found, order, count)
            if letter_cost:
                self.split(tokens, found, order, parts, letter_cost)
            self.renumber(scratch, found, order, parts, count)

    cdef int spell(self, Tokens tokens, Word* found) except -1 nogil:
        cdef size_t slot, total = 0, at, number
        cdef const Entry* entry
        cdef Word* word
        for slot in range(<size_t>1 << tokens.bits):
            entry = &tokens.table[slot]
            word = &found[entry.number]
            word.start, word.size, word.count = entry.start, entry.size, entry.count
            total += entry.size
        found[GLUE].start, found[GLUE].size, found[GLUE].count = 0, 0, tokens.glue_count
        self.letters = <uint32_t*>self.arena.reserve(total + 1, sizeof(uint32_t))
        total = 0
        for number in range(1, tokens.word_count):
            word = &found[number]
            word.letters, at = total, 0
            while at < word.size:
                at += read_character(tokens.text + word.start + at, word.size - at, self.letters + total)
                total += 1
            word.length = total - word.letters
            word.single = KINDS[self.letters[word.letters]] == SINGLE
            if not word.single:
                word.case = fold(self.letters + word.letters, word.length)
        return 0

    cdef int sort(self, Arena scratch, const Word* found, Keyed* order, size_t count) except -1 nogil:
        cdef size_t number, spelled = 0, place
        for number in range(count):
            spelled += not found[number].single
        self.single_count, place, spelled = count - spelled, spelled, 0
        for number in range(count):
            if found[number].single:
                order[place].key, order[place].item = self.letters[found[number].letters], number
                place += 1
            else:
                order[spelled].item = number
                spelled += 1
        sort_keyed(order + spelled, order + count, self.single_count)
        self.sort_from(found, order, order + count, spelled, 0)
        return 0

    cdef void sort_from(self, const Word* found, Keyed* order, Keyed* spare, size_t count, size_t depth) noexcept nogil:
        """Sort words that share `depth` letters by their next three, and so on, and at last by their case."""
        cdef size_t index, place, start = 0
        cdef const Word* word
        cdef uint64_t key
        for index in range(count):
            word, key = &found[order[index].item], 0
            for place in range(depth, depth + 3):
                key = key << 21 | (self.letters[word.letters + place] + 1 if place < word.length else 0)
            order[index].key = key if key else word.case
        sort_keyed(order, spare, count)
        for index in range(1, count + 1):
            if index == count or order[index].key != order[start].key:
                if index - start > 1 and order[start].key >= CASES:
                    self.sort_from(found, order + start, spare, index - start, depth + 3)
                start = index

    cdef inline size_t shared_length(self, const Word* one, const Word* other) noexcept nogil:
        cdef size_t length = 0, most = min(one.length, other.length)
        while length < most and self.letters[one.letters + length] == self.letters[other.letters + length]:
            length += 1
        return length

    cdef void split(
        self, Tokens tokens, const Word* found, const Keyed* order, uint32_t* parts, int64_t letter_cost
    ) noexcept nogil:
        """For each word that is used once and is better sent as two others, note those two."""
        cdef size_t place, spelled = tokens.word_count - self.single_count, shared, cut, letters
        cdef const Word* word
        cdef const Entry* head
        cdef const Entry* tail
        cdef Entry key
        cdef int64_t saved, profit, best, place_cost = cost_of(self.length)
        for place in range(1, spelled):
            word = &found[order[place].item]
            if word.count != 1 or KINDS[self.letters[word.letters]] != LETTER:
                continue
            shared = self.shared_length(word, &found[order[place - 1].item])
            if place + 1 < spelled:
                shared = max(shared, self.shared_length(word, &found[order[place + 1].item]))
            if word.length - shared < SHORTEST_ENDING:
                continue
            saved, best, letters = letter_cost * <int64_t>(word.length - shared) - place_cost, 0, 0
            for cut in range(1, word.size):
                if tokens.text[word.start + cut] & 0xC0 == 0x80:
                    continue
                letters += 1
                if letters > shared or letters + SHORTEST_ENDING > word.length:
                    break
                tail = tokens.find(word.start + cut, word.size - cut, &key)
                if tail.count < 2:
                    continue
                head = tokens.find(word.start, cut, &key)
                profit = saved + cost_of(head.count + 1) + cost_of(tail.count + 1)
                if head.count >= 2 and profit > best:
                    best = profit
                    parts[2 * order[place].item], parts[2 * order[place].item + 1] = head.number, tail.number

    cdef int renumber(
        self, Arena scratch, Word* found, const Keyed* order, const uint32_t* parts, size_t count
    ) except -1 nogil:
        cdef uint32_t* numbers = <uint32_t*>scratch.reserve(count, sizeof(uint32_t))
        cdef size_t place, number, splits = 0
        for number in range(count):
            if parts[2 * number]:
                found[parts[2 * number]].count += 1
                found[parts[2 * number + 1]].count += 1
                splits += 1
        found[GLUE].count += splits
        self.word_count = self.symbol_count = count - splits
        self.words = <Word*>self.arena.reserve(self.word_count, sizeof(Word))
        self.make_room(self.word_count + self.length // 16)
        number = 0
        for place in range(count):
            numbers[order[place].item] = MOST_WORDS if parts[2 * order[place].item] else number
            if not parts[2 * order[place].item]:
                self.words[number] = found[order[place].item]
                self.counts[number] = self.words[number].count
                self.symbols[number].size = self.words[number].size
                if number != GLUE and KINDS[self.letters[self.words[number].letters]] == LETTER:
                    self.symbols[number].edges = STARTS_WORD | ENDS_WORD
                number += 1
        # A word that is split has four letters or more, so there is room for its three tokens.
        cdef uint32_t* text = self.text
        cdef size_t end = self.length + 2 * splits
        for place in range(self.length, 0, -1):
            number = text[place - 1]
            end -= 1
            text[end] = numbers[number]
            if text[end] == MOST_WORDS:
                end -= 2
                text[end], text[end + 2] = numbers[parts[2 * number]], numbers[parts[2 * number + 1]]
                text[end + 1] = GLUE
        self.length += 2 * splits
        return 0

    cdef int make_room(self, size_t count) except -1 nogil:
        if count <= self.symbol_room:
            return 0
        count = max(count, 2 * self.symbol_room)
        self.symbols = <Symbol*>self.enlarged(self.symbols, count, sizeof(Symbol))
        self.counts = <uint32_t*>self.enlarged(self.counts, count, sizeof(uint32_t))
        self.left = <uint8_t*>self.enlarged(self.left, count, 1)
        self.right = <uint8_t*>self.enlarged(self.right, count, 1)
        self.symbol_room = count
        return 0

    cdef void* enlarged(self, const void* old, size_t count, size_t item_size) except NULL nogil:
        cdef void* larger = self.arena.allocate(count, item_size)
        return memcpy(larger, old, self.symbol_room * item_size) if self.symbol_room else larger

    cdef inline uint32_t ending(self, size_t number) noexcept nogil:
        cdef const Word* word = &self.words[number]
        cdef const uint32_t* letters = self.letters + word.letters
        cdef uint32_t before = letters[word.length - 2] if word.length > 1 else 0
        cdef uint32_t last = letters[word.length - 1] if word.length else 0
        return ending_of(before, last, word.case, word.single, ending_bits(self.word_count))

    cdef void count_neighbours(self, uint32_t* pairs) noexcept nogil:
        """Count how often each left class follows each right class, in a grid of CLASSES by CLASSES."""
        cdef const uint32_t* text = self.text
        cdef const uint8_t* left = self.left
        cdef const uint8_t* right = self.right
        cdef size_t place
        memset(pairs, 0, CLASSES * CLASSES * sizeof(uint32_t))
        for place in range(1, self.length):
            pairs[right[text[place - 1]] * CLASSES + left[text[place]]] += 1

    def book_size(self):
        cdef size_t number, total = 0
        for number in range(self.symbol_count):
            total += self.symbols[number].size
        return total

    def isolate(self, bytes word):
        cdef size_t number
        for number in range(self.word_count):
            if self.word_text(number) == word:
                self.symbols[number].height = HEIGHTS - 1

    cdef bytes word_text(self, size_t number):
        return self.source[self.words[number].start:self.words[number].start + self.words[number].size]

    def listing(self):
        cdef size_t number
        cdef Symbol* symbol
        cdef list rows = []
        for number in range(self.symbol_count):
            symbol = &self.symbols[number]
            if number < self.word_count:
                text, parts = self.word_text(number), ()
            else:
                space = b" " * implied_space(self.symbols[symbol.first].edges, self.symbols[symbol.second].edges)
                text, parts = rows[symbol.first][0] + space + rows[symbol.second][0], (symbol.first, symbol.second)
            rows.append((text, symbol.edges, self.left[number], self.right[number], self.counts[number], parts))
        return rows


cdef inline uint32_t implied_space(uint32_t before, uint32_t after) noexcept nogil:
    return before >> 1 & after & STARTS_WORD
