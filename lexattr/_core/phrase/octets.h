/* Eight 32-bit unsigned integers at a time, in AVX2, NEON or plain C. Every form gives the same results.
 *
 * The form follows the compiler's target; LX_PORTABLE forces plain C. Sums and products wrap.
 *   left(a, n), right(a, n)   a shifted by n, which is from 1 to 31
 *   left_each, right_each     each number shifted by its own count, which is below 32
 *   over(a, b)                a / b, rounded down. Each b is from 1 to 2**16, and each result below 2**31
 *   lowest(a, counts)         the lowest so many bits of each
 *   signs(a)                  the top bit of each, with the first number's in the lowest place
 *   look_up(table, places)    the numbers at eight places of a table
 *   move(to, from)            copies 32 bytes, reading them all first
 *   refill(a, &words)         each number below 2**16 moves up by 16 bits, and takes the next little-endian word.
 *                             It may read 16 bytes, however few it takes
 */
#ifndef LEXATTR_OCTETS_H
#define LEXATTR_OCTETS_H

#include "platform.h"

#if !defined(LX_PORTABLE) && defined(__AVX2__)
#include <immintrin.h>
typedef __m256i lx_octet;
LX_INLINE lx_octet lx_octet_load(const uint32_t *from) { return _mm256_loadu_si256((const __m256i *)from); }
LX_INLINE void lx_octet_store(uint32_t *to, lx_octet a) { _mm256_storeu_si256((__m256i *)to, a); }
LX_INLINE lx_octet lx_octet_all(uint32_t value) { return _mm256_set1_epi32((int)value); }
LX_INLINE lx_octet lx_octet_add(lx_octet a, lx_octet b) { return _mm256_add_epi32(a, b); }
LX_INLINE lx_octet lx_octet_minus(lx_octet a, lx_octet b) { return _mm256_sub_epi32(a, b); }
LX_INLINE lx_octet lx_octet_times(lx_octet a, lx_octet b) { return _mm256_mullo_epi32(a, b); }
LX_INLINE lx_octet lx_octet_both(lx_octet a, lx_octet b) { return _mm256_and_si256(a, b); }
LX_INLINE lx_octet lx_octet_left(lx_octet a, int count) { return _mm256_slli_epi32(a, count); }
LX_INLINE lx_octet lx_octet_right(lx_octet a, int count) { return _mm256_srli_epi32(a, count); }
LX_INLINE lx_octet lx_octet_left_each(lx_octet a, lx_octet counts) { return _mm256_sllv_epi32(a, counts); }
LX_INLINE lx_octet lx_octet_right_each(lx_octet a, lx_octet counts) { return _mm256_srlv_epi32(a, counts); }
LX_INLINE lx_octet lx_octet_lowest(lx_octet a, lx_octet counts) {
    return _mm256_andnot_si256(_mm256_sllv_epi32(_mm256_set1_epi32(-1), counts), a);
}
LX_INLINE uint32_t lx_octet_signs(lx_octet a) { return (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(a)); }
LX_INLINE void lx_octet_move(uint8_t *to, const uint8_t *from) {
    _mm256_storeu_si256((__m256i *)to, _mm256_loadu_si256((const __m256i *)from));
}

/* Exact in every rounding mode: a quotient that is no integer is 2**-16 or more from one, and errs by 2**-22 at most. */
LX_INLINE __m128i lx_quartet_over(__m128i a, __m128i b) {
    __m256d signed_a = _mm256_cvtepi32_pd(_mm_xor_si128(a, _mm_set1_epi32(INT32_MIN)));
    return _mm256_cvttpd_epi32(_mm256_div_pd(_mm256_sub_pd(signed_a, _mm256_set1_pd(INT32_MIN)), _mm256_cvtepi32_pd(b)));
}
LX_INLINE lx_octet lx_octet_over(lx_octet a, lx_octet b) {
    __m128i low = lx_quartet_over(_mm256_castsi256_si128(a), _mm256_castsi256_si128(b));
    __m128i high = lx_quartet_over(_mm256_extracti128_si256(a, 1), _mm256_extracti128_si256(b, 1));
    return _mm256_inserti128_si256(_mm256_castsi128_si256(low), high, 1);
}

