// @ts-nocheck: AssemblyScript, which its own compiler checks
// Winograd's F(6x6, 3x3) at the points 0, ±1, ±2, ±1/2 and infinity: Y = A'[(G g G') * (B' d B)]A, four channels at
// once. Each 2D transform is a 1D one down the columns into HALFWAY, then along its rows. They are written out
// because an engine that checks bounds, as Deno's does, skips the check at a constant address.
import { add, madd, mul, nmadd, sub } from "../lanes.ts";
import { bias, finish, hasSkip, high, low, skipOffset } from "./finish.ts";

const HALFWAY = <i32> memory.data(64 * 16, 64);

// V8 builds a constant vector anew at each use, in three instructions; a load takes one.
const POWERS_OF_TWO = <i32> memory.data<f32>([0.25, 0.5, 1, 2, 4, 8, 16, 32]);
const INPUT_FACTORS = <i32> memory.data<f32>([5.25, 2.25]);
const WEIGHT_FACTORS = <i32> memory.data<f32>([-2.0 / 9, 1.0 / 90, 2.0 / 90]);

/** @inline */
function factor(table: i32, index: i32): v128 {
  return v128.load32_splat(table + 4 * index);
}

/** @inline */
function twoTo(power: i32): v128 {
  return factor(POWERS_OF_TWO, power + 2);
}

/** G g, for the three taps `step` bytes apart. @inline */
function weightLine(to: i32, toStep: i32, from: i32, step: i32): void {
  const g0 = v128.load(from), g1 = v128.load(from + step), g2 = v128.load(from + 2 * step);
  const near = factor(WEIGHT_FACTORS, 0), far = factor(WEIGHT_FACTORS, 1), twice = factor(WEIGHT_FACTORS, 2);
  const one = mul(near, add(g0, g2)), two = mul(far, madd(twoTo(2), g2, g0));
  const half = mul(twice, madd(twoTo(-2), g2, g0));
  v128.store(to, g0);
  v128.store(to += toStep, madd(near, g1, one)), v128.store(to += toStep, nmadd(near, g1, one));
  v128.store(to += toStep, madd(twice, g1, two)), v128.store(to += toStep, nmadd(twice, g1, two));
  v128.store(to += toStep, madd(far, g1, half)), v128.store(to += toStep, nmadd(far, g1, half));
  v128.store(to + toStep, g2);
}

/** Turns `count` vectors of nine taps into 64 matrices, `step` bytes apart. */
export function transformWeights(to: i32, step: i32, from: i32, count: i32): void {
  for (; count > 0; count--, from += 144, to += 16) {
    weightLine(HALFWAY, 48, from, 48), weightLine(HALFWAY + 16, 48, from + 16, 48);
    weightLine(HALFWAY + 32, 48, from + 32, 48);
    for (let i = 0; i < 8; i++) weightLine(to + i * 8 * step, step, HALFWAY + i * 48, 16);
  }
}

/** B' d, for the eight samples `step` bytes apart. @inline */
function inputLine(to: i32, toStep: i32, from: i32, step: i32): void {
  const d0 = v128.load(from), d1 = v128.load(from += step), d2 = v128.load(from += step);
  const d3 = v128.load(from += step), d4 = v128.load(from += step), d5 = v128.load(from += step);
  const d6 = v128.load(from += step), outer = factor(INPUT_FACTORS, 0), inner = factor(INPUT_FACTORS, 1);
  const evenLow = sub(d4, d2), evenHigh = sub(d6, d4), oddLow = sub(d3, d1), oddHigh = sub(d5, d3);
  v128.store(to, madd(outer, evenLow, sub(d0, d6)));
  const last = nmadd(outer, oddHigh, sub(v128.load(from + step), d1));
  let even = nmadd(inner, d4, sub(evenHigh, evenLow));
  let odd = nmadd(inner, d3, sub(oddHigh, oddLow));
  v128.store(to += toStep, add(even, odd)), v128.store(to += toStep, sub(even, odd));
  even = nmadd(twoTo(-2), evenLow, evenHigh), odd = nmadd(twoTo(-2), oddLow, oddHigh);
  odd = add(odd, odd);
  v128.store(to += toStep, add(even, odd)), v128.store(to += toStep, sub(even, odd));
  even = nmadd(twoTo(2), evenLow, evenHigh), odd = nmadd(twoTo(2), oddLow, oddHigh);
  odd = mul(twoTo(-1), odd);
  v128.store(to += toStep, add(even, odd)), v128.store(to += toStep, sub(even, odd));
  v128.store(to + toStep, last);
}

