// @ts-nocheck: AssemblyScript, which its own compiler checks
// Between the rows that `lookUp` takes and gives, and interleaved bytes or planes. A pixel has `n` samples.
import { add, madd, mul, transpose } from "../lanes.ts";

const ORDER = memory.data(16, 16);

/** Writes three lines of floats in 0..1 from bytes, and from the fractions that `deband` gave if there are any. */
export function fromBytes(to: i32, line: i32, bytes: i32, fractions: i32, width: i32, n: i32): void {
  const unit = f32x4.splat(1 / <f32> 65280), bias = f32x4.splat(-128 / <f32> 65280);
  for (let c = 0; c < 3; c++, to += line) {
    // An index of 16 or more picks a zero.
    const places = i32x4.add(i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(n)), i32x4.splat(n < 3 ? 0 : c));
    const lowByte = v128.or(places, i32x4.splat(0x7f7f7f00));
    const highByte = v128.or(i32x4.shl(places, 8), i32x4.splat(0x7f7f007f));
    if (fractions) {
      for (let i = 0, at = 0; i < 4 * width; i += 16, at += 4 * n) {
        const levels = v128.swizzle(v128.load(bytes + at), highByte);
        const both = v128.or(levels, v128.swizzle(v128.load(fractions + at), lowByte));
        v128.store(to + i, madd(f32x4.convert_i32x4_s(both), unit, bias));
      }
    } else {
      for (let i = 0, at = bytes; i < 4 * width; i += 16, at += 4 * n) {
        v128.store(to + i, mul(f32x4.convert_i32x4_s(v128.swizzle(v128.load(at), highByte)), unit));
      }
    }
  }
}

/** Adding 1.5 × 2²³ rounds a float, and leaves the integer in its low bits. @inline */
function levelsAt(at: i32, full: v128, shift: v128): v128 {
  return i32x4.sub(add(mul(v128.load(at), full), shift), shift);
}

/** Rounds colours of four floats each into `to`, and takes any alpha from `original`. */
export function toBytes(to: i32, colours: i32, original: i32, width: i32, n: i32): void {
  for (let pixel = 0, channels = n < 3 ? 1 : 3; pixel < 4; pixel++) {
    for (let c = 0; c < n; c++) store<i8>(ORDER + n * pixel + c, c < channels ? 4 * pixel + c : 127);
  }
  const order = v128.load(ORDER), isAlpha = i8x16.eq(order, i8x16.splat(127));
  const full = f32x4.splat(255), shift = f32x4.splat(12582912);
  for (let at = 0; at < n * width; at += 4 * n, colours += 64) {
    const low = i16x8.narrow_i32x4_s(levelsAt(colours, full, shift), levelsAt(colours + 16, full, shift));
    const high = i16x8.narrow_i32x4_s(levelsAt(colours + 32, full, shift), levelsAt(colours + 48, full, shift));
    const packed = v128.swizzle(i8x16.narrow_i16x8_u(low, high), order);
    v128.store(to + at, v128.or(packed, v128.and(v128.load(original + at), isAlpha)));
  }
}

/** Writes four lines from colours of four floats each. */
export function toLines(to: i32, line: i32, colours: i32, width: i32): void {
  for (let i = 0; i < 4 * width; i += 16) transpose(to + i, line, colours + 4 * i, 16);
}
