// @ts-nocheck: AssemblyScript, which its own compiler checks
// Where 8-bit samples lie on a gentle slope, the mean of the 16x16 around them is nearer the light than they are.
// Samples are interleaved, with `n` to a pixel.

/** Adds a row of bytes to the 16-bit sums of the columns, and takes another away. */
export function addToColumns(sums: i32, entering: i32, leaving: i32, count: i32): void {
  for (let i = 0; i < count; i += 16, sums += 32) {
    const low = i16x8.sub(v128.load8x8_u(entering + i), v128.load8x8_u(leaving + i));
    const high = i16x8.sub(v128.load8x8_u(entering + i, 8), v128.load8x8_u(leaving + i, 8));
    v128.store(sums, i16x8.add(v128.load(sums), low));
    v128.store(sums, i16x8.add(v128.load(sums, 16), high), 16);
  }
}

/** @inline */
function sumOfFour(at: i32, step: i32): v128 {
  const next = at + 2 * step;
  return i16x8.add(i16x8.add(v128.load(at), v128.load(at + step)), i16x8.add(v128.load(next), v128.load(next + step)));
}

/** The way from a sample to the mean, in 256ths of a level. Past half a level it falls, to 0 at a whole one. @inline */
function towardMean(sum: v128, samples: v128, half: v128, whole: v128): v128 {
  const difference = i16x8.sub(sum, i16x8.shl(samples, 8));
  const near = i16x8.max_s(i16x8.neg(half), i16x8.min_s(half, difference));
  return i16x8.sub(i16x8.add(near, near), i16x8.max_s(i16x8.neg(whole), i16x8.min_s(whole, difference)));
}

/**
 * Writes for each sample of `row` the 256ths of a level to add, plus 128. That is at most half a level, so the sample
 * still rounds to what was stored, and it is none where the samples two pixels away differ by more than a level.
 * `sums` starts 8 pixels before the rows. `fours` is scratch.
 */
export function deband(to: i32, above: i32, row: i32, below: i32, sums: i32, fours: i32, count: i32, n: i32): void {
  for (let i = 0; i < 2 * (count + 12 * n); i += 32) {
    v128.store(fours + i, sumOfFour(sums + i, 2 * n));
    v128.store(fours + i, sumOfFour(sums + i + 16, 2 * n), 16);
  }
  const half = i16x8.splat(127), whole = i16x8.splat(254), one = i8x16.splat(1), middle = i8x16.splat(-128);
  for (let i = 0; i < count; i += 16, fours += 32) {
    const low = towardMean(sumOfFour(fours, 8 * n), v128.load8x8_u(row + i), half, whole);
    const high = towardMean(sumOfFour(fours + 16, 8 * n), v128.load8x8_u(row + i, 8), half, whole);
    const a = v128.load(above + i), b = v128.load(below + i);
    const c = v128.load(row + i - 2 * n), d = v128.load(row + i + 2 * n);
    const most = i8x16.max_u(i8x16.max_u(a, b), i8x16.max_u(c, d));
    const least = i8x16.min_u(i8x16.min_u(a, b), i8x16.min_u(c, d));
    const isFlat = i8x16.le_u(i8x16.sub(most, least), one);
    v128.store(to + i, v128.xor(v128.and(i8x16.narrow_i16x8_s(low, high), isFlat), middle));
  }
}
