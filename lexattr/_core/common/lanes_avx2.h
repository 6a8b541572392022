/* See lanes.h. */
#include <immintrin.h>

#define LX_LANES_NAME "avx2"
#define LX_LANES_AVX2

typedef __m256i lx_lanes;

LX_INLINE lx_lanes lx_load(const int32_t *from) { return _mm256_loadu_si256((const __m256i *)from); }
LX_INLINE void lx_store(int32_t *to, lx_lanes a) { _mm256_storeu_si256((__m256i *)to, a); }
LX_INLINE lx_lanes lx_splat(int32_t value) { return _mm256_set1_epi32(value); }
LX_INLINE lx_lanes lx_add(lx_lanes a, lx_lanes b) { return _mm256_add_epi32(a, b); }
LX_INLINE lx_lanes lx_subtract(lx_lanes a, lx_lanes b) { return _mm256_sub_epi32(a, b); }
LX_INLINE lx_lanes lx_and(lx_lanes a, lx_lanes b) { return _mm256_and_si256(a, b); }
LX_INLINE lx_lanes lx_xor(lx_lanes a, lx_lanes b) { return _mm256_xor_si256(a, b); }
LX_INLINE lx_lanes lx_minimum(lx_lanes a, lx_lanes b) { return _mm256_min_epi32(a, b); }
LX_INLINE lx_lanes lx_maximum(lx_lanes a, lx_lanes b) { return _mm256_max_epi32(a, b); }
LX_INLINE lx_lanes lx_shift_left(lx_lanes a, int bits) { return _mm256_slli_epi32(a, bits); }
LX_INLINE lx_lanes lx_shift_right(lx_lanes a, int bits) { return _mm256_srai_epi32(a, bits); }
LX_INLINE lx_lanes lx_high_half(lx_lanes a) { return _mm256_srli_epi32(a, 16); }
LX_INLINE lx_lanes lx_product(lx_lanes a, lx_lanes b) { return _mm256_madd_epi16(a, b); }
LX_INLINE lx_lanes lx_square(lx_lanes a) { return _mm256_mulhi_epu16(a, a); }

LX_INLINE lx_lanes lx_quotient(lx_lanes a, lx_lanes b) {
    return _mm256_cvttps_epi32(_mm256_div_ps(_mm256_cvtepi32_ps(a), _mm256_cvtepi32_ps(b)));
}

LX_INLINE int32_t lx_total(lx_lanes a) {
    __m128i sum = _mm_add_epi32(_mm256_castsi256_si128(a), _mm256_extracti128_si256(a, 1));
    sum = _mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0x4E));
    return _mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0xB1)));
}

LX_INLINE int lx_first_four_unequal(lx_lanes a, lx_lanes b) {
    return ~_mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(a, b))) & 15;
}

LX_INLINE lx_lanes lx_weigh(lx_lanes pairs, int split, int low, int high) {
    __m256i reached = _mm256_cmpeq_epi16(_mm256_max_epu16(_mm256_set1_epi16((short)split), pairs), pairs);
    return _mm256_madd_epi16(reached, _mm256_set1_epi32(-high * 65536 + (-low & 0xFFFF)));
}

/* Loads beat the gather instruction, which is microcoded on many processors. They also beat extracting
 * the offsets from a register, which compilers do unless the offsets are volatile. */
LX_INLINE lx_lanes lx_gather(const int32_t *table, const int32_t *offsets) {
    const volatile uint32_t *at = (const uint32_t *)offsets;
    return _mm256_setr_epi32(table[at[0]], table[at[1]], table[at[2]], table[at[3]],
                             table[at[4]], table[at[5]], table[at[6]], table[at[7]]);
}

LX_INLINE void lx_load_rows(const uint16_t **rows, lx_lanes *pairs) {
    __m256i both[4];
    for (int row = 0; row < 4; row++)
        both[row] = _mm256_inserti128_si256(_mm256_castsi128_si256(_mm_loadu_si128((const __m128i *)rows[row])),
                                            _mm_loadu_si128((const __m128i *)rows[row + 4]), 1);
    __m256i front01 = _mm256_unpacklo_epi32(both[0], both[1]), back01 = _mm256_unpackhi_epi32(both[0], both[1]);
    __m256i front23 = _mm256_unpacklo_epi32(both[2], both[3]), back23 = _mm256_unpackhi_epi32(both[2], both[3]);
    pairs[0] = _mm256_unpacklo_epi64(front01, front23);
    pairs[1] = _mm256_unpackhi_epi64(front01, front23);
    pairs[2] = _mm256_unpacklo_epi64(back01, back23);
    pairs[3] = _mm256_unpackhi_epi64(back01, back23);
}
