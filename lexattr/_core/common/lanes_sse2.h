/* See lanes.h. */
#include <emmintrin.h>

#define LX_LANES_NAME "sse2"
#define LX_LANES_SSE2

typedef __m128i lx_half;

LX_INLINE lx_half lx_half_load(const int32_t *from) { return _mm_loadu_si128((const __m128i *)from); }
LX_INLINE void lx_half_store(int32_t *to, lx_half a) { _mm_storeu_si128((__m128i *)to, a); }
LX_INLINE lx_half lx_half_of(int32_t a, int32_t b, int32_t c, int32_t d) { return _mm_setr_epi32(a, b, c, d); }
#define lx_half_splat _mm_set1_epi32
#define lx_half_add _mm_add_epi32
#define lx_half_subtract _mm_sub_epi32
#define lx_half_and _mm_and_si128
#define lx_half_xor _mm_xor_si128
#define lx_half_shift_left _mm_slli_epi32
#define lx_half_shift_right _mm_srai_epi32
#define lx_half_product _mm_madd_epi16
LX_INLINE lx_half lx_half_high_half(lx_half a) { return _mm_srli_epi32(a, 16); }
LX_INLINE lx_half lx_half_square(lx_half a) { return _mm_mulhi_epu16(a, a); }
LX_INLINE lx_half lx_half_swap(lx_half a, lx_half b) { return _mm_and_si128(_mm_xor_si128(a, b), _mm_cmpgt_epi32(a, b)); }
LX_INLINE lx_half lx_half_minimum(lx_half a, lx_half b) { return _mm_xor_si128(a, lx_half_swap(a, b)); }
LX_INLINE lx_half lx_half_maximum(lx_half a, lx_half b) { return _mm_xor_si128(b, lx_half_swap(a, b)); }

LX_INLINE lx_half lx_half_quotient(lx_half a, lx_half b) {
    return _mm_cvttps_epi32(_mm_div_ps(_mm_cvtepi32_ps(a), _mm_cvtepi32_ps(b)));
}

LX_INLINE int32_t lx_half_total(lx_half a) {
    a = _mm_add_epi32(a, _mm_shuffle_epi32(a, 0x4E));
    return _mm_cvtsi128_si32(_mm_add_epi32(a, _mm_shuffle_epi32(a, 0xB1)));
}

LX_INLINE int lx_half_unequal(lx_half a, lx_half b) {
    return _mm_movemask_ps(_mm_castsi128_ps(_mm_cmpeq_epi32(a, b))) ^ 15;
}

LX_INLINE lx_half lx_half_weigh(lx_half pairs, int split, int low, int high) {
    __m128i reached = _mm_cmpeq_epi16(_mm_subs_epu16(_mm_set1_epi16((short)split), pairs), _mm_setzero_si128());
    return _mm_madd_epi16(reached, _mm_set1_epi32(-high * 65536 + (-low & 0xFFFF)));
}

LX_INLINE void lx_half_load_rows(const uint16_t **rows, lx_half *pairs) {
    __m128i row[4];
    for (int index = 0; index < 4; index++) row[index] = _mm_loadu_si128((const __m128i *)rows[index]);
    __m128i front01 = _mm_unpacklo_epi32(row[0], row[1]), back01 = _mm_unpackhi_epi32(row[0], row[1]);
    __m128i front23 = _mm_unpacklo_epi32(row[2], row[3]), back23 = _mm_unpackhi_epi32(row[2], row[3]);
    pairs[0] = _mm_unpacklo_epi64(front01, front23);
    pairs[1] = _mm_unpackhi_epi64(front01, front23);
    pairs[2] = _mm_unpacklo_epi64(back01, back23);
    pairs[3] = _mm_unpackhi_epi64(back01, back23);
}

#include "lanes_halves.h"
