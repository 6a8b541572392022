/* What differs between compilers and operating systems. */
#ifndef LEXATTR_PLATFORM_H
#define LEXATTR_PLATFORM_H

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#if defined(__linux__)
#include <sys/mman.h>
#include <unistd.h>
#endif

#if defined(_MSC_VER)
#include <intrin.h>
#define LX_INLINE static __forceinline
#else
#define LX_INLINE static inline __attribute__((always_inline))
#endif

/* The number of bits that the value needs: 0 for 0. */
LX_INLINE int lx_bit_length(uint64_t value) {
#if defined(_MSC_VER)
    unsigned long index;
    if (_BitScanReverse(&index, (unsigned long)(value >> 32))) return (int)index + 33;
    return _BitScanReverse(&index, (unsigned long)value) ? (int)index + 1 : 0;
#else
    return value ? 64 - __builtin_clzll(value) : 0;
#endif
}

/* The number of zeros below the lowest one: 64 for 0. */
LX_INLINE int lx_trailing_zeros(uint64_t value) {
#if defined(_MSC_VER)
    unsigned long index;
    if (_BitScanForward(&index, (unsigned long)value)) return (int)index;
    return _BitScanForward(&index, (unsigned long)(value >> 32)) ? (int)index + 32 : 64;
#else
    return value ? __builtin_ctzll(value) : 64;
#endif
}

/* One of two values, without a branch, for a condition that no processor could predict. */
LX_INLINE uint64_t lx_choose(uint64_t condition, uint64_t if_set, uint64_t otherwise) {
#if defined(__x86_64__) && defined(__GNUC__) && !defined(LX_PORTABLE)
    __asm__("test %1, %1\n\tcmovnz %2, %0" : "+r"(otherwise) : "r"(condition), "r"(if_set) : "cc");
    return otherwise;
#else
    return otherwise ^ ((otherwise ^ if_set) & ((uint64_t)0 - (condition != 0)));
#endif
}

/* Little-endian numbers at any address. */
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define LX_LITTLE(bits, value) __builtin_bswap##bits(value)
#else
#define LX_LITTLE(bits, value) (value)
#endif
#define LX_ACCESS(bits)                                               \
    LX_INLINE uint##bits##_t lx_load##bits(const uint8_t *from) {     \
        uint##bits##_t value;                                         \
        memcpy(&value, from, sizeof value);                           \
        return LX_LITTLE(bits, value);                                \
    }                                                                 \
    LX_INLINE void lx_store##bits(uint8_t *to, uint##bits##_t value) { \
        value = LX_LITTLE(bits, value);                               \
        memcpy(to, &value, sizeof value);                             \
    }
LX_ACCESS(16)
LX_ACCESS(32)
LX_ACCESS(64)

/* A hint: the address need not be valid. */
LX_INLINE void lx_prefetch(const void *address) {
#if !defined(_MSC_VER)
    __builtin_prefetch(address);
#elif defined(_M_X64)
    _mm_prefetch((const char *)address, _MM_HINT_T0);
#else
    (void)address;
#endif
}

/* Whether both the processor and the operating system support AVX2, and the bit instructions that came with it. */
static inline int lx_has_avx2(void) {
#if defined(_MSC_VER) && defined(_M_X64)
    int features[4], extended[4];
    __cpuid(features, 1);
    __cpuidex(extended, 7, 0);
    return (features[2] >> 27 & 3) == 3 && (_xgetbv(0) & 6) == 6 && (extended[1] & 0x128) == 0x128;
#elif defined(__x86_64__)
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
#else
    return 0;
#endif
}

#define LX_HUGE_PAGE ((size_t)2 << 20)

/* Tables that are read at random spend much of their time on address translation otherwise, and new memory on faults.
 * The advice covers whole pages at both ends: a mapping that it split in two could not grow without being copied. */
static inline void lx_advise_huge_pages(void *start, size_t size) {
#if defined(MADV_HUGEPAGE)
    size_t before = (uintptr_t)start % (size_t)sysconf(_SC_PAGESIZE);
    if (size >= LX_HUGE_PAGE) madvise((char *)start - before, before + size, MADV_HUGEPAGE);
#else
    (void)start, (void)size;
#endif
}

/* Under AddressSanitizer, the padding around an aligned allocation must be out of bounds too. */
#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define LX_SANITIZED
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(LX_SANITIZED)
#include <sanitizer/asan_interface.h>
#define lx_forbid(start, size) ASAN_POISON_MEMORY_REGION(start, size)
#else
#define lx_forbid(start, size) ((void)0)
#if defined(__linux__)
#define LX_MAPS
#endif
#endif

#if defined(LX_MAPS)
/* The system clears each new huge page, which takes as long as reading 100 KB of text. So a few are kept for the next
 * call. Such a block holds one huge page, and as much again to align it, which is never touched. */
#define LX_SPARES 2
#define LX_SPARE_SIZE (2 * LX_HUGE_PAGE + 2 * sizeof(void *))

/* Put a block, or NULL, in the place of a spare, and return what was there. */
static inline void *lx_swap_spare(int place, void *block) {
    static void *spares[LX_SPARES];
    return __atomic_exchange_n(&spares[place], block, __ATOMIC_ACQ_REL);
}
#endif

/* glibc keeps large blocks that were freed, and a stream's peak then grows by half. So those are mapped directly. */
static inline void *lx_acquire(size_t size, int zeroed) {
#if defined(LX_MAPS)
    for (int place = 0; size == LX_SPARE_SIZE && !zeroed && place < LX_SPARES; place++) {
        void *spare = lx_swap_spare(place, NULL);
        if (spare) return spare;
    }
    if (size >= LX_HUGE_PAGE) {
        void *block = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        return block == MAP_FAILED ? NULL : block;
    }
#endif
    return zeroed ? calloc(size, 1) : malloc(size);
}

static inline void lx_release(void *block, size_t size) {
#if defined(LX_MAPS)
    for (int place = 0; size == LX_SPARE_SIZE && block && place < LX_SPARES; place++) block = lx_swap_spare(place, block);
    if (size >= LX_HUGE_PAGE) {
        if (block) munmap(block, size);
        return;
    }
#endif
    (void)size;
    free(block);
}

#endif
