// @ts-nocheck: AssemblyScript, which its own compiler checks
// The forward DCT of Arai, Agui and Nakajima, four columns at once, and the quantising of its result.
import { add, mul, sub, transpose } from "../lanes.ts";

const DOWN = <i32> memory.data(256, 16), TURNED = <i32> memory.data(256, 16);
const FACTORS = <i32> memory.data<f32>([0.707106781, 0.382683433, 0.5411961, 1.306562965, 12582912]);

/** The last block's 64 levels of 16 bits, column by column. */
export const LEVELS = <i32> memory.data(128, 16);

/** @inline */
function factor(index: i32): v128 {
  return v128.load32_splat(FACTORS + 4 * index);
}

/** Transforms eight rows that lie `step` bytes apart. Each output is left with a gain, which the scales take out. @inline */
function columns(to: i32, from: i32, step: i32): void {
  const v0 = v128.load(from), v1 = v128.load(from + step), v2 = v128.load(from + 2 * step);
  const v3 = v128.load(from + 3 * step), v4 = v128.load(from + 4 * step), v5 = v128.load(from + 5 * step);
  const v6 = v128.load(from + 6 * step), v7 = v128.load(from + 7 * step);
  const s0 = add(v0, v7), s1 = add(v1, v6), s2 = add(v2, v5), s3 = add(v3, v4);
  const d0 = sub(v0, v7), d1 = sub(v1, v6), d2 = sub(v2, v5), d3 = sub(v3, v4);
  const outer = add(s0, s3), inner = add(s1, s2), slope = sub(s0, s3), turn = mul(add(sub(s1, s2), slope), factor(0));
  v128.store(to, add(outer, inner)), v128.store(to + 128, sub(outer, inner));
  v128.store(to + 64, add(slope, turn)), v128.store(to + 192, sub(slope, turn));
  const last = add(d3, d2), first = add(d1, d0), middle = mul(add(d2, d1), factor(0));
  const shared = mul(sub(last, first), factor(1));
  const low = add(mul(last, factor(2)), shared), high = add(mul(first, factor(3)), shared);
  v128.store(to + 32, add(add(d0, middle), high)), v128.store(to + 224, sub(add(d0, middle), high));
  v128.store(to + 160, add(sub(d0, middle), low)), v128.store(to + 96, sub(sub(d0, middle), low));
}

/** Adding 1.5 × 2²³ rounds a float, and leaves the integer in its low bits. @inline */
function rounded(at: i32, scales: i32): v128 {
  return i32x4.sub(add(mul(v128.load(DOWN + at), v128.load(scales + at)), factor(4)), factor(4));
}

/** Fills LEVELS from a block whose rows lie 64 bytes apart. `scales` has a float for each level. */
export function quantise(block: i32, scales: i32): void {
  columns(DOWN, block, 64), columns(DOWN + 16, block + 16, 64);
  transpose(TURNED, 32, DOWN, 32), transpose(TURNED + 128, 32, DOWN + 16, 32);
  transpose(TURNED + 16, 32, DOWN + 128, 32), transpose(TURNED + 144, 32, DOWN + 144, 32);
  columns(DOWN, TURNED, 32), columns(DOWN + 16, TURNED + 16, 32);
  for (let at: i32 = 0; at < 256; at += 32) {
    v128.store(LEVELS + (at >> 1), i16x8.narrow_i32x4_s(rounded(at, scales), rounded(at + 16, scales)));
  }
}
