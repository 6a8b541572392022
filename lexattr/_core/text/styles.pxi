# Reads and writes one escape, in any style.

cdef enum:
    RAW, JSON_LOWER, JSON_UPPER, DECIMAL, PADDED_DECIMAL, HEX_LOWER, HEX_UPPER, PADDED_LOWER, PADDED_UPPER, NAMED, SHORT
    STYLES

cdef enum:
    LOWER_STYLES = 1 << JSON_LOWER | 1 << HEX_LOWER | 1 << PADDED_LOWER
    UPPER_STYLES = 1 << JSON_UPPER | 1 << HEX_UPPER | 1 << PADDED_UPPER
    BACKSLASH = 0x5C
    AMPERSAND = 0x26
    WIDE = 0x80
    # Kins are the ASCII characters, these two, and then each other character that has a name.
    NAMELESS = WIDE
    ASTRAL = WIDE + 1
    KINS = 512
    NAMED_END = 0x2667
    LONGEST_NAME = 8
    NAME_BITS = 10
    # What a digit's entry holds beside its value.
    NO_DIGIT = 1 << 4
    SMALL_LETTER = 1 << 5
    CAPITAL = 1 << 6


cdef struct Piece:
    uint32_t character
    uint32_t styles  # A bit for each that writes the character so. 0 if it is no escape that may be swapped.
    size_t size


cdef uint8_t[256] digits = [
    NO_DIGIT if chr(byte) not in "0123456789abcdefABCDEF"
    else int(chr(byte), 16) | SMALL_LETTER * chr(byte).islower() | CAPITAL * chr(byte).isupper()
    for byte in range(256)
]
# Each byte as two digits, the first in the low half: in lower case, then in upper case.
cdef uint16_t[2][256] digit_pairs = [
    [int.from_bytes(form % byte, "little") for byte in range(256)] for form in (b"%02x", b"%02X")
]
cdef bint[WIDE] is_mark = [byte in MARKS for byte in range(WIDE)]
cdef uint8_t[WIDE] short_letters
cdef uint8_t[256] by_letter
cdef uint16_t[NAMED_END] kins
cdef uint64_t[KINS] names  # By kin, as little-endian numbers, or 0.
cdef uint16_t[1 << NAME_BITS] by_name  # Characters, by open addressing.


cdef inline size_t slot_of(uint64_t name) noexcept nogil:
    """Return where this name's character is, or the free slot that ends the search. Most slots are free."""
    cdef size_t slot = name * 0x9E3779B97F4A7C15ULL >> (64 - NAME_BITS)
    while by_name[slot] and names[kins[by_name[slot]]] != name:
        slot = (slot + 1) % (1 << NAME_BITS)
    return slot


cdef void fill_tables():
    cdef size_t character, kin
    for character in range(NAMED_END):
        kins[character] = min(character, <size_t>NAMELESS)
    for kin, (character, name) in enumerate(NAMES.items(), ASTRAL + 1):
        if character >= WIDE:
            kins[character] = kin
        names[kins[character]] = int.from_bytes(name, "little")
        by_name[slot_of(names[kins[character]])] = character
    for character, letter in SHORT_ESCAPES.items():
        short_letters[character], by_letter[letter] = letter, character


fill_tables()


cdef inline size_t kin_of(uint32_t character) noexcept nogil:
    return kins[character] if character < NAMED_END else NAMELESS + (character > 0xFFFF)


cdef inline uint32_t four_digits(uint32_t unit, bint upper) noexcept nogil:
    return digit_pairs[upper][unit >> 8] | <uint32_t>digit_pairs[upper][unit & 0xFF] << 16


cdef inline size_t write_unit(uint32_t unit, bint upper, uint8_t* text) noexcept nogil:
    store64(text, 0x755C | <uint64_t>four_digits(unit, upper) << 16)
    return 6


cdef inline size_t write_decimal(uint32_t character, size_t count, uint8_t* text) noexcept nogil:
    """Write at least `count` digits."""
    cdef uint32_t high = character // 10000
    cdef uint64_t ones = 0x0101010101010101ULL, parts = high | <uint64_t>(character - 10000 * high) << 32, tops
    # Halve each lane twice more, by exact multiplications, which leaves a digit in each byte.
    tops = parts * 5243 >> 19 & 0x7F0000007FULL
    parts = tops | (parts - 100 * tops) << 16
    tops = parts * 103 >> 10 & 0x000F000F000F000FULL
    parts = tops | (parts - 10 * tops) << 8
    count = max(count, <size_t>(8 - (trailing_zeros(parts) >> 3)))
    text[0], text[1] = AMPERSAND, b"#"
    store64(text + 2, (parts + 0x30 * ones) >> 8 * (8 - count))
    text[2 + count] = b";"
    return 3 + count


cdef inline size_t write_hex(uint32_t character, size_t count, bint upper, uint8_t* text) noexcept nogil:
    cdef uint64_t six = digit_pairs[upper][character >> 16] | <uint64_t>four_digits(character & 0xFFFF, upper) << 16
    count = max(count, <size_t>(bit_length(character) + 3) >> 2)
    text[0], text[1], text[2] = AMPERSAND, b"#", b"x"
    store64(text + 3, six >> 8 * (6 - count))
    text[3 + count] = b";"
    return 4 + count


