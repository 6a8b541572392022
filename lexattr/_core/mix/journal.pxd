cimport cython
from libc.stdint cimport uint32_t

from lexattr._core.common.runtime cimport Buffer
from lexattr._core.mix.symbols cimport SymbolModel
from lexattr._core.mix.tables cimport Tables, Visit


# A symbol that was learned. It names every place that this can have changed.
cdef struct Step:
    Visit visit  # As `prepare` or the walk left it.
    uint32_t part  # Its model's place among the word model's.
    uint32_t rank  # Of its leaf.
    uint32_t shortcut  # Its offset in the model's shortcuts.
    uint32_t word_hash  # For a word.


@cython.final
cdef class Journal:
    cdef Buffer buffer  # Owns `steps`.
    cdef Step* steps
    cdef size_t count  # The length of `steps`.
    cdef size_t room  # The most steps that are worth keeping.
    cdef bint overflowed  # Whether there were more.

    cdef int note(self, const Step* step) except -1 nogil
    cdef int note_word(self, int part, const Visit* visit, uint32_t rank, uint32_t word_hash) except -1 nogil
    cdef int note_symbol(self, int part, const Tables* model, const uint32_t* features, uint32_t rank) except -1 nogil
    cdef void rewind(self, uint32_t part, SymbolModel model, SymbolModel original) noexcept nogil
