/* Sixteen 16-bit integers at a time, in the form that lanes.h has chosen. Every form gives the same results.
 *
 *   plus(a, b)       a + b, held within 16 bits
 *   higher(a, b)     the greater of each two
 *   scale(a, b)      (a * b + 2**14) >> 15; b is above -32768
 *   products(a, b)   lanes that add up to the sum of all the products. Which lane has which differs between forms
 *   narrow(from)     sixteen 32-bit integers, each held within 16 bits
 *   totals(rows)     lane j is the total of rows[j]
 */
#ifndef LEXATTR_SHORTS_H
#define LEXATTR_SHORTS_H

#include "lanes.h"

#if defined(LX_LANES_AVX2)
typedef __m256i lx_shorts;

LX_INLINE lx_shorts lx_shorts_load(const int16_t *from) { return _mm256_loadu_si256((const __m256i *)from); }
LX_INLINE void lx_shorts_store(int16_t *to, lx_shorts a) { _mm256_storeu_si256((__m256i *)to, a); }
#define lx_shorts_splat _mm256_set1_epi16
#define lx_shorts_plus _mm256_adds_epi16
#define lx_shorts_higher _mm256_max_epi16
#define lx_shorts_scale _mm256_mulhrs_epi16
#define lx_shorts_products _mm256_madd_epi16

LX_INLINE lx_shorts lx_shorts_narrow(const int32_t *from) {
    return _mm256_permute4x64_epi64(_mm256_packs_epi32(lx_load(from), lx_load(from + 8)), 0xD8);
}

LX_INLINE lx_lanes lx_totals(const lx_lanes *rows) {
    __m256i front = _mm256_hadd_epi32(_mm256_hadd_epi32(rows[0], rows[1]), _mm256_hadd_epi32(rows[2], rows[3]));
    __m256i back = _mm256_hadd_epi32(_mm256_hadd_epi32(rows[4], rows[5]), _mm256_hadd_epi32(rows[6], rows[7]));
    return _mm256_add_epi32(_mm256_blend_epi32(front, back, 0xF0), _mm256_permute2x128_si256(front, back, 0x21));
}
#else

#if defined(LX_LANES_SSE2)
typedef __m128i lx_eight;

LX_INLINE lx_eight lx_eight_load(const int16_t *from) { return _mm_loadu_si128((const __m128i *)from); }
LX_INLINE void lx_eight_store(int16_t *to, lx_eight a) { _mm_storeu_si128((__m128i *)to, a); }
#define lx_eight_splat _mm_set1_epi16
#define lx_eight_plus _mm_adds_epi16
#define lx_eight_higher _mm_max_epi16
#define lx_eight_products _mm_madd_epi16
#define lx_eight_narrow _mm_packs_epi32

/* Twice the high half, and the top two bits of the low half, rounded to one. */
LX_INLINE lx_eight lx_eight_scale(lx_eight a, lx_eight b) {
    __m128i low = _mm_avg_epu16(_mm_srli_epi16(_mm_mullo_epi16(a, b), 14), _mm_setzero_si128());
    return _mm_add_epi16(_mm_slli_epi16(_mm_mulhi_epi16(a, b), 1), low);
}
#elif defined(LX_LANES_NEON)
typedef int16x8_t lx_eight;

#define lx_eight_load vld1q_s16
#define lx_eight_store vst1q_s16
#define lx_eight_splat vdupq_n_s16
#define lx_eight_plus vqaddq_s16
#define lx_eight_higher vmaxq_s16
#define lx_eight_scale vqrdmulhq_s16
LX_INLINE lx_eight lx_eight_narrow(lx_half a, lx_half b) { return vcombine_s16(vqmovn_s32(a), vqmovn_s32(b)); }

LX_INLINE lx_half lx_eight_products(lx_eight a, lx_eight b) {
    return vmlal_high_s16(vmull_s16(vget_low_s16(a), vget_low_s16(b)), a, b);
}
#endif

