/* The operations of lanes.h, from the same operations on four lanes. */

typedef struct {
    lx_half front, back;
} lx_lanes;

LX_INLINE lx_lanes lx_join(lx_half front, lx_half back) {
    lx_lanes both = {front, back};
    return both;
}

#define LX_UNARY(name) \
    LX_INLINE lx_lanes lx_##name(lx_lanes a) { return lx_join(lx_half_##name(a.front), lx_half_##name(a.back)); }
#define LX_SHIFT(name) \
    LX_INLINE lx_lanes lx_##name(lx_lanes a, int bits) { \
        return lx_join(lx_half_##name(a.front, bits), lx_half_##name(a.back, bits)); \
    }
#define LX_BINARY(name) \
    LX_INLINE lx_lanes lx_##name(lx_lanes a, lx_lanes b) { \
        return lx_join(lx_half_##name(a.front, b.front), lx_half_##name(a.back, b.back)); \
    }

LX_UNARY(high_half)
LX_UNARY(square)
LX_SHIFT(shift_left)
LX_SHIFT(shift_right)
LX_BINARY(add)
LX_BINARY(subtract)
LX_BINARY(and)
LX_BINARY(xor)
LX_BINARY(minimum)
LX_BINARY(maximum)
LX_BINARY(product)
LX_BINARY(quotient)

LX_INLINE lx_lanes lx_load(const int32_t *from) { return lx_join(lx_half_load(from), lx_half_load(from + 4)); }
LX_INLINE lx_lanes lx_splat(int32_t value) { return lx_join(lx_half_splat(value), lx_half_splat(value)); }
LX_INLINE int32_t lx_total(lx_lanes a) { return lx_half_total(lx_half_add(a.front, a.back)); }
LX_INLINE int lx_first_four_unequal(lx_lanes a, lx_lanes b) { return lx_half_unequal(a.front, b.front); }

LX_INLINE void lx_store(int32_t *to, lx_lanes a) {
    lx_half_store(to, a.front);
    lx_half_store(to + 4, a.back);
}

LX_INLINE lx_lanes lx_weigh(lx_lanes pairs, int split, int low, int high) {
    return lx_join(lx_half_weigh(pairs.front, split, low, high), lx_half_weigh(pairs.back, split, low, high));
}

LX_INLINE lx_lanes lx_gather(const int32_t *table, const int32_t *offsets) {
    const uint32_t *at = (const uint32_t *)offsets;
    return lx_join(lx_half_of(table[at[0]], table[at[1]], table[at[2]], table[at[3]]),
                   lx_half_of(table[at[4]], table[at[5]], table[at[6]], table[at[7]]));
}

LX_INLINE void lx_load_rows(const uint16_t **rows, lx_lanes *pairs) {
    lx_half front[4], back[4];
    lx_half_load_rows(rows, front);
    lx_half_load_rows(rows + 4, back);
    for (int pair = 0; pair < 4; pair++) pairs[pair] = lx_join(front[pair], back[pair]);
}
