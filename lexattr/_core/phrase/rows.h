/* Sixteen 16-bit unsigned integers at a time, in AVX2, SSE2, NEON or plain C. Every form gives the same results.
 *
 * The form follows the compiler's target; LX_PORTABLE forces plain C. Sums wrap.
 *   scale(a, b)         a * b >> 16
 *   both(a, b)          the bits that are set in both
 *   with_first(a, v)    a, with v in place of its first number
 *   first_above(a, v)   the place of the first number above v, or 16. The numbers rise, and all are below 2**15
 */
#ifndef LEXATTR_ROWS_H
#define LEXATTR_ROWS_H

#include "platform.h"

#if !defined(LX_PORTABLE) && defined(__AVX2__)
#include <immintrin.h>
#define LX_ROWS "AVX2"
typedef __m256i lx_row;
LX_INLINE lx_row lx_row_load(const uint16_t *from) { return _mm256_loadu_si256((const __m256i *)from); }
LX_INLINE void lx_row_store(uint16_t *to, lx_row a) { _mm256_storeu_si256((__m256i *)to, a); }
LX_INLINE lx_row lx_row_add(lx_row a, lx_row b) { return _mm256_add_epi16(a, b); }
LX_INLINE lx_row lx_row_scale(lx_row a, lx_row b) { return _mm256_mulhi_epu16(a, b); }
LX_INLINE lx_row lx_row_both(lx_row a, lx_row b) { return _mm256_and_si256(a, b); }
LX_INLINE lx_row lx_row_with_first(lx_row a, int value) {
    return _mm256_or_si256(_mm256_and_si256(a, _mm256_setr_epi32(-65536, -1, -1, -1, -1, -1, -1, -1)),
                           _mm256_setr_epi32(value, 0, 0, 0, 0, 0, 0, 0));
}
LX_INLINE int lx_row_first_above(lx_row a, int value) {
    uint32_t above = (uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi16(a, _mm256_set1_epi16((short)value)));
    return (int)(_tzcnt_u32(above) >> 1);
}

#elif !defined(LX_PORTABLE) && (defined(__SSE2__) || defined(_M_X64))
#include <emmintrin.h>
#define LX_ROWS "SSE2"
typedef struct { __m128i low, high; } lx_row;
#define LX_HALVES(first, second) { lx_row result; result.low = first; result.high = second; return result; }
#define LX_EACH(operation) LX_HALVES(operation(a.low, b.low), operation(a.high, b.high))
LX_INLINE lx_row lx_row_load(const uint16_t *from)
    LX_HALVES(_mm_loadu_si128((const __m128i *)from), _mm_loadu_si128((const __m128i *)from + 1))
LX_INLINE void lx_row_store(uint16_t *to, lx_row a) {
    _mm_storeu_si128((__m128i *)to, a.low);
    _mm_storeu_si128((__m128i *)to + 1, a.high);
}
LX_INLINE lx_row lx_row_add(lx_row a, lx_row b) LX_EACH(_mm_add_epi16)
LX_INLINE lx_row lx_row_scale(lx_row a, lx_row b) LX_EACH(_mm_mulhi_epu16)
LX_INLINE lx_row lx_row_both(lx_row a, lx_row b) LX_EACH(_mm_and_si128)
LX_INLINE lx_row lx_row_with_first(lx_row a, int value) LX_HALVES(_mm_insert_epi16(a.low, value, 0), a.high)
LX_INLINE int lx_row_first_above(lx_row a, int value) {
    __m128i limit = _mm_set1_epi16((short)value);
    __m128i above = _mm_packs_epi16(_mm_cmpgt_epi16(a.low, limit), _mm_cmpgt_epi16(a.high, limit));
    return lx_trailing_zeros((uint64_t)_mm_movemask_epi8(above) | 0x10000);
}

#elif !defined(LX_PORTABLE) && ((defined(__aarch64__) && !defined(__AARCH64EB__)) || defined(_M_ARM64))
#include <arm_neon.h>
#define LX_ROWS "NEON"
typedef struct { uint16x8_t low, high; } lx_row;
#define LX_HALVES(first, second) { lx_row result; result.low = first; result.high = second; return result; }
#define LX_EACH(operation) LX_HALVES(operation(a.low, b.low), operation(a.high, b.high))
LX_INLINE uint16x8_t lx_high_product(uint16x8_t a, uint16x8_t b) {
    return vuzp2q_u16(vreinterpretq_u16_u32(vmull_u16(vget_low_u16(a), vget_low_u16(b))),
                      vreinterpretq_u16_u32(vmull_high_u16(a, b)));
}
LX_INLINE lx_row lx_row_load(const uint16_t *from) LX_HALVES(vld1q_u16(from), vld1q_u16(from + 8))
LX_INLINE void lx_row_store(uint16_t *to, lx_row a) {
    vst1q_u16(to, a.low);
    vst1q_u16(to + 8, a.high);
}
LX_INLINE lx_row lx_row_add(lx_row a, lx_row b) LX_EACH(vaddq_u16)
LX_INLINE lx_row lx_row_scale(lx_row a, lx_row b) LX_EACH(lx_high_product)
LX_INLINE lx_row lx_row_both(lx_row a, lx_row b) LX_EACH(vandq_u16)
LX_INLINE lx_row lx_row_with_first(lx_row a, int value) LX_HALVES(vsetq_lane_u16((uint16_t)value, a.low, 0), a.high)
LX_INLINE int lx_row_first_above(lx_row a, int value) {
    uint16x8_t limit = vdupq_n_u16((uint16_t)value);
    /* Each number above the limit adds minus one. */
    return (uint16_t)(16 + vaddvq_u16(vaddq_u16(vcgtq_u16(a.low, limit), vcgtq_u16(a.high, limit))));
}

#else
#define LX_ROWS "portable C"
typedef struct { uint16_t at[16]; } lx_row;
#define LX_EACH(value) { lx_row result; for (int i = 0; i < 16; i++) result.at[i] = (uint16_t)(value); return result; }
LX_INLINE lx_row lx_row_load(const uint16_t *from) LX_EACH(from[i])
LX_INLINE void lx_row_store(uint16_t *to, lx_row a) { memcpy(to, a.at, sizeof a.at); }
LX_INLINE lx_row lx_row_add(lx_row a, lx_row b) LX_EACH(a.at[i] + b.at[i])
LX_INLINE lx_row lx_row_scale(lx_row a, lx_row b) LX_EACH((uint32_t)a.at[i] * b.at[i] >> 16)
LX_INLINE lx_row lx_row_both(lx_row a, lx_row b) LX_EACH(a.at[i] & b.at[i])
LX_INLINE lx_row lx_row_with_first(lx_row a, int value) LX_EACH(i ? a.at[i] : value)
LX_INLINE int lx_row_first_above(lx_row a, int value) {
    int place = 0;
    /* Not a sum of sixteen comparisons: with -fwrapv, GCC 12 for ARM makes vectors of that, in which each is minus one. */
    while (place < 16 && a.at[place] <= value) place++;
    return place;
}
#endif

#endif
