/* See lanes.h. */
#include <arm_neon.h>

#define LX_LANES_NAME "neon"
#define LX_LANES_NEON

typedef int32x4_t lx_half;

#define lx_half_load vld1q_s32
#define lx_half_store vst1q_s32
#define lx_half_splat vdupq_n_s32
#define lx_half_add vaddq_s32
#define lx_half_subtract vsubq_s32
#define lx_half_and vandq_s32
#define lx_half_xor veorq_s32
#define lx_half_minimum vminq_s32
#define lx_half_maximum vmaxq_s32
#define lx_half_total vaddvq_s32
LX_INLINE lx_half lx_half_shift_left(lx_half a, int bits) { return vshlq_s32(a, vdupq_n_s32(bits)); }
LX_INLINE lx_half lx_half_shift_right(lx_half a, int bits) { return vshlq_s32(a, vdupq_n_s32(-bits)); }
LX_INLINE lx_half lx_half_high_half(lx_half a) { return vreinterpretq_s32_u32(vshrq_n_u32(vreinterpretq_u32_s32(a), 16)); }
LX_INLINE lx_half lx_half_product(lx_half a, lx_half b) { return vmull_s16(vmovn_s32(a), vmovn_s32(b)); }
LX_INLINE lx_half lx_half_square(lx_half a) { return lx_half_high_half(vmulq_s32(a, a)); }

LX_INLINE lx_half lx_half_of(int32_t a, int32_t b, int32_t c, int32_t d) {
    return vsetq_lane_s32(d, vsetq_lane_s32(c, vsetq_lane_s32(b, vdupq_n_s32(a), 1), 2), 3);
}

LX_INLINE lx_half lx_half_quotient(lx_half a, lx_half b) {
    return vcvtq_s32_f32(vdivq_f32(vcvtq_f32_s32(a), vcvtq_f32_s32(b)));
}

LX_INLINE int lx_half_unequal(lx_half a, lx_half b) {
    return vaddvq_s32(vbicq_s32(lx_half_of(1, 2, 4, 8), vreinterpretq_s32_u32(vceqq_s32(a, b))));
}

LX_INLINE lx_half lx_half_weigh(lx_half pairs, int split, int low, int high) {
    uint16x8_t reached = vcgeq_u16(vreinterpretq_u16_s32(pairs), vdupq_n_u16((uint16_t)split));
    uint16x8_t weights = vreinterpretq_u16_s32(vdupq_n_s32(high << 16 | low));
    return vreinterpretq_s32_u32(vpaddlq_u16(vandq_u16(reached, weights)));
}

LX_INLINE void lx_half_load_rows(const uint16_t **rows, lx_half *pairs) {
    lx_half row[4];
    for (int index = 0; index < 4; index++) row[index] = vreinterpretq_s32_u16(vld1q_u16(rows[index]));
    lx_half front02 = vzip1q_s32(row[0], row[2]), back02 = vzip2q_s32(row[0], row[2]);
    lx_half front13 = vzip1q_s32(row[1], row[3]), back13 = vzip2q_s32(row[1], row[3]);
    pairs[0] = vzip1q_s32(front02, front13);
    pairs[1] = vzip2q_s32(front02, front13);
    pairs[2] = vzip1q_s32(back02, back13);
    pairs[3] = vzip2q_s32(back02, back13);
}

#include "lanes_halves.h"
