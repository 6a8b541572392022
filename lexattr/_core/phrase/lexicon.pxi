# Codes the words: in order, each by what it does not share with the last, and then its bucket, case and class.

cdef enum:
    END_OF_WORD = CHARACTER_ALPHABET
    PAGES = 8
    NEAR_LETTERS = 63
    USUAL_CLASS = CASES
    HAS_FAMILY = 2 * CASES


cdef struct Letter:
    uint32_t character  # Or END_OF_WORD.
    uint8_t small[4]  # Its bytes,
    uint8_t capital[4]  # and those of its capital, which are as many.
    uint8_t size
    uint8_t edges  # Of a word that starts with it.


cdef struct Spelling:  # The last word. Both arrays start with two places that stand for no letter.
    size_t length
    size_t shared  # With the word before it.
    uint32_t ranks[LONGEST_WORD + 4]  # Each plus one.
    uint32_t ends[LONGEST_WORD + 4]  # In `text`.
    uint8_t text[LONGEST_WORD + COPY_SIZE]


cdef struct LexiconTables:
    Table dropped[16][16][2]
    Table letters[2][NEAR_LETTERS + 1][PAGES]
    Table rare_letters[2]
    Table gaps[2]
    Table buckets[13][2][2]
    Table flags[13][2][CASES]
    Table classes[17]
    Table heights[BUCKETS][2]


