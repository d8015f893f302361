// @ts-nocheck: AssemblyScript, which its own compiler checks
// From component samples to pixels, with libjpeg's filters and rounding: the models learnt on its output. Halved
// directions use the triangle filter (3/4, 1/4), with a rounding that alternates so as to add no bias. Every function
// may read and write up to 32 bytes past its row.

/** Three times the nearer row's samples plus the farther row's. @inline */
function blend(near: i32, far: i32): v128 {
  const samples = v128.load8x8_u(near);
  return i16x8.add(i16x8.add(samples, v128.load8x8_u(far)), i16x8.add(samples, samples));
}

/** Writes `width` samples of a row that lies between two of a component with half the rows. */
export function upsampleDown(to: i32, near: i32, far: i32, width: i32, rounding: i32): void {
  const bias = i16x8.splat(<i16> rounding);
  for (let x: i32 = 0; x < width; x += 8) {
    const samples = i16x8.shr_u(i16x8.add(blend(near + x, far + x), bias), 2);
    v128.store64_lane(to + x, i8x16.narrow_i16x8_u(samples, samples), 0);
  }
}

/** The same for a component with half the columns too. It reads one sample before each row, and one after. */
export function upsampleAcross(to: i32, near: i32, far: i32, width: i32, evenRounding: i32, oddRounding: i32): void {
  const evenBias = i16x8.splat(<i16> evenRounding), oddBias = i16x8.splat(<i16> oddRounding);
  for (const end = to + width; to < end; to += 16, near += 8, far += 8) {
    const here = blend(near, far), thrice = i16x8.add(here, i16x8.add(here, here));
    const even = i16x8.shr_u(i16x8.add(i16x8.add(thrice, evenBias), blend(near - 1, far - 1)), 4);
    const odd = i16x8.shr_u(i16x8.add(i16x8.add(thrice, oddBias), blend(near + 1, far + 1)), 4);
    v128.store(to, v128.or(even, i16x8.shl(odd, 8)));
  }
}

/** Writes pixels `x` to `x + width` of a row that has `samples` for every `pixels`, each from its nearest sample. */
export function repeatSamples(to: i32, row: i32, x: i32, width: i32, samples: i32, pixels: i32): void {
  for (let i: i32 = 0; i < width; i++) store<u8>(to + i, load<u8>(row + (x + i) * samples / pixels));
}

const PACKING = <i32> memory.data<u8>([0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0], 16);
/** JFIF's factors in libjpeg's 16 bits, less their whole parts. With 15 bits, red's rounds the same for every sample. */
const FACTORS = <i32> memory.data<i16>([13173, -7471, -22554, 18734, 128, 0, -32768, 0], 16);

/** Clips eight pixels and interleaves them. @inline */
function storeRgb(to: i32, red: v128, green: v128, blue: v128, packing: v128): void {
  const a = i8x16.narrow_i16x8_u(red, blue), b = i8x16.narrow_i16x8_u(green, green);
  const first = i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
  const second = i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
  v128.store(to, i8x16.swizzle(i16x8.shuffle(first, second, 0, 8, 1, 9, 2, 10, 3, 11), packing));
  v128.store(to, i8x16.swizzle(i16x8.shuffle(first, second, 4, 12, 5, 13, 6, 14, 7, 15), packing), 12);
}

export function interleave(to: i32, red: i32, green: i32, blue: i32, width: i32): void {
  const packing = v128.load(PACKING);
  for (let x: i32 = 0; x < width; x += 8, to += 24) {
    storeRgb(to, v128.load8x8_u(red + x), v128.load8x8_u(green + x), v128.load8x8_u(blue + x), packing);
  }
}

export function yccToRgb(to: i32, lumas: i32, blues: i32, reds: i32, width: i32): void {
  const toRed = v128.load16_splat(FACTORS), toBlue = v128.load16_splat(FACTORS, 2);
  const toGreen = v128.load32_splat(FACTORS, 4), middle = v128.load16_splat(FACTORS, 8);
  const half = v128.load32_splat(FACTORS, 12), packing = v128.load(PACKING);
  for (let x: i32 = 0; x < width; x += 8, to += 24) {
    const luma = v128.load8x8_u(lumas + x);
    const cb = i16x8.sub(v128.load8x8_u(blues + x), middle), cr = i16x8.sub(v128.load8x8_u(reds + x), middle);
    const low = i32x4.add(i32x4.dot_i16x8_s(i16x8.shuffle(cb, cr, 0, 8, 1, 9, 2, 10, 3, 11), toGreen), half);
    const high = i32x4.add(i32x4.dot_i16x8_s(i16x8.shuffle(cb, cr, 4, 12, 5, 13, 6, 14, 7, 15), toGreen), half);
    const green = i16x8.add(i16x8.sub(luma, cr), i16x8.narrow_i32x4_s(i32x4.shr_s(low, 16), i32x4.shr_s(high, 16)));
    const red = i16x8.add(i16x8.add(luma, cr), i16x8.q15mulr_sat_s(cr, toRed));
    const blue = i16x8.add(i16x8.add(luma, i16x8.add(cb, cb)), i16x8.q15mulr_sat_s(cb, toBlue));
    storeRgb(to, red, green, blue, packing);
  }
}

/** Multiplies RGB pixels, after an exclusive or with `flip`, by a row that holds 255 where there is no black ink. */
export function applyBlack(pixels: i32, black: i32, width: i32, flip: i32): void {
  for (let i: i32 = 0; i < 3 * width; i++) {
    store<u8>(pixels + i, ((<i32> load<u8>(pixels + i) ^ flip) * <i32> load<u8>(black + i / 3) + 127) / 255);
  }
}
