from libc.stdint cimport uint16_t


cdef extern from "rows.h" nogil:
    const char* INSTRUCTIONS "LX_ROWS"

    ctypedef struct Row "lx_row":
        pass

    Row load "lx_row_load"(const uint16_t* numbers) noexcept
    void store "lx_row_store"(uint16_t* numbers, Row a) noexcept
    Row add "lx_row_add"(Row a, Row b) noexcept
    Row scale "lx_row_scale"(Row a, Row b) noexcept
    Row both "lx_row_both"(Row a, Row b) noexcept
    Row with_first "lx_row_with_first"(Row a, int value) noexcept
    int first_above "lx_row_first_above"(Row a, int value) noexcept
