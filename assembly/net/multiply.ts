// @ts-nocheck: AssemblyScript, which its own compiler checks
// The matrix product under every convolution.
import { madd } from "../lanes.ts";

/** Rows of A in one block of registers. Each takes two of x86's sixteen, and unfused arithmetic needs a spare. */
const ROWS = ASC_FEATURE_RELAXED_SIMD ? 6 : 4;

/**
 * C = A B. Rows of A and C lie `aStep` and `cStep` bytes apart, and are read and written in whole blocks of ROWS.
 * B is `panels` matrices of `depth` rows by 8 columns, and `depth` is a multiple of 4.
 */
export function multiply(c: i32, cStep: i32, a: i32, aStep: i32, b: i32, rows: i32, depth: i32, panels: i32): void {
  for (let panel = 0; panel < panels; panel++, b += depth * 32, c += 32) {
    for (let row = 0; row < rows; row += ROWS) {
      const zero = f32x4.splat(0);
      let l0 = zero, l1 = zero, l2 = zero, l3 = zero, l4 = zero, l5 = zero;
      let r0 = zero, r1 = zero, r2 = zero, r3 = zero, r4 = zero, r5 = zero;
      let a0 = a + row * aStep, weights = b;
      const end = b + depth * 32;
      do {
        const a1 = a0 + aStep, a2 = a1 + aStep, a3 = a2 + aStep, a4 = a3 + aStep, a5 = a4 + aStep;
        let left: v128, right: v128, x: v128;
        left = v128.load(weights, 0), right = v128.load(weights, 16);
        x = v128.load32_splat(a0, 0), l0 = madd(x, left, l0), r0 = madd(x, right, r0);
        x = v128.load32_splat(a1, 0), l1 = madd(x, left, l1), r1 = madd(x, right, r1);
        x = v128.load32_splat(a2, 0), l2 = madd(x, left, l2), r2 = madd(x, right, r2);
        x = v128.load32_splat(a3, 0), l3 = madd(x, left, l3), r3 = madd(x, right, r3);
        if (ROWS > 4) x = v128.load32_splat(a4, 0), l4 = madd(x, left, l4), r4 = madd(x, right, r4);
        if (ROWS > 5) x = v128.load32_splat(a5, 0), l5 = madd(x, left, l5), r5 = madd(x, right, r5);
        left = v128.load(weights, 32), right = v128.load(weights, 48);
        x = v128.load32_splat(a0, 4), l0 = madd(x, left, l0), r0 = madd(x, right, r0);
        x = v128.load32_splat(a1, 4), l1 = madd(x, left, l1), r1 = madd(x, right, r1);
        x = v128.load32_splat(a2, 4), l2 = madd(x, left, l2), r2 = madd(x, right, r2);
        x = v128.load32_splat(a3, 4), l3 = madd(x, left, l3), r3 = madd(x, right, r3);
        if (ROWS > 4) x = v128.load32_splat(a4, 4), l4 = madd(x, left, l4), r4 = madd(x, right, r4);
        if (ROWS > 5) x = v128.load32_splat(a5, 4), l5 = madd(x, left, l5), r5 = madd(x, right, r5);
        left = v128.load(weights, 64), right = v128.load(weights, 80);
        x = v128.load32_splat(a0, 8), l0 = madd(x, left, l0), r0 = madd(x, right, r0);
        x = v128.load32_splat(a1, 8), l1 = madd(x, left, l1), r1 = madd(x, right, r1);
        x = v128.load32_splat(a2, 8), l2 = madd(x, left, l2), r2 = madd(x, right, r2);
        x = v128.load32_splat(a3, 8), l3 = madd(x, left, l3), r3 = madd(x, right, r3);
        if (ROWS > 4) x = v128.load32_splat(a4, 8), l4 = madd(x, left, l4), r4 = madd(x, right, r4);
        if (ROWS > 5) x = v128.load32_splat(a5, 8), l5 = madd(x, left, l5), r5 = madd(x, right, r5);
        left = v128.load(weights, 96), right = v128.load(weights, 112);
        x = v128.load32_splat(a0, 12), l0 = madd(x, left, l0), r0 = madd(x, right, r0);
        x = v128.load32_splat(a1, 12), l1 = madd(x, left, l1), r1 = madd(x, right, r1);
        x = v128.load32_splat(a2, 12), l2 = madd(x, left, l2), r2 = madd(x, right, r2);
        x = v128.load32_splat(a3, 12), l3 = madd(x, left, l3), r3 = madd(x, right, r3);
        if (ROWS > 4) x = v128.load32_splat(a4, 12), l4 = madd(x, left, l4), r4 = madd(x, right, r4);
        if (ROWS > 5) x = v128.load32_splat(a5, 12), l5 = madd(x, left, l5), r5 = madd(x, right, r5);
        a0 += 16, weights += 128;
      } while (weights < end);
      let to = c + row * cStep;
      v128.store(to, l0), v128.store(to, r0, 16);
      to += cStep, v128.store(to, l1), v128.store(to, r1, 16);
      to += cStep, v128.store(to, l2), v128.store(to, r2, 16);
      to += cStep, v128.store(to, l3), v128.store(to, r3, 16);
      if (ROWS > 4) to += cStep, v128.store(to, l4), v128.store(to, r4, 16);
      if (ROWS > 5) to += cStep, v128.store(to, l5), v128.store(to, r5, 16);
    }
  }
}
