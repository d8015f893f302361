// @ts-nocheck: AssemblyScript, which its own compiler checks
// Arithmetic on four floats at once.

/** @inline */
export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

/** @inline */
export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

/** @inline */
export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

/** a * b + c. @inline */
export function madd(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f32x4.relaxed_madd(a, b, c);
  return add(mul(a, b), c);
}

/** c - a * b. @inline */
export function nmadd(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f32x4.relaxed_nmadd(a, b, c);
  return sub(c, mul(a, b));
}

/** Stores the columns of the 4x4 matrix with rows a, b, c, d, `step` bytes apart. @inline */
export function storeTransposed(to: i32, step: i32, a: v128, b: v128, c: v128, d: v128): void {
  const abLow = f32x4.shuffle(a, b, 0, 4, 1, 5), abHigh = f32x4.shuffle(a, b, 2, 6, 3, 7);
  const cdLow = f32x4.shuffle(c, d, 0, 4, 1, 5), cdHigh = f32x4.shuffle(c, d, 2, 6, 3, 7);
  v128.store(to, f64x2.shuffle(abLow, cdLow, 0, 2));
  v128.store(to + step, f64x2.shuffle(abLow, cdLow, 1, 3));
  v128.store(to + 2 * step, f64x2.shuffle(abHigh, cdHigh, 0, 2));
  v128.store(to + 3 * step, f64x2.shuffle(abHigh, cdHigh, 1, 3));
}

/** Transposes a 4x4 matrix whose rows lie `fromStep` bytes apart. @inline */
export function transpose(to: i32, toStep: i32, from: i32, fromStep: i32): void {
  const a = v128.load(from), b = v128.load(from + fromStep);
  storeTransposed(to, toStep, a, b, v128.load(from + 2 * fromStep), v128.load(from + 3 * fromStep));
}
