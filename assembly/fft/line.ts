// @ts-nocheck: AssemblyScript, which its own compiler checks
// The forward transform of four complex lines of length n. When `size` differs from n it is at least 2n - 1, and
// the transform is Bluestein's convolution of that size.
// A plan is n and size in 16 bytes, then up to three tables of `size` complex floats: roots, chirp, response.
import { im, pass2, pass3, pass4, pass5, passOdd, put, putTimes, re } from "./passes.ts";

function storeRoot(at: i32, turns: f64): void {
  store<f32>(at, <f32> Math.cos(2 * Math.PI * turns));
  store<f32>(at, <f32> -Math.sin(2 * Math.PI * turns), 4);
}

/** Returns x or y, whichever holds the result. */
function stockham(x: i32, y: i32, size: i32, roots: i32): i32 {
  for (let m = size, s: i32 = 1; m > 1;) {
    let radix: i32 = m % 4 ? 2 : 4;
    while (m % radix) radix++;
    m /= radix;
    if (radix == 4) pass4(y, x, m, s, roots);
    else if (radix == 2) pass2(y, x, m, s, roots);
    else if (radix == 3) pass3(y, x, m, s, roots);
    else if (radix == 5) pass5(y, x, m, s, roots);
    else passOdd(y, x, m, s, roots, radix);
    s *= radix;
    const result = y;
    y = x;
    x = result;
  }
  return x;
}

/** Writes a plan. x and y are scratch lines of `size` elements. */
export function planLine(plan: i32, n: i32, size: i32, x: i32, y: i32): void {
  const roots = plan + 16, chirp = roots + size * 8, response = chirp + size * 8;
  store<i32>(plan, n);
  store<i32>(plan, size, 4);
  for (let k: i32 = 0; k < size; k++) storeRoot(roots + k * 8, <f64> k / <f64> size);
  if (size == n) return;
  memory.fill(x, 0, size * 32);
  for (let k: i32 = 0; k < n; k++) {
    storeRoot(chirp + k * 8, <f64> (<u64> k * k % (2 * n)) / <f64> (2 * n));
    const real = v128.load32_splat(chirp + k * 8), imaginary = f32x4.neg(v128.load32_splat(chirp + k * 8, 4));
    put(x + k * 32, real, imaginary);
    put(x + (size - k) % size * 32, real, imaginary);
  }
  const spectrum = stockham(x, y, size, roots);
  for (let k: i32 = 0; k < size; k++) {
    store<f32>(response + k * 8, load<f32>(spectrum + k * 32) / <f32> size);
    store<f32>(response + k * 8, load<f32>(spectrum + k * 32, 16) / <f32> size, 4);
  }
}

/** Transforms `line`, which may be x, using the scratch lines x and y. Returns whichever holds the result. */
export function transformLine(plan: i32, line: i32, x: i32, y: i32): i32 {
  const n = load<i32>(plan), size = load<i32>(plan, 4);
  const roots = plan + 16, chirp = roots + size * 8, response = chirp + size * 8;
  if (size == n) return stockham(line, y, n, roots);
  for (let k: i32 = 0; k < n; k++) putTimes(x + k * 32, re(line + k * 32), im(line + k * 32), chirp + k * 8);
  memory.fill(x + n * 32, 0, (size - n) * 32);
  const z = stockham(x, y, size, roots);
  for (let k: i32 = 0; k < size; k++) putTimes(z + k * 32, re(z + k * 32), im(z + k * 32), response + k * 8);
  // Two transforms take an equal number of passes, so the second ends in x; it is the inverse, read backwards.
  stockham(z, x + y - z, size, roots);
  const out = line == x ? y : line;
  put(out, re(x), im(x));
  for (let k: i32 = 1; k < n; k++) {
    const from = x + (size - k) * 32;
    putTimes(out + k * 32, re(from), im(from), chirp + k * 8);
  }
  return out;
}
