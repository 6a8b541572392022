/* Adds to eight sums the next eight numbers of four rows, each row times its own factor. Nothing may overflow.
 *
 * SSE2 multiplies and adds two rows in one instruction, which no compiler finds. The plain C suits NEON as it is.
 */
#ifndef LEXATTR_PRODUCTS_H
#define LEXATTR_PRODUCTS_H

#include "platform.h"

#if !defined(LX_PORTABLE) && (defined(__SSE2__) || defined(_M_X64))
#include <emmintrin.h>

typedef __m128i lx_pair;

LX_INLINE lx_pair lx_pair_of(int16_t x, int16_t y) { return _mm_set1_epi32(y * 65536 + (uint16_t)x); }

LX_INLINE void lx_add_products(int32_t *sums, lx_pair first, const int16_t *a, const int16_t *b, lx_pair second,
                               const int16_t *c, const int16_t *d) {
    __m128i *to = (__m128i *)sums;
    __m128i as = _mm_loadu_si128((const __m128i *)a), bs = _mm_loadu_si128((const __m128i *)b);
    __m128i cs = _mm_loadu_si128((const __m128i *)c), ds = _mm_loadu_si128((const __m128i *)d);
    __m128i front = _mm_add_epi32(_mm_madd_epi16(_mm_unpacklo_epi16(as, bs), first),
                                  _mm_madd_epi16(_mm_unpacklo_epi16(cs, ds), second));
    __m128i back = _mm_add_epi32(_mm_madd_epi16(_mm_unpackhi_epi16(as, bs), first),
                                 _mm_madd_epi16(_mm_unpackhi_epi16(cs, ds), second));
    _mm_storeu_si128(to, _mm_add_epi32(_mm_loadu_si128(to), front));
    _mm_storeu_si128(to + 1, _mm_add_epi32(_mm_loadu_si128(to + 1), back));
}
#else
typedef struct {
    int16_t x, y;
} lx_pair;

LX_INLINE lx_pair lx_pair_of(int16_t x, int16_t y) {
    lx_pair pair = {x, y};
    return pair;
}

LX_INLINE void lx_add_products(int32_t *sums, lx_pair first, const int16_t *a, const int16_t *b, lx_pair second,
                               const int16_t *c, const int16_t *d) {
    for (int lane = 0; lane < 8; lane++)
        sums[lane] += first.x * a[lane] + first.y * b[lane] + second.x * c[lane] + second.y * d[lane];
}
#endif

#endif