/* Plain loads are no slower than the gather instruction at its best, and several times faster where it is microcoded.
 * Volatile keeps the compiler from picking the places out of a register, which costs twice as much. */
LX_INLINE lx_octet lx_octet_look_up(const uint32_t *table, const volatile uint32_t *places) {
#define LX_PAIR(i) _mm256_blend_epi32(lx_octet_all(table[places[i]]), lx_octet_all(table[places[i + 1]]), 0xAA)
    return _mm256_blend_epi32(_mm256_blend_epi32(LX_PAIR(0), LX_PAIR(2), 0xCC),
                              _mm256_blend_epi32(LX_PAIR(4), LX_PAIR(6), 0xCC), 0xF0);
}

/* For each set of numbers that take a word, a byte for each: how many before it do. */
#define LX_BEFORE(set) (((((set) * 0x0101010101010101ULL & 0x8040201008040201ULL) + 0x7F7F7F7F7F7F7F7FULL) >> 7 \
                         & 0x0101010101010101ULL) * 0x0101010101010100ULL)
#define LX_BEFORE_4(set) LX_BEFORE(set), LX_BEFORE(set + 1), LX_BEFORE(set + 2), LX_BEFORE(set + 3)
#define LX_BEFORE_16(set) LX_BEFORE_4(set), LX_BEFORE_4(set + 4), LX_BEFORE_4(set + 8), LX_BEFORE_4(set + 12)
#define LX_BEFORE_64(set) LX_BEFORE_16(set), LX_BEFORE_16(set + 16), LX_BEFORE_16(set + 32), LX_BEFORE_16(set + 48)
static const uint64_t lx_takers_before[256] = {LX_BEFORE_64(0), LX_BEFORE_64(64), LX_BEFORE_64(128), LX_BEFORE_64(192)};

LX_INLINE lx_octet lx_octet_refill(lx_octet a, const uint8_t **words) {
    __m256i takes = _mm256_cmpeq_epi32(_mm256_srli_epi32(a, 16), _mm256_setzero_si256());
    uint32_t takers = lx_octet_signs(takes);
    __m256i order = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)&lx_takers_before[takers]));
    __m256i next = _mm256_permutevar8x32_epi32(_mm256_cvtepu16_epi32(_mm_loadu_si128((const __m128i *)*words)), order);
    *words += 2 * (size_t)_mm_popcnt_u32(takers);
    return _mm256_blendv_epi8(a, _mm256_or_si256(_mm256_slli_epi32(a, 16), next), takes);
}