def code_words(NibbleCoder nibbles not None, Book book not None):
    book.check_coder(nibbles, 0)
    cdef Arena arena = book.arena
    cdef Parse parse = book.parse
    cdef uint32_t* ranks = NULL
    cdef Keyed* order = NULL
    cdef uint32_t count = 0, rank
    if parse is not None:
        ranks = <uint32_t*>arena.allocate(END_OF_WORD + 1, sizeof(uint32_t))
        with nogil:
            order = rank_letters(parse, arena, ranks, &count)
    cdef size_t singles = nibbles.code_number(0 if parse is None else parse.single_count, book.word_count)
    count = nibbles.code_number(count, min(LONGEST_WORD * book.word_count + 1, <size_t>0x20000))
    cdef Letter* alphabet = <Letter*>arena.allocate(count, sizeof(Letter))
    for rank in range(count):
        describe(&alphabet[rank], nibbles.code_number(0 if order == NULL else order[rank].item, END_OF_WORD))
    cdef LexiconTables* tables = <LexiconTables*>flat_tables(arena, sizeof(LexiconTables) // sizeof(Table))
    with nogil:
        if nibbles.coder.decoding:
            walk_words[Decoding](<Decoding>0, &nibbles.coder, book, tables, alphabet, count, ranks, singles)
        else:
            walk_words[Encoding](<Encoding>0, &nibbles.coder, book, tables, alphabet, count, ranks, singles)


cdef Keyed* rank_letters(Parse parse, Arena arena, uint32_t* ranks, uint32_t* count) except NULL nogil:
    """Return the letters that will be spelled, the most frequent first, and note the rank of each."""
    cdef size_t number, place, total = 1, found = 1, spelled = parse.word_count - parse.single_count
    cdef const Word* word
    cdef uint32_t letter
    for number in range(spelled):
        total += parse.words[number].length
    cdef Keyed* order = <Keyed*>arena.reserve(2 * min(total, <size_t>END_OF_WORD + 1), sizeof(Keyed))
    order[0].item, ranks[END_OF_WORD] = END_OF_WORD, spelled
    for number in range(1, spelled):
        word = &parse.words[number]
        for place in range(parse.shared_length(word, word - 1), word.length):
            letter = parse.letters[word.letters + place]
            if not ranks[letter]:
                order[found].item = letter
                found += 1
            ranks[letter] += 1
    for place in range(found):
        order[place].key = ~ranks[order[place].item]
    sort_keyed(order, order + found, found)
    for place in range(found):
        ranks[order[place].item] = place
    count[0] = found
    return order


cdef void describe(Letter* letter, uint32_t character) noexcept nogil:
    letter.character = character
    if character != END_OF_WORD:
        letter.size = write_letter(character, letter.small)
        write_letter((character + TO_CAPITAL[character]) & 0xFFFF if character < 0x10000 else character, letter.capital)
        letter.edges = STARTS_WORD | ENDS_WORD if KINDS[character] == LETTER else 0


cdef inline uint32_t code_letter(
    Coder* coder, LexiconTables* tables, const Hashed* hashed, Table* near, uint64_t context, uint32_t rank
) noexcept nogil:
    cdef uint32_t page, symbol
    context *= PAGES * SALTS
    symbol = code_hashed(coder, near, hashed, context, min(rank, <uint32_t>ESCAPE))
    if symbol != ESCAPE:
        return symbol
    for page in range(1, PAGES):
        context += SALTS
        symbol = code_hashed(coder, near + page, hashed, context, min(rank - page * ESCAPE, <uint32_t>ESCAPE))
        if symbol != ESCAPE:
            return page * ESCAPE + symbol
    return PAGES * ESCAPE + code_large(coder, tables.rare_letters, rank - PAGES * ESCAPE)


cdef int walk_words(
    Direction direction, Coder* shared_coder, Book book, LexiconTables* tables, const Letter* alphabet,
    size_t letter_count, const uint32_t* ranks, size_t singles
) except -1 nogil:
    cdef Coder coder = shared_coder[0]
    coder.decoding = Direction is Decoding
    cdef Hashed hashed = book.hashed
    cdef Spelling last
    cdef Letter single
    cdef const Letter* letter
    cdef const Word* word = NULL
    cdef uint8_t[1 << 12] usual
    cdef uint8_t* text
    cdef Table* near
    cdef size_t number, place, length, spelled = book.word_count - singles
    cdef uint64_t context
    cdef uint32_t rank = 0, above, same, bucket, flags, case = SMALL, left, height = 0
    cdef uint32_t ending, before, final, character = 0
    cdef int bits = ending_bits(book.word_count)
    cdef const char* fault = NULL
    memset(&last, 0, sizeof(last))
    memset(usual, 0, sizeof(usual))
    for number in range(book.word_count):
        if Direction is Encoding:
            word = &book.parse.words[number]
        if number < spelled:
            place = 0
            if Direction is Encoding:
                place = book.parse.shared_length(word, word - 1) if number else 0
            near = tables.dropped[min(last.length, <size_t>15)][min(last.length - last.shared, <size_t>15)]
            place = last.shared = last.length - code_small(&coder, near, last.length - place, last.length)
            # The first new letter comes after the one that it replaces.
            above = last.ranks[place + 2] if place < last.length else 0
            near = tables.letters[1][min(above, <uint32_t>NEAR_LETTERS)]
            context = (<uint64_t>above << 18 | last.ranks[place + 1]) << 1 | 1
            while True:
                if Direction is Encoding:
                    rank = ranks[book.parse.letters[word.letters + place] if place < word.length else END_OF_WORD]
                rank = code_letter(&coder, tables, &hashed, near, context, rank)
                if rank >= letter_count:
                    fault = "a word has a letter that is not in the alphabet"
                    break
                letter = &alphabet[rank]
                if not letter.size:
                    break
                if last.ends[place + 1] + letter.size > LONGEST_WORD:
                    fault = "a word is too long"
                    break
                memcpy(last.text + last.ends[place + 1], letter.small, 4)
                last.ranks[place + 2], last.ends[place + 2] = rank + 1, last.ends[place + 1] + letter.size
                near = tables.letters[0][min(rank + 1, <uint32_t>NEAR_LETTERS)]
                context = (<uint64_t>last.ranks[place + 1] << 18 | (rank + 1)) << 1
                place += 1
            same = (place == last.length) & (place == last.shared)
            length = last.length = place
            before = alphabet[last.ranks[place] - 1].character if place > 1 else 0
            final = alphabet[last.ranks[place + 1] - 1].character if place else 0
        else:
            if Direction is Encoding:
                rank = book.parse.letters[word.letters] - character
            character += code_large(&coder, tables.gaps, rank)
            if character >= END_OF_WORD:
                fault = "a symbol stands for no text"
            length, same, before, final = 0, 0, 0, character
        if fault != NULL:
            break

        bucket, flags, left = 0, 0, 0
        if Direction is Encoding:
            bucket, left, height = book.buckets[number], book.left[number], book.next_height(number)
            flags = word.case + USUAL_CLASS * (left == usual[book.parse.ending(number)]) + HAS_FAMILY * (height != 0)
        bucket = code_small(&coder, tables.buckets[min(length, <size_t>12)][same], bucket, BUCKETS - 1)
        flags = code_nibble(&coder, &tables.flags[min(bucket, <uint32_t>12)][same][case], flags)
        case = flags % CASES
        ending = ending_of(before, final, case, number >= spelled, bits)
        if flags % HAS_FAMILY < USUAL_CLASS:
            usual[ending] = code_class(&coder, tables.classes, &hashed, ending * SALTS + CLASS_SALT, left)
        left = usual[ending]
        if left >= book.class_count:
            fault = "a word's class is out of range"
            break
        book.enrol(number, left, bucket)
        if flags >= HAS_FAMILY:
            book.wait(number, 1 + code_small(&coder, tables.heights[bucket], height - 1, HEIGHTS - 2))

        if Direction is Decoding:
            text = book.pool + book.pool_size + ENTRY_HEAD
            if number >= spelled:
                book.add_entry(number, write_letter(character, text), 0, left)
                continue
            copy_text(text, last.text, last.ends[length + 1])
            for place in range(0 if case == SMALL else min(length, <size_t>1) if case == CAPITAL else length):
                letter = &alphabet[last.ranks[place + 2] - 1]
                for rank in range(letter.size):
                    text[last.ends[place + 1] + rank] = letter.capital[rank]
            book.add_entry(number, last.ends[length + 1], alphabet[last.ranks[2] - 1].edges if length else 0, left)
        if number % 0x40000 == 0x3FFFF:
            checkpoint()
    shared_coder[0] = coder
    if fault != NULL:
        fail(fault)
    return 0