#if defined(LX_LANES_SSE2) || defined(LX_LANES_NEON)
typedef struct {
    lx_eight front, back;
} lx_shorts;

#define LX_BOTH(front, back) \
    lx_shorts both = {front, back}; \
    return both

LX_INLINE lx_shorts lx_shorts_load(const int16_t *from) { LX_BOTH(lx_eight_load(from), lx_eight_load(from + 8)); }
LX_INLINE lx_shorts lx_shorts_splat(int16_t value) { LX_BOTH(lx_eight_splat(value), lx_eight_splat(value)); }

LX_INLINE void lx_shorts_store(int16_t *to, lx_shorts a) {
    lx_eight_store(to, a.front);
    lx_eight_store(to + 8, a.back);
}

LX_INLINE lx_shorts lx_shorts_plus(lx_shorts a, lx_shorts b) {
    LX_BOTH(lx_eight_plus(a.front, b.front), lx_eight_plus(a.back, b.back));
}

LX_INLINE lx_shorts lx_shorts_higher(lx_shorts a, lx_shorts b) {
    LX_BOTH(lx_eight_higher(a.front, b.front), lx_eight_higher(a.back, b.back));
}

LX_INLINE lx_shorts lx_shorts_scale(lx_shorts a, lx_shorts b) {
    LX_BOTH(lx_eight_scale(a.front, b.front), lx_eight_scale(a.back, b.back));
}

LX_INLINE lx_lanes lx_shorts_products(lx_shorts a, lx_shorts b) {
    return lx_join(lx_eight_products(a.front, b.front), lx_eight_products(a.back, b.back));
}

LX_INLINE lx_shorts lx_shorts_narrow(const int32_t *from) {
    lx_lanes a = lx_load(from), b = lx_load(from + 8);
    LX_BOTH(lx_eight_narrow(a.front, a.back), lx_eight_narrow(b.front, b.back));
}
#else
typedef struct {
    int16_t at[16];
} lx_shorts;

#define LX_EACH_SHORT(expression) \
    lx_shorts result; \
    for (int i = 0; i < 16; i++) result.at[i] = (int16_t)(expression); \
    return result

LX_INLINE int32_t lx_held(int32_t value) { return value < INT16_MIN ? INT16_MIN : value > INT16_MAX ? INT16_MAX : value; }
LX_INLINE lx_shorts lx_shorts_load(const int16_t *from) { LX_EACH_SHORT(from[i]); }
LX_INLINE void lx_shorts_store(int16_t *to, lx_shorts a) { memcpy(to, a.at, sizeof a.at); }
LX_INLINE lx_shorts lx_shorts_splat(int16_t value) { LX_EACH_SHORT(value); }
LX_INLINE lx_shorts lx_shorts_plus(lx_shorts a, lx_shorts b) { LX_EACH_SHORT(lx_held(a.at[i] + b.at[i])); }
LX_INLINE lx_shorts lx_shorts_higher(lx_shorts a, lx_shorts b) { LX_EACH_SHORT(a.at[i] > b.at[i] ? a.at[i] : b.at[i]); }
LX_INLINE lx_shorts lx_shorts_scale(lx_shorts a, lx_shorts b) { LX_EACH_SHORT((a.at[i] * b.at[i] + (1 << 14)) >> 15); }
LX_INLINE lx_shorts lx_shorts_narrow(const int32_t *from) { LX_EACH_SHORT(lx_held(from[i])); }

LX_INLINE lx_lanes lx_shorts_products(lx_shorts a, lx_shorts b) {
    LX_EACH((uint32_t)(a.at[i] * b.at[i]) + (uint32_t)(a.at[i + 8] * b.at[i + 8]));
}
#endif

LX_INLINE lx_lanes lx_totals(const lx_lanes *rows) {
    int32_t totals[8];
    for (int row = 0; row < 8; row++) totals[row] = lx_total(rows[row]);
    return lx_load(totals);
}
#endif

#endif
