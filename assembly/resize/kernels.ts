// @ts-nocheck: AssemblyScript, which its own compiler checks
// A separable resampling of interleaved samples, a row at a time and in floats. Every function may read and write up to
// 64 bytes past its row.
import { add, mul } from "../lanes.ts";

/** The memory from here on is the caller's. */
export function heap(): i32 {
  return <i32> __heap_base;
}

/** @inline */
function storeFloats(to: i32, samples: v128): void {
  v128.store(to, f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(samples)));
  v128.store(to, f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_u(samples)), 16);
}

export function toFloats(to: i32, from: i32, count: i32, depth: i32): void {
  const end = to + 4 * count;
  if (depth == 8) { for (; to < end; to += 32, from += 8) storeFloats(to, v128.load8x8_u(from)); }
  else for (; to < end; to += 32, from += 16) storeFloats(to, v128.load(from));
}

/** Rounds and clips. Adding 1.5 × 2²³ rounds a float, and leaves the integer in its low bits. */
export function toSamples(to: i32, from: i32, count: i32, depth: i32): void {
  const shift = f32x4.splat(12582912);
  for (const end = from + 4 * count; from < end; from += 32, to += depth) {
    const low = i32x4.sub(add(v128.load(from), shift), shift), high = i32x4.sub(add(v128.load(from, 16), shift), shift);
    const signed = i16x8.narrow_i32x4_s(low, high);
    v128.store(to, depth == 8 ? i8x16.narrow_i16x8_u(signed, signed) : i16x8.narrow_i32x4_u(low, high));
  }
}

/** Multiplies colours by alpha, in pixels of 2 or 4 `channels`. */
export function premultiply(row: i32, count: i32, channels: i32): void {
  const isAlpha = channels == 2 ? i32x4(0, -1, 0, -1) : i32x4(0, 0, 0, -1);
  for (const end = row + 4 * count; row < end; row += 16) {
    const pixels = v128.load(row);
    v128.store(row, v128.bitselect(pixels, mul(pixels, alphaOf(pixels, channels)), isAlpha));
  }
}

/** Divides colours by alpha. A pixel whose alpha rounds to 0 becomes black. */
export function unpremultiply(row: i32, count: i32, channels: i32): void {
  const isAlpha = channels == 2 ? i32x4(0, -1, 0, -1) : i32x4(0, 0, 0, -1);
  const least = f32x4.splat(0.5), most = f32x4.splat(65535), zero = f32x4.splat(0);
  for (const end = row + 4 * count; row < end; row += 16) {
    const pixels = v128.load(row), alpha = alphaOf(pixels, channels);
    const colours = v128.and(f32x4.pmax(f32x4.pmin(f32x4.div(pixels, alpha), most), zero), f32x4.gt(alpha, least));
    v128.store(row, v128.bitselect(pixels, colours, isAlpha));
  }
}

/** @inline */
function alphaOf(pixels: v128, channels: i32): v128 {
  return channels == 2 ? f32x4.shuffle(pixels, pixels, 1, 1, 3, 3) : f32x4.shuffle(pixels, pixels, 3, 3, 3, 3);
}

/** Adds to `sums` four rows that lie `line` bytes apart, each times its weight. */
export function addRows(sums: i32, rows: i32, line: i32, count: i32, w0: f32, w1: f32, w2: f32, w3: f32): void {
  const a = f32x4.splat(w0), b = f32x4.splat(w1), c = f32x4.splat(w2), d = f32x4.splat(w3);
  for (const end = sums + 4 * count; sums < end; sums += 16, rows += 16) {
    const near = add(mul(a, v128.load(rows)), mul(b, v128.load(rows + line)));
    const far = add(mul(c, v128.load(rows + 2 * line)), mul(d, v128.load(rows + 3 * line)));
    v128.store(sums, add(v128.load(sums), add(near, far)));
  }
}

/**
 * Resamples a row to `width` pixels of `pixel` bytes. For each, `filters` has the offset in bytes of the first pixel that
 * it reads, and then `taps` weights. `taps` is a multiple of 4.
 */
export function resampleRow(to: i32, row: i32, width: i32, pixel: i32, filters: i32, taps: i32): void {
  for (; width > 0; width--, to += pixel) {
    let from = row + load<i32>(filters), sum = f32x4.splat(0);
    filters += 4;
    for (const end = filters + 4 * taps; filters < end; filters += 16, from += 4 * pixel) {
      const w = v128.load(filters);
      const a = mul(f32x4.shuffle(w, w, 0, 0, 0, 0), v128.load(from));
      const b = mul(f32x4.shuffle(w, w, 1, 1, 1, 1), v128.load(from + pixel));
      const c = mul(f32x4.shuffle(w, w, 2, 2, 2, 2), v128.load(from + 2 * pixel));
      const d = mul(f32x4.shuffle(w, w, 3, 3, 3, 3), v128.load(from + 3 * pixel));
      sum = add(sum, add(add(a, b), add(c, d)));
    }
    v128.store(to, sum);
  }
}