#elif !defined(LX_PORTABLE) && ((defined(__aarch64__) && !defined(__AARCH64EB__)) || defined(_M_ARM64))
#include <arm_neon.h>
typedef struct { uint32x4_t low, high; } lx_octet;
#define LX_QUARTETS(first, second) { lx_octet result; result.low = first; result.high = second; return result; }
#define LX_BOTH_QUARTETS(operation) LX_QUARTETS(operation(a.low, b.low), operation(a.high, b.high))
LX_INLINE uint32x4_t lx_quartet_left(uint32x4_t a, uint32x4_t counts) {
    return vshlq_u32(a, vreinterpretq_s32_u32(counts));
}
LX_INLINE uint32x4_t lx_quartet_right(uint32x4_t a, uint32x4_t counts) {
    return vshlq_u32(a, vnegq_s32(vreinterpretq_s32_u32(counts)));
}
LX_INLINE uint32x4_t lx_quartet_lowest(uint32x4_t a, uint32x4_t counts) {
    return vbicq_u32(a, lx_quartet_left(vdupq_n_u32(0xFFFFFFFF), counts));
}
LX_INLINE uint32_t lx_quartet_signs(uint32x4_t a) {
    static const uint32_t places[4] = {0, 1, 2, 3};
    return vaddvq_u32(lx_quartet_left(vshrq_n_u32(a, 31), vld1q_u32(places)));
}
LX_INLINE uint32x4_t lx_quartet_look_up(const uint32_t *table, const uint32_t *places) {
    uint32x4_t found = vld1q_lane_u32(table + places[1], vld1q_dup_u32(table + places[0]), 1);
    return vld1q_lane_u32(table + places[3], vld1q_lane_u32(table + places[2], found, 2), 3);
}
LX_INLINE uint32x4_t lx_quartet_refill(uint32x4_t a, const uint8_t **words) {
    uint32x4_t none = vdupq_n_u32(0), takes = vcltq_u32(a, vdupq_n_u32(0x10000)), taken = vshrq_n_u32(takes, 31);
    taken = vaddq_u32(taken, vextq_u32(none, taken, 3));
    taken = vaddq_u32(taken, vextq_u32(none, taken, 2));
    /* The n-th taker wants bytes 2n - 2 and 2n - 1. Only the low half of each number is kept. */
    uint8x16_t order = vreinterpretq_u8_u32(vmlaq_n_u32(vdupq_n_u32(0xFFFFFEFE), taken, 0x0202));
    uint32x4_t next = vreinterpretq_u32_u8(vqtbl1q_u8(vcombine_u8(vld1_u8(*words), vdup_n_u8(0)), order));
    *words += 2 * (size_t)vgetq_lane_u32(taken, 3);
    return vbslq_u32(takes, vsliq_n_u32(next, a, 16), a);
}
LX_INLINE lx_octet lx_octet_load(const uint32_t *from) LX_QUARTETS(vld1q_u32(from), vld1q_u32(from + 4))
LX_INLINE void lx_octet_store(uint32_t *to, lx_octet a) {
    vst1q_u32(to, a.low);
    vst1q_u32(to + 4, a.high);
}
LX_INLINE lx_octet lx_octet_all(uint32_t value) LX_QUARTETS(vdupq_n_u32(value), vdupq_n_u32(value))
LX_INLINE lx_octet lx_octet_add(lx_octet a, lx_octet b) LX_BOTH_QUARTETS(vaddq_u32)
LX_INLINE lx_octet lx_octet_minus(lx_octet a, lx_octet b) LX_BOTH_QUARTETS(vsubq_u32)
LX_INLINE lx_octet lx_octet_times(lx_octet a, lx_octet b) LX_BOTH_QUARTETS(vmulq_u32)
LX_INLINE lx_octet lx_octet_both(lx_octet a, lx_octet b) LX_BOTH_QUARTETS(vandq_u32)
LX_INLINE lx_octet lx_octet_over(lx_octet a, lx_octet b) {
    uint32_t numbers[8], divisors[8];
    lx_octet_store(numbers, a), lx_octet_store(divisors, b);
    for (int i = 0; i < 8; i++) numbers[i] /= divisors[i];
    return lx_octet_load(numbers);
}
LX_INLINE lx_octet lx_octet_left_each(lx_octet a, lx_octet b) LX_BOTH_QUARTETS(lx_quartet_left)
LX_INLINE lx_octet lx_octet_left(lx_octet a, int count) { return lx_octet_left_each(a, lx_octet_all((uint32_t)count)); }
LX_INLINE lx_octet lx_octet_right_each(lx_octet a, lx_octet b) LX_BOTH_QUARTETS(lx_quartet_right)
LX_INLINE lx_octet lx_octet_right(lx_octet a, int count) { return lx_octet_right_each(a, lx_octet_all((uint32_t)count)); }
LX_INLINE lx_octet lx_octet_lowest(lx_octet a, lx_octet b) LX_BOTH_QUARTETS(lx_quartet_lowest)
LX_INLINE uint32_t lx_octet_signs(lx_octet a) { return lx_quartet_signs(a.low) | lx_quartet_signs(a.high) << 4; }
LX_INLINE lx_octet lx_octet_look_up(const uint32_t *table, const uint32_t *places)
    LX_QUARTETS(lx_quartet_look_up(table, places), lx_quartet_look_up(table, places + 4))
