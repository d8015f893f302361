// @ts-nocheck: AssemblyScript, which its own compiler checks
// Copies between planes that may be flipped or transposed. Steps are in bytes.
import { add, mul, storeTransposed } from "../lanes.ts";

/** The four floats from `at` on in the direction `step`, which is 4 or -4. @inline */
function loadFour(at: i32, step: i32): v128 {
  if (step > 0) return v128.load(at);
  const four = v128.load(at - 12);
  return f32x4.shuffle(four, four, 3, 2, 1, 0);
}

/**
 * to[y][x] = gain × from[y × yStep + x × xStep] + offset, for `rows` rows of `count` floats that lie `toStep` apart.
 * One of `xStep` and `yStep` is 4 or -4.
 */
export function copyPlane(
  to: i32,
  toStep: i32,
  from: i32,
  xStep: i32,
  yStep: i32,
  count: i32,
  rows: i32,
  gain: f32,
  offset: f32,
): void {
  const G = f32x4.splat(gain), O = f32x4.splat(offset), along = abs(xStep) == 4;
  const wholeCount = count & ~3, wholeRows = along ? rows : rows & ~3;
  for (let y: i32 = 0; y < wholeRows; y += along ? 1 : 4) {
    let at = from + y * yStep, target = to + y * toStep;
    const end = target + 4 * wholeCount;
    if (along) {
      for (; target < end; target += 16, at += 4 * xStep) v128.store(target, add(mul(G, loadFour(at, xStep)), O));
    }
    for (; target < end; target += 16, at += 4 * xStep) {
      const a = add(mul(G, loadFour(at, yStep)), O), b = add(mul(G, loadFour(at + xStep, yStep)), O);
      const c = add(mul(G, loadFour(at + 2 * xStep, yStep)), O), d = add(mul(G, loadFour(at + 3 * xStep, yStep)), O);
      storeTransposed(target, toStep, a, b, c, d);
    }
  }
  for (let y: i32 = 0; y < rows; y++) {
    for (let x = y < wholeRows ? wholeCount : 0; x < count; x++) {
      store<f32>(to + y * toStep + 4 * x, gain * load<f32>(from + y * yStep + x * xStep) + offset);
    }
  }
}
