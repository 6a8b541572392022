/* Eight 32-bit integers at a time, in AVX2, SSE2, NEON or plain C. Every form gives the same results.
 *
 * The form follows the compiler's target; LX_PORTABLE forces plain C. Sums wrap. The operations with preconditions:
 *   product(a, b)        the low halves multiplied as signed numbers; b's high half is zero
 *   square(a)            a * a >> 16; a is from 0 to 65535
 *   quotient(a, b)       a / b, rounded down; 0 <= a < 2**24 and 0 < b < 2**24. A float holds both exactly, and
 *                        its rounding error is then too small to reach the next integer
 *   scatter_add(table, offsets, amounts)   adds each lane in turn, so offsets may repeat
 *   weigh(pairs, split, low, high)   low if the low half is at least split, plus high if the high half is
 *   load_rows(rows, pairs)           lane j of pairs[k] gets rows[j][2k] as its low half and rows[j][2k + 1] as its high
 */
#ifndef LEXATTR_LANES_H
#define LEXATTR_LANES_H

#include "platform.h"

#if defined(__FAST_MATH__) || defined(_M_FP_FAST)
#error "fast math would change quotient(), and so write files that no other build can read"
#endif

#if !defined(LX_PORTABLE) && defined(__AVX2__)
#include "lanes_avx2.h"
#elif !defined(LX_PORTABLE) && (defined(__SSE2__) || defined(_M_X64))
#include "lanes_sse2.h"
#elif !defined(LX_PORTABLE) && ((defined(__aarch64__) && !defined(__AARCH64EB__)) || defined(_M_ARM64))
#include "lanes_neon.h"
#else
#include "lanes_portable.h"
#endif

LX_INLINE void lx_scatter_add(int32_t *table, const int32_t *offsets, const int32_t *amounts) {
    for (int lane = 0; lane < 8; lane++) ((uint32_t *)table)[(uint32_t)offsets[lane]] += (uint32_t)amounts[lane];
}

#endif
