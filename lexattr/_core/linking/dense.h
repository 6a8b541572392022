/* The inner loop of the linker's network, in AVX2, SSE2, or plain C for the compiler to vectorise. All give the same sums.
 *
 * lx_dense gives sixteen outputs from `twos` twos of inputs. For each two in turn, the weights are two for each output.
 */
#ifndef LEXATTR_DENSE_H
#define LEXATTR_DENSE_H

#include <string.h>

#include "platform.h"

#if !defined(LX_PORTABLE) && defined(__AVX2__)
#include <immintrin.h>
#define LX_DENSE_NAME "avx2"

LX_INLINE void lx_dense(const int16_t *weights, const int16_t *inputs, size_t twos, int32_t *sums) {
    const __m256i *row = (const __m256i *)weights;
    __m256i a = _mm256_setzero_si256(), b = a;
    for (size_t two = 0; two < twos; two++, row += 2) {
        int32_t both;
        memcpy(&both, inputs + 2 * two, sizeof both);
        __m256i given = _mm256_set1_epi32(both);
        a = _mm256_add_epi32(a, _mm256_madd_epi16(_mm256_loadu_si256(row), given));
        b = _mm256_add_epi32(b, _mm256_madd_epi16(_mm256_loadu_si256(row + 1), given));
    }
    _mm256_storeu_si256((__m256i *)sums, a);
    _mm256_storeu_si256((__m256i *)sums + 1, b);
}

#elif !defined(LX_PORTABLE) && (defined(__SSE2__) || defined(_M_X64))
#include <emmintrin.h>
#define LX_DENSE_NAME "sse2"

LX_INLINE void lx_dense(const int16_t *weights, const int16_t *inputs, size_t twos, int32_t *sums) {
    const __m128i *row = (const __m128i *)weights;
    __m128i a = _mm_setzero_si128(), b = a, c = a, d = a;
    for (size_t two = 0; two < twos; two++, row += 4) {
        int32_t both;
        memcpy(&both, inputs + 2 * two, sizeof both);
        __m128i given = _mm_set1_epi32(both);
        a = _mm_add_epi32(a, _mm_madd_epi16(_mm_loadu_si128(row), given));
        b = _mm_add_epi32(b, _mm_madd_epi16(_mm_loadu_si128(row + 1), given));
        c = _mm_add_epi32(c, _mm_madd_epi16(_mm_loadu_si128(row + 2), given));
        d = _mm_add_epi32(d, _mm_madd_epi16(_mm_loadu_si128(row + 3), given));
    }
    _mm_storeu_si128((__m128i *)sums, a);
    _mm_storeu_si128((__m128i *)sums + 1, b);
    _mm_storeu_si128((__m128i *)sums + 2, c);
    _mm_storeu_si128((__m128i *)sums + 3, d);
}

#else
#define LX_DENSE_NAME "portable"

LX_INLINE void lx_dense(const int16_t *weights, const int16_t *inputs, size_t twos, int32_t *sums) {
    int32_t found[16] = {0};
    for (size_t two = 0; two < twos; two++, weights += 32, inputs += 2)
        for (size_t output = 0; output < 16; output++)
            found[output] += weights[2 * output] * inputs[0] + weights[2 * output + 1] * inputs[1];
    memcpy(sums, found, sizeof found);
}

#endif
#endif
