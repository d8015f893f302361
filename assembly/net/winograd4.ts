// @ts-nocheck: AssemblyScript, which its own compiler checks
// Winograd's F(4x4, 3x3) at the points 0, 1, -1, 2, -2 and infinity: Y = A'[(G g G') * (B' d B)]A, four channels at
// once. Each 2D transform is a 1D one down the columns into HALFWAY, then along its rows.
import { add, madd, mul, sub } from "../lanes";
import { bias, finish, hasSkip, high, low, skipOffset } from "./finish";

const HALFWAY = <i32> memory.data(36 * 16, 64);

/** G g. @inline */
function weightLine(to: i32, toStep: i32, from: i32, step: i32): void {
  const g0 = v128.load(from), g1 = v128.load(from + step), g2 = v128.load(from + 2 * step);
  const quarter = mul(g0, f32x4.splat(0.25)), half = mul(g1, f32x4.splat(0.5)), sixth = f32x4.splat(1.0 / 6);
  const near = add(g0, g2), far = add(quarter, g2);
  v128.store(to, quarter);
  v128.store(to + toStep, mul(sixth, f32x4.neg(add(near, g1))));
  v128.store(to + 2 * toStep, mul(sixth, sub(g1, near)));
  v128.store(to + 3 * toStep, mul(sixth, add(far, half)));
  v128.store(to + 4 * toStep, mul(sixth, sub(far, half)));
  v128.store(to + 5 * toStep, g2);
}

/** Turns `count` vectors of nine taps into 36 matrices, `step` bytes apart. */
export function transformWeights(to: i32, step: i32, from: i32, count: i32): void {
  for (; count > 0; count--, from += 144, to += 16) {
    for (let i = 0; i < 3; i++) weightLine(HALFWAY + i * 16, 48, from + i * 16, 48);
    for (let i = 0; i < 6; i++) weightLine(to + i * 6 * step, step, HALFWAY + i * 48, 16);
  }
}

/** B' d. @inline */
function inputLine(to: i32, toStep: i32, from: i32, step: i32, two: v128, minusFour: v128): void {
  const d0 = v128.load(from), d1 = v128.load(from += step), d2 = v128.load(from += step);
  const d3 = v128.load(from += step), d4 = v128.load(from += step), d5 = v128.load(from + step);
  const even = sub(d4, d2), odd = sub(d3, d1), nearEven = madd(minusFour, d2, d4), nearOdd = madd(minusFour, d1, d3);
  const farOdd = mul(two, odd);
  v128.store(to, madd(minusFour, sub(d2, d0), even));
  v128.store(to += toStep, add(nearEven, nearOdd));
  v128.store(to += toStep, sub(nearEven, nearOdd));
  v128.store(to += toStep, add(even, farOdd));
  v128.store(to += toStep, sub(even, farOdd));
  v128.store(to + toStep, madd(minusFour, odd, sub(d5, d3)));
}

/** Transforms a patch of 6x6 pixels of `bytes` each into 36 rows, `step` bytes apart. */
export function transformInput(to: i32, step: i32, from: i32, rowStep: i32, bytes: i32): void {
  const two = f32x4.splat(2), minusFour = f32x4.splat(-4);
  for (const end = from + bytes; from < end; from += 16, to += 16) {
    for (let i = 0; i < 6; i++) inputLine(HALFWAY + i * 16, 96, from + i * bytes, rowStep, two, minusFour);
    for (let i = 0; i < 6; i++) inputLine(to + i * 6 * step, step, HALFWAY + i * 96, 16, two, minusFour);
  }
}

/** Transforms 36 rows of sums, `step` bytes apart, into the first `rows` by `columns` pixels of a tile. */
export function transformOutput(
  to: i32,
  rowStep: i32,
  bytes: i32,
  from: i32,
  step: i32,
  rows: i32,
  columns: i32,
): void {
  const two = f32x4.splat(2), four = f32x4.splat(4), eight = f32x4.splat(8), down = 6 * step;
  const skips = hasSkip, offset = skipOffset, least = f32x4.splat(low), most = f32x4.splat(high);
  for (let quad = 0; quad < bytes; quad += 16) {
    for (let half = HALFWAY, top = from + quad; half < HALFWAY + 96; half += 16, top += step) {
      let at = top;
      const m0 = v128.load(at), m1 = v128.load(at += down), m2 = v128.load(at += down);
      const m3 = v128.load(at += down), m4 = v128.load(at += down), m5 = v128.load(at + down);
      const nearEven = add(m1, m2), nearOdd = sub(m1, m2), farEven = add(m3, m4), farOdd = sub(m3, m4);
      v128.store(half, add(add(m0, nearEven), farEven));
      v128.store(half, madd(two, farOdd, nearOdd), 96);
      v128.store(half, madd(four, farEven, nearEven), 192);
      v128.store(half, madd(eight, farOdd, add(nearOdd, m5)), 288);
    }
    const shift = v128.load(bias + quad);
    for (let half = HALFWAY, at = to + quad; half < HALFWAY + rows * 96; half += 96, at += rowStep) {
      // The point 1 enters every output with weight 1, so it carries the bias.
      const m1 = add(v128.load(half, 16), shift), m2 = v128.load(half, 32);
      const m3 = v128.load(half, 48), m4 = v128.load(half, 64);
      const nearEven = add(m1, m2), nearOdd = sub(m1, m2), farEven = add(m3, m4), farOdd = sub(m3, m4);
      finish(at, add(add(v128.load(half), nearEven), farEven), skips, offset, least, most);
      if (columns < 2) continue;
      finish(at + bytes, madd(two, farOdd, nearOdd), skips, offset, least, most);
      if (columns < 3) continue;
      finish(at + 2 * bytes, madd(four, farEven, nearEven), skips, offset, least, most);
      if (columns < 4) continue;
      finish(at + 3 * bytes, madd(eight, farOdd, add(nearOdd, v128.load(half, 80))), skips, offset, least, most);
    }
  }
}