cdef inline size_t write(uint32_t character, int style, uint8_t* text) noexcept nogil:
    """It may touch 14 bytes. A style that has no way to write a character leaves it bare."""
    cdef size_t count
    if style == JSON_LOWER or style == JSON_UPPER:
        if character <= 0xFFFF:
            return write_unit(character, style == JSON_UPPER, text)
        write_unit(0xD7C0 + (character >> 10), style == JSON_UPPER, text)
        return 6 + write_unit(0xDC00 | character & 0x3FF, style == JSON_UPPER, text + 6)
    if style == DECIMAL or style == PADDED_DECIMAL:
        return write_decimal(character, 1 if style == DECIMAL else 3, text)
    if HEX_LOWER <= style <= PADDED_UPPER:
        return write_hex(character, 1 if style < PADDED_LOWER else 4, UPPER_STYLES >> style & 1, text)
    if style == NAMED and names[kin_of(character)]:
        count = (bit_length(names[kin_of(character)]) + 7) >> 3
        store64(text + 1, names[kin_of(character)])
        text[0], text[1 + count] = AMPERSAND, b";"
        return 2 + count
    if style == SHORT and character < WIDE and short_letters[character]:
        text[0], text[1] = BACKSLASH, short_letters[character]
        return 2
    if character >= WIDE:
        return write_character(character, text)
    text[0] = character
    return 1


cdef inline uint32_t styles_in_case(uint32_t seen) noexcept nogil:
    """Return the hexadecimal styles that write digits with these entries, or-ed together."""
    cdef uint32_t lower = not seen & (NO_DIGIT | CAPITAL), upper = not seen & (NO_DIGIT | SMALL_LETTER)
    return lower * LOWER_STYLES | upper * UPPER_STYLES


cdef inline Piece read_unit(const uint8_t* text, size_t available) noexcept nogil:
    if available < 6 or text[0] != BACKSLASH or text[1] != b"u":
        return Piece(0, 0, 0)
    cdef uint32_t a = digits[text[2]], b = digits[text[3]], c = digits[text[4]], d = digits[text[5]]
    cdef uint32_t styles = styles_in_case(a | b | c | d) & (1 << JSON_LOWER | 1 << JSON_UPPER)
    return Piece((a & 15) << 12 | (b & 15) << 8 | (c & 15) << 4 | d & 15, styles, 6)


cdef inline Piece read_json(const uint8_t* text, size_t available) noexcept nogil:
    cdef Piece piece = read_unit(text, available), low
    if piece.character >> 10 == 0x36:
        low = read_unit(text + 6, available - 6)
        if low.character >> 10 == 0x37:
            return Piece(((piece.character - 0xD7C0) << 10) + (low.character & 0x3FF), piece.styles & low.styles, 12)
    if not piece.size and available > 1:
        return Piece(by_letter[text[1]], 1 << SHORT, 2)
    return piece


cdef inline Piece read_reference(const uint8_t* text, size_t available) noexcept nogil:
    cdef size_t at = 1, first, count
    cdef uint32_t character = 0, seen = 0, styles, base
    cdef uint64_t name = 0
    if available < 4:
        return Piece(0, 0, 0)
    if text[1] != b"#":
        while at < min(available, <size_t>(1 + LONGEST_NAME)) and text[at] != b";" and text[at]:
            name |= <uint64_t>text[at] << 8 * (at - 1)
            at += 1
        character, styles = by_name[slot_of(name)], 1 << NAMED
    else:
        first, base = (3, 16) if text[2] == b"x" else (2, 10)
        at = first
        while at < min(available, <size_t>9) and text[at] != b";":
            character, seen = character * base + (digits[text[at]] & 15), seen | digits[text[at]]
            at += 1
        count = at - first
        # With a leading zero, only the exact width of a padded style will do.
        if base == 10:
            styles = (text[2] != b"0") << DECIMAL | (count == 3 or (count > 3 and text[2] != b"0")) << PADDED_DECIMAL
            styles *= seen < NO_DIGIT
        else:
            styles = (text[3] != b"0") * (1 << HEX_LOWER | 1 << HEX_UPPER)
            styles |= (count == 4 or (count > 4 and text[3] != b"0")) * (1 << PADDED_LOWER | 1 << PADDED_UPPER)
            styles &= styles_in_case(seen)
    return Piece(character, styles if at < available and text[at] == b";" else 0, at + 1)


cdef inline Piece read_escape(const uint8_t* text, size_t available) noexcept nogil:
    """Read what starts with a backslash or an ampersand. A backslash that starts no escape keeps the next byte."""
    cdef Piece piece = read_json(text, available) if text[0] == BACKSLASH else read_reference(text, available)
    if piece.styles and (is_mark[piece.character] if piece.character < WIDE else is_character(piece.character)):
        return piece
    return Piece(0, 0, 1 + (text[0] == BACKSLASH and available > 1))
