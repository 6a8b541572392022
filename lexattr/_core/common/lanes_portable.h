/* See lanes.h. */

#define LX_LANES_NAME "portable"

typedef struct {
    int32_t at[8];
} lx_lanes;

#define LX_EACH(expression) \
    lx_lanes result; \
    for (int i = 0; i < 8; i++) result.at[i] = (int32_t)(expression); \
    return result

LX_INLINE lx_lanes lx_load(const int32_t *from) { LX_EACH(from[i]); }
LX_INLINE lx_lanes lx_splat(int32_t value) { LX_EACH(value); }
LX_INLINE lx_lanes lx_add(lx_lanes a, lx_lanes b) { LX_EACH((uint32_t)a.at[i] + (uint32_t)b.at[i]); }
LX_INLINE lx_lanes lx_subtract(lx_lanes a, lx_lanes b) { LX_EACH((uint32_t)a.at[i] - (uint32_t)b.at[i]); }
LX_INLINE lx_lanes lx_and(lx_lanes a, lx_lanes b) { LX_EACH(a.at[i] & b.at[i]); }
LX_INLINE lx_lanes lx_xor(lx_lanes a, lx_lanes b) { LX_EACH(a.at[i] ^ b.at[i]); }
LX_INLINE lx_lanes lx_minimum(lx_lanes a, lx_lanes b) { LX_EACH(a.at[i] < b.at[i] ? a.at[i] : b.at[i]); }
LX_INLINE lx_lanes lx_maximum(lx_lanes a, lx_lanes b) { LX_EACH(a.at[i] > b.at[i] ? a.at[i] : b.at[i]); }
LX_INLINE lx_lanes lx_shift_left(lx_lanes a, int bits) { LX_EACH((uint32_t)a.at[i] << bits); }
LX_INLINE lx_lanes lx_shift_right(lx_lanes a, int bits) { LX_EACH(a.at[i] >> bits); }
LX_INLINE lx_lanes lx_high_half(lx_lanes a) { LX_EACH((uint32_t)a.at[i] >> 16); }
LX_INLINE lx_lanes lx_product(lx_lanes a, lx_lanes b) { LX_EACH((int16_t)a.at[i] * (int16_t)b.at[i]); }
LX_INLINE lx_lanes lx_square(lx_lanes a) { LX_EACH((uint32_t)a.at[i] * (uint32_t)a.at[i] >> 16); }
LX_INLINE lx_lanes lx_quotient(lx_lanes a, lx_lanes b) { LX_EACH(a.at[i] / b.at[i]); }
LX_INLINE lx_lanes lx_gather(const int32_t *table, const int32_t *offsets) { LX_EACH(table[offsets[i]]); }

LX_INLINE lx_lanes lx_weigh(lx_lanes pairs, int split, int low, int high) {
    LX_EACH(low * ((pairs.at[i] & 0xFFFF) >= split) + high * ((pairs.at[i] >> 16 & 0xFFFF) >= split));
}

LX_INLINE void lx_store(int32_t *to, lx_lanes a) {
    for (int i = 0; i < 8; i++) to[i] = a.at[i];
}

LX_INLINE int32_t lx_total(lx_lanes a) {
    uint32_t sum = 0;
    for (int i = 0; i < 8; i++) sum += (uint32_t)a.at[i];
    return (int32_t)sum;
}

LX_INLINE int lx_first_four_unequal(lx_lanes a, lx_lanes b) {
    int bits = 0;
    for (int i = 0; i < 4; i++) bits |= (a.at[i] != b.at[i]) << i;
    return bits;
}

LX_INLINE void lx_load_rows(const uint16_t **rows, lx_lanes *pairs) {
    for (int pair = 0; pair < 4; pair++)
        for (int i = 0; i < 8; i++)
            pairs[pair].at[i] = (int32_t)((uint32_t)rows[i][2 * pair + 1] << 16 | rows[i][2 * pair]);
}
