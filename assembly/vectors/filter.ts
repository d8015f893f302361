// @ts-nocheck: AssemblyScript, which its own compiler checks
// The two passes of a separable filter. Each new sample has `taps` sources, by index, and as many weights.
import { add, mul, transpose } from "../lanes.ts";

/** Adds weighted rows of a plane to one row. `taps` is a multiple of 4. */
export function addRows(to: i32, plane: i32, width: i32, taps: i32, sources: i32, weights: i32): void {
  const step = width * 4, whole = step & ~15;
  for (const end = sources + 4 * taps; sources < end; sources += 16, weights += 16) {
    const a = plane + load<i32>(sources) * step, b = plane + load<i32>(sources, 4) * step;
    const c = plane + load<i32>(sources, 8) * step, d = plane + load<i32>(sources, 12) * step;
    const p = load<f32>(weights), q = load<f32>(weights, 4), r = load<f32>(weights, 8), s = load<f32>(weights, 12);
    const P = f32x4.splat(p), Q = f32x4.splat(q), R = f32x4.splat(r), S = f32x4.splat(s);
    for (let i: i32 = 0; i < whole; i += 16) {
      const first = add(mul(P, v128.load(a + i)), mul(Q, v128.load(b + i)));
      const second = add(mul(R, v128.load(c + i)), mul(S, v128.load(d + i)));
      v128.store(to + i, add(v128.load(to + i), add(first, second)));
    }
    for (let i = whole; i < step; i += 4) {
      const first = p * load<f32>(a + i) + q * load<f32>(b + i), second = r * load<f32>(c + i) + s * load<f32>(d + i);
      store<f32>(to + i, load<f32>(to + i) + (first + second));
    }
  }
}

/** Filters along four rows of `width`, into four of `count`. `scratch` holds 4 × (width + 3) floats. */
export function filterFourRows(
  to: i32,
  count: i32,
  from: i32,
  width: i32,
  taps: i32,
  sources: i32,
  weights: i32,
  scratch: i32,
): void {
  for (let x: i32 = 0; x < width; x += 4) transpose(scratch + x * 16, 16, from + x * 4, width * 4);
  const step = count * 4;
  for (const last = to + step; to < last; to += 4) {
    let even = f32x4.splat(0), odd = even;
    for (const end = sources + 4 * taps; sources < end; sources += 8, weights += 8) {
      even = add(even, mul(v128.load32_splat(weights), v128.load(scratch + (load<i32>(sources) << 4))));
      odd = add(odd, mul(v128.load32_splat(weights, 4), v128.load(scratch + (load<i32>(sources, 4) << 4))));
    }
    const sum = add(even, odd);
    v128.store32_lane(to, sum, 0), v128.store32_lane(to + step, sum, 1);
    v128.store32_lane(to + 2 * step, sum, 2), v128.store32_lane(to + 3 * step, sum, 3);
  }
}
