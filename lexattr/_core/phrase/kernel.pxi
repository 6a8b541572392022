# All of the phrase method's kernels. They are one extension, so that the coders compile into the loops that use them.

cimport cython
from libc.math cimport log2
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memchr, memcmp, memcpy, memmove, memset

from lexattr._core.common.characters cimport (
    CHARACTER_ALPHABET, STRAY_BYTES, SymbolView, new_symbols, read_character, read_wide, write_character
)
from lexattr._core.common.fixedpoint cimport LOG_BITS, log2_fixed
from lexattr._core.common.runtime cimport (
    Arena, Buffer, Output, bit_length, checkpoint, choose, common_length, copy_back, fail, load32, load64,
    out_of_memory, prefetch, store16, store32, store64, trailing_zeros, unlikely
)
from lexattr._core.phrase cimport octets
from lexattr._core.phrase.octets cimport Octet
from lexattr._core.phrase.rows cimport INSTRUCTIONS, Row, add, both, first_above, load, scale, store, with_first

import os

from lexattr._reference.phrase.kinds import token_kinds
from lexattr._support.unicode_tables import small_letters


cdef extern from *:
    """
    /* A coder's state stays in registers only if all its steps are inlined, which GCC's own limits prevent. */
    #if defined(__GNUC__) && defined(__OPTIMIZE__)
    #undef CYTHON_INLINE
    #define CYTHON_INLINE __inline__ __attribute__((always_inline))
    #endif
    """


NAME = INSTRUCTIONS.decode()

cdef uint64_t GOLDEN = 0x9E3779B97F4A7C15ULL

include "nibbles.pxi"
include "static.pxi"
include "lanes.pxi"
include "sorting.pxi"
include "wraps.pxi"
include "tokens.pxi"
include "parse.pxi"
include "classes.pxi"
include "rules.pxi"
include "hits.pxi"
include "book.pxi"
include "lexicon.pxi"
include "families.pxi"
include "chunks.pxi"
include "write_symbols.pxi"
include "read_symbols.pxi"
include "packets.pxi"
include "paths.pxi"
include "streams.pxi"
include "sequences.pxi"
