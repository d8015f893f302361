// @ts-nocheck: AssemblyScript, which its own compiler checks
// The inverse DCT as two products with a matrix of 13-bit integers, with two spare bits between them: the rounding of
// libjpeg's default. idct_basis.ts gives the matrices, and the order of a block's columns.

const BETWEEN = <i32> memory.data(128, 16);
/** The second is 128.5 in the output: the level shift and the rounding. */
const ROUNDINGS = <i32> memory.data<i32>([1 << 10, 257 << 17]);

/** @inline */
function dequantised(block: i32, steps: i32, row: i32): v128 {
  return i16x8.mul(v128.load(block + 16 * row), v128.load(steps + 16 * row));
}

/** @inline */
function pairLow(a: v128, b: v128): v128 {
  return i16x8.shuffle(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

/** @inline */
function pairHigh(a: v128, b: v128): v128 {
  return i16x8.shuffle(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}

/** @inline */
function dots(a: v128, b: v128, c: v128, d: v128): v128 {
  return i32x4.add(i32x4.dot_i16x8_s(a, b), i32x4.dot_i16x8_s(c, d));
}

/** Fills `rows` rows of BETWEEN. Even frequencies add to a row and its mirror image alike, and odd ones change sign. @inline */
function transformColumns(block: i32, steps: i32, basis: i32, rows: i32): void {
  let a = dequantised(block, steps, 0), b = dequantised(block, steps, 2);
  const low02 = pairLow(a, b), high02 = pairHigh(a, b);
  a = dequantised(block, steps, 4), b = dequantised(block, steps, 6);
  const low46 = pairLow(a, b), high46 = pairHigh(a, b);
  a = dequantised(block, steps, 1), b = dequantised(block, steps, 3);
  const low13 = pairLow(a, b), high13 = pairHigh(a, b);
  a = dequantised(block, steps, 5), b = dequantised(block, steps, 7);
  const low57 = pairLow(a, b), high57 = pairHigh(a, b);
  for (let top: i32 = 0, bottom = 16 * rows - 16; top <= bottom; top += 16, bottom -= 16, basis += 4) {
    a = v128.load32_splat(basis), b = v128.load32_splat(basis, 16);
    const half = v128.load32_splat(ROUNDINGS);
    const evenLow = i32x4.add(dots(low02, a, low46, b), half), evenHigh = i32x4.add(dots(high02, a, high46, b), half);
    a = v128.load32_splat(basis, 32), b = v128.load32_splat(basis, 48);
    const oddLow = dots(low13, a, low57, b), oddHigh = dots(high13, a, high57, b);
    a = i32x4.shr_s(i32x4.add(evenLow, oddLow), 11), b = i32x4.shr_s(i32x4.add(evenHigh, oddHigh), 11);
    v128.store(top, i16x8.narrow_i32x4_s(a, b), BETWEEN);
    a = i32x4.shr_s(i32x4.sub(evenLow, oddLow), 11), b = i32x4.shr_s(i32x4.sub(evenHigh, oddHigh), 11);
    v128.store(bottom, i16x8.narrow_i32x4_s(a, b), BETWEEN);
  }
}

/** Writes 8 samples of each row. Of a narrower block, the next block overwrites those that are too many. @inline */
function transformRows(to: i32, stride: i32, basis: i32, rows: i32): void {
  const by02 = v128.load(basis), by46 = v128.load(basis, 16), by13 = v128.load(basis, 32), by57 = v128.load(basis, 48);
  const middle = v128.load32_splat(ROUNDINGS, 4);
  for (let at: i32 = 0; at < 16 * rows; at += 16, to += stride) {
    const row = v128.load(at, BETWEEN);
    const sum = dots(i32x4.shuffle(row, row, 0, 0, 0, 0), by02, i32x4.shuffle(row, row, 1, 1, 1, 1), by46);
    const odd = dots(i32x4.shuffle(row, row, 2, 2, 2, 2), by13, i32x4.shuffle(row, row, 3, 3, 3, 3), by57);
    const even = i32x4.add(sum, middle), right = i32x4.shr_s(i32x4.sub(even, odd), 18);
    const samples = i16x8.narrow_i32x4_s(
      i32x4.shr_s(i32x4.add(even, odd), 18),
      i32x4.shuffle(right, right, 3, 2, 1, 0),
    );
    v128.store64_lane(to, i8x16.narrow_i16x8_u(samples, samples), 0);
  }
}

/** Turns a row of `count` blocks into `width` by `height` samples each, by the bases `across` and `down`. */
export function inverseDct(
  to: i32,
  stride: i32,
  blocks: i32,
  count: i32,
  steps: i32,
  width: i32,
  height: i32,
  across: i32,
  down: i32,
): void {
  for (; count > 0; count--, blocks += 128, to += width) {
    transformColumns(blocks, steps, down, height);
    transformRows(to, stride, across, height);
  }
}
