from libc.stdint cimport uint8_t, uint32_t


cdef extern from "octets.h" nogil:
    ctypedef struct Octet "lx_octet":
        pass

    Octet load "lx_octet_load"(const uint32_t* source) noexcept
    void store "lx_octet_store"(uint32_t* target, Octet a) noexcept
    Octet all "lx_octet_all"(uint32_t value) noexcept
    Octet add "lx_octet_add"(Octet a, Octet b) noexcept
    Octet minus "lx_octet_minus"(Octet a, Octet b) noexcept
    Octet over "lx_octet_over"(Octet a, Octet b) noexcept
    Octet times "lx_octet_times"(Octet a, Octet b) noexcept
    Octet both "lx_octet_both"(Octet a, Octet b) noexcept
    Octet left "lx_octet_left"(Octet a, int count) noexcept
    Octet right "lx_octet_right"(Octet a, int count) noexcept
    Octet left_each "lx_octet_left_each"(Octet a, Octet counts) noexcept
    Octet right_each "lx_octet_right_each"(Octet a, Octet counts) noexcept
    Octet lowest "lx_octet_lowest"(Octet a, Octet counts) noexcept
    uint32_t signs "lx_octet_signs"(Octet a) noexcept
    Octet look_up "lx_octet_look_up"(const uint32_t* table, const uint32_t* places) noexcept
    void move "lx_octet_move"(uint8_t* target, const uint8_t* source) noexcept
    Octet refill "lx_octet_refill"(Octet a, const uint8_t** words) noexcept
