from libc.stdint cimport int32_t, uint16_t


cdef extern from "lanes.h" nogil:
    const char* LANES_NAME "LX_LANES_NAME"

    ctypedef struct Lanes "lx_lanes":
        pass

    Lanes load "lx_load"(const int32_t* source) noexcept
    void store "lx_store"(int32_t* target, Lanes a) noexcept
    Lanes splat "lx_splat"(int32_t value) noexcept
    Lanes add "lx_add"(Lanes a, Lanes b) noexcept
    Lanes subtract "lx_subtract"(Lanes a, Lanes b) noexcept
    Lanes bit_and "lx_and"(Lanes a, Lanes b) noexcept
    Lanes bit_xor "lx_xor"(Lanes a, Lanes b) noexcept
    Lanes minimum "lx_minimum"(Lanes a, Lanes b) noexcept
    Lanes maximum "lx_maximum"(Lanes a, Lanes b) noexcept
    Lanes shift_left "lx_shift_left"(Lanes a, int bits) noexcept
    Lanes shift_right "lx_shift_right"(Lanes a, int bits) noexcept
    Lanes high_half "lx_high_half"(Lanes a) noexcept
    Lanes product "lx_product"(Lanes a, Lanes b) noexcept
    Lanes square "lx_square"(Lanes a) noexcept
    Lanes quotient "lx_quotient"(Lanes a, Lanes b) noexcept
    int32_t total "lx_total"(Lanes a) noexcept
    int first_four_unequal "lx_first_four_unequal"(Lanes a, Lanes b) noexcept
    Lanes weigh_pairs "lx_weigh"(Lanes pairs, int split, int low, int high) noexcept
    Lanes gather "lx_gather"(const int32_t* table, const int32_t* offsets) noexcept
    void scatter_add "lx_scatter_add"(int32_t* table, const int32_t* offsets, const int32_t* amounts) noexcept
    void load_rows "lx_load_rows"(const uint16_t** rows, Lanes* pairs) noexcept
