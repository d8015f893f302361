// @ts-nocheck: AssemblyScript, which its own compiler checks
// The matrix product under every convolution.
import { madd } from "../lanes.ts";

/** Rows of A in one block of registers. Each takes two of x86's sixteen, and unfused arithmetic needs a spare. */
const ROWS = ASC_FEATURE_RELAXED_SIMD ? 6 : 4;

/** A block of A is copied here, so many columns at a time. Deno checks the bounds of every load but one from a constant address. */
const COLUMNS = 64, LINE = 4 * COLUMNS;
const BLOCK = <i32> memory.data(6 * LINE, 64);

/** @inline */
function copyBlock(a: i32, aStep: i32, count: i32): void {
  for (let at = 0; at < 4 * count; at += 16) {
    let from = a + at;
    /** @unroll */
    for (let row = 0; row < 6; row++) {
      if (row < ROWS) v128.store(at, v128.load(from), BLOCK + row * LINE), from += aStep;
    }
  }
}

/** Multiplies `count` columns of BLOCK by as many rows of one panel. The product is stored at `c`, or added to it. @inline */
function multiplyBlock(c: i32, cStep: i32, weights: i32, count: i32, adds: bool): void {
  const zero = f32x4.splat(0);
  let l0 = zero, l1 = zero, l2 = zero, l3 = zero, l4 = zero, l5 = zero;
  let r0 = zero, r1 = zero, r2 = zero, r3 = zero, r4 = zero, r5 = zero;
  let left: v128, right: v128, x: v128;
  if (adds) {
    let from = c;
    l0 = v128.load(from), r0 = v128.load(from, 16);
    from += cStep, l1 = v128.load(from), r1 = v128.load(from, 16);
    from += cStep, l2 = v128.load(from), r2 = v128.load(from, 16);
    from += cStep, l3 = v128.load(from), r3 = v128.load(from, 16);
    if (ROWS > 4) from += cStep, l4 = v128.load(from), r4 = v128.load(from, 16);
    if (ROWS > 5) from += cStep, l5 = v128.load(from), r5 = v128.load(from, 16);
  }
  /** @unroll */
  for (let k = 0; k < 64; k++) {
    if (k % 4 == 0) { if (k == count) break; }
    left = v128.load(weights), right = v128.load(weights, 16), weights += 32;
    x = v128.load32_splat(BLOCK + 4 * k), l0 = madd(x, left, l0), r0 = madd(x, right, r0);
    x = v128.load32_splat(BLOCK + 4 * k + LINE), l1 = madd(x, left, l1), r1 = madd(x, right, r1);
    x = v128.load32_splat(BLOCK + 4 * k + 2 * LINE), l2 = madd(x, left, l2), r2 = madd(x, right, r2);
    x = v128.load32_splat(BLOCK + 4 * k + 3 * LINE), l3 = madd(x, left, l3), r3 = madd(x, right, r3);
    if (ROWS > 4) x = v128.load32_splat(BLOCK + 4 * k + 4 * LINE), l4 = madd(x, left, l4), r4 = madd(x, right, r4);
    if (ROWS > 5) x = v128.load32_splat(BLOCK + 4 * k + 5 * LINE), l5 = madd(x, left, l5), r5 = madd(x, right, r5);
  }
  v128.store(c, l0), v128.store(c, r0, 16);
  c += cStep, v128.store(c, l1), v128.store(c, r1, 16);
  c += cStep, v128.store(c, l2), v128.store(c, r2, 16);
  c += cStep, v128.store(c, l3), v128.store(c, r3, 16);
  if (ROWS > 4) c += cStep, v128.store(c, l4), v128.store(c, r4, 16);
  if (ROWS > 5) c += cStep, v128.store(c, l5), v128.store(c, r5, 16);
}

/**
 * C = A B. Rows of A and C lie `aStep` and `cStep` bytes apart, and are read and written in whole blocks of ROWS.
 * B is `panels` matrices of `depth` rows by 8 columns, and `depth` is a multiple of 4.
 */
export function multiply(c: i32, cStep: i32, a: i32, aStep: i32, b: i32, rows: i32, depth: i32, panels: i32): void {
  for (let row = 0; row < rows; row += ROWS, a += ROWS * aStep, c += ROWS * cStep) {
    for (let first = 0; first < depth; first += COLUMNS) {
      const count = min(COLUMNS, depth - first);
      copyBlock(a + 4 * first, aStep, count);
      for (let to = c, weights = b + 32 * first; to < c + 32 * panels; to += 32, weights += 32 * depth) {
        multiplyBlock(to, cStep, weights, count, first > 0);
      }
    }
  }
}