LX_INLINE void lx_octet_move(uint8_t *to, const uint8_t *from) {
    uint8x16_t low = vld1q_u8(from), high = vld1q_u8(from + 16);
    vst1q_u8(to, low);
    vst1q_u8(to + 16, high);
}
LX_INLINE lx_octet lx_octet_refill(lx_octet a, const uint8_t **words)
    LX_QUARTETS(lx_quartet_refill(a.low, words), lx_quartet_refill(a.high, words))

#else
typedef struct { uint32_t at[8]; } lx_octet;
#define LX_EIGHT(value) { lx_octet result; for (int i = 0; i < 8; i++) result.at[i] = (value); return result; }
LX_INLINE lx_octet lx_octet_load(const uint32_t *from) LX_EIGHT(from[i])
LX_INLINE void lx_octet_store(uint32_t *to, lx_octet a) { memcpy(to, a.at, sizeof a.at); }
LX_INLINE lx_octet lx_octet_all(uint32_t value) LX_EIGHT(value)
LX_INLINE lx_octet lx_octet_add(lx_octet a, lx_octet b) LX_EIGHT(a.at[i] + b.at[i])
LX_INLINE lx_octet lx_octet_minus(lx_octet a, lx_octet b) LX_EIGHT(a.at[i] - b.at[i])
LX_INLINE lx_octet lx_octet_over(lx_octet a, lx_octet b) LX_EIGHT(a.at[i] / b.at[i])
LX_INLINE lx_octet lx_octet_times(lx_octet a, lx_octet b) LX_EIGHT(a.at[i] * b.at[i])
LX_INLINE lx_octet lx_octet_both(lx_octet a, lx_octet b) LX_EIGHT(a.at[i] & b.at[i])
LX_INLINE lx_octet lx_octet_left(lx_octet a, int count) LX_EIGHT(a.at[i] << count)
LX_INLINE lx_octet lx_octet_right(lx_octet a, int count) LX_EIGHT(a.at[i] >> count)
LX_INLINE lx_octet lx_octet_left_each(lx_octet a, lx_octet counts) LX_EIGHT(a.at[i] << counts.at[i])
LX_INLINE lx_octet lx_octet_right_each(lx_octet a, lx_octet counts) LX_EIGHT(a.at[i] >> counts.at[i])
LX_INLINE lx_octet lx_octet_lowest(lx_octet a, lx_octet counts) LX_EIGHT(a.at[i] & ~(0xFFFFFFFFu << counts.at[i]))
LX_INLINE lx_octet lx_octet_look_up(const uint32_t *table, const uint32_t *places) LX_EIGHT(table[places[i]])
LX_INLINE void lx_octet_move(uint8_t *to, const uint8_t *from) {
    uint8_t low[16], high[16];
    memcpy(low, from, 16), memcpy(high, from + 16, 16);
    memcpy(to, low, 16), memcpy(to + 16, high, 16);
}
LX_INLINE uint32_t lx_octet_signs(lx_octet a) {
    uint32_t signs = 0;
    for (int i = 0; i < 8; i++) signs |= a.at[i] >> 31 << i;
    return signs;
}
LX_INLINE lx_octet lx_octet_refill(lx_octet a, const uint8_t **words) {
    for (int i = 0; i < 8; i++) {
        size_t takes = a.at[i] < 0x10000;
        a.at[i] = (uint32_t)lx_choose(takes, a.at[i] << 16 | lx_load16(*words), a.at[i]);
        *words += 2 * takes;
    }
    return a;
}
#endif

#endif
