/* Folds a long message into 64 bytes that have the same CRC-32, with x86's carry-less multiplication. */
#ifndef LEXATTR_CHECKSUM_H
#define LEXATTR_CHECKSUM_H

#include "platform.h"

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>

static inline int lx_can_fold(void) { return __builtin_cpu_supports("pclmul"); }

/* Add each of `count` pieces of 64 bytes to `sum`, after multiplying that by x**512 modulo the CRC's polynomial. */
__attribute__((target("pclmul"))) static void lx_fold(uint8_t *sum, const uint8_t *pieces, size_t count) {
    /* The remainders of x**(512 - 32) and x**(512 + 32), with their 33 bits reversed as the CRC's are. */
    const __m128i factors = _mm_set_epi64x(0x1C6E41596, 0x154442BD4);
    __m128i parts[4];
    memcpy(parts, sum, sizeof parts);
    for (; count; count--, pieces += sizeof parts) {
        lx_prefetch((const void *)((uintptr_t)pieces + 1024));
        for (int i = 0; i < 4; i++) {
            __m128i low = _mm_clmulepi64_si128(parts[i], factors, 0x00);
            __m128i high = _mm_clmulepi64_si128(parts[i], factors, 0x11);
            parts[i] = _mm_xor_si128(_mm_xor_si128(low, high), _mm_loadu_si128((const __m128i *)pieces + i));
        }
    }
    memcpy(sum, parts, sizeof parts);
}

#else
#define lx_can_fold() 0
#define lx_fold(sum, pieces, count) ((void)(sum), (void)(pieces), (void)(count))
#endif

#endif