/** Transforms a patch of 8x8 pixels of `bytes` each into 64 rows, `step` bytes apart. */
export function transformInput(to: i32, step: i32, from: i32, rowStep: i32, bytes: i32): void {
  const down = 8 * step;
  for (const end = from + bytes; from < end; from += 16, to += 16) {
    let at = from;
    inputLine(HALFWAY, 128, at, rowStep), inputLine(HALFWAY + 16, 128, at += bytes, rowStep);
    inputLine(HALFWAY + 32, 128, at += bytes, rowStep), inputLine(HALFWAY + 48, 128, at += bytes, rowStep);
    inputLine(HALFWAY + 64, 128, at += bytes, rowStep), inputLine(HALFWAY + 80, 128, at += bytes, rowStep);
    inputLine(HALFWAY + 96, 128, at += bytes, rowStep), inputLine(HALFWAY + 112, 128, at + bytes, rowStep);
    inputLine(at = to, step, HALFWAY, 16), inputLine(at += down, step, HALFWAY + 128, 16);
    inputLine(at += down, step, HALFWAY + 256, 16), inputLine(at += down, step, HALFWAY + 384, 16);
    inputLine(at += down, step, HALFWAY + 512, 16), inputLine(at += down, step, HALFWAY + 640, 16);
    inputLine(at += down, step, HALFWAY + 768, 16), inputLine(at + down, step, HALFWAY + 896, 16);
  }
}

/** A' m, for the eight sums `step` bytes apart, into a column of HALFWAY. @inline */
function outputColumn(to: i32, from: i32, step: i32): void {
  const m0 = v128.load(from), m1 = v128.load(from += step), m2 = v128.load(from += step);
  const e1 = add(m1, m2), o1 = sub(m1, m2), m3 = v128.load(from += step), m4 = v128.load(from += step);
  const e2 = add(m3, m4), o2 = sub(m3, m4), m5 = v128.load(from += step), m6 = v128.load(from += step);
  const e3 = add(m5, m6), o3 = sub(m5, m6);
  v128.store(to, weigh(add(m0, e1), 0, e2, 5, e3)), v128.store(to + 128, weigh(o1, 1, o2, 4, o3));
  v128.store(to + 256, weigh(e1, 2, e2, 3, e3)), v128.store(to + 384, weigh(o1, 3, o2, 2, o3));
  v128.store(to + 512, weigh(e1, 4, e2, 1, e3));
  v128.store(to + 640, weigh(add(o1, v128.load(from + step)), 5, o2, 0, o3));
}

/** a + 2^p b + 2^q c. @inline */
function weigh(a: v128, p: i32, b: v128, q: i32, c: v128): v128 {
  const sum = p == 0 ? add(b, a) : madd(twoTo(p), b, a);
  return q == 0 ? add(c, sum) : madd(twoTo(q), c, sum);
}

/** Transforms 64 rows of sums, `step` bytes apart, into the first `rows` by `columns` pixels of a tile. */
export function transformOutput(
  to: i32,
  rowStep: i32,
  bytes: i32,
  from: i32,
  step: i32,
  rows: i32,
  columns: i32,
): void {
  const down = 8 * step, skips = hasSkip, offset = skipOffset, least = f32x4.splat(low), most = f32x4.splat(high);
  for (let quad = 0; quad < bytes; quad += 16) {
    let top = from + quad;
    outputColumn(HALFWAY, top, down), outputColumn(HALFWAY + 16, top += step, down);
    outputColumn(HALFWAY + 32, top += step, down), outputColumn(HALFWAY + 48, top += step, down);
    outputColumn(HALFWAY + 64, top += step, down), outputColumn(HALFWAY + 80, top += step, down);
    outputColumn(HALFWAY + 96, top += step, down), outputColumn(HALFWAY + 112, top + step, down);
    const shift = v128.load(bias + quad);
    let row = to + quad;
    /** @unroll */
    for (let y = 0; y < 6; y++) {
      if (y == rows) break;
      const m = HALFWAY + 128 * y;
      // The point 1 enters every output with weight 1, so it carries the bias.
      const m1 = add(v128.load(m, 16), shift), m2 = v128.load(m, 32);
      const e1 = add(m1, m2), o1 = sub(m1, m2), m3 = v128.load(m, 48), m4 = v128.load(m, 64);
      const e2 = add(m3, m4), o2 = sub(m3, m4), m5 = v128.load(m, 80), m6 = v128.load(m, 96);
      const e3 = add(m5, m6), o3 = sub(m5, m6);
      let at = row;
      row += rowStep;
      finish(at, weigh(add(v128.load(m), e1), 0, e2, 5, e3), skips, offset, least, most);
      if (columns > 1) finish(at += bytes, weigh(o1, 1, o2, 4, o3), skips, offset, least, most);
      if (columns > 2) finish(at += bytes, weigh(e1, 2, e2, 3, e3), skips, offset, least, most);
      if (columns > 3) finish(at += bytes, weigh(o1, 3, o2, 2, o3), skips, offset, least, most);
      if (columns > 4) finish(at += bytes, weigh(e1, 4, e2, 1, e3), skips, offset, least, most);
      if (columns > 5) finish(at + bytes, weigh(add(o1, v128.load(m, 112)), 5, o2, 0, o3), skips, offset, least, most);
    }
  }
}
