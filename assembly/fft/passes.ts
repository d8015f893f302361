// @ts-nocheck: AssemblyScript, which its own compiler checks
// Stockham passes over four complex lines at once. An element is 32 bytes: four real parts, then four imaginary.
// A pass of radix r is y[q + s(rp + k)] = w^(spk) sum_j x[q + s(p + jm)] exp(-2 pi i jk/r) for p < m and q < s,
// where `roots` holds the powers of w = exp(-2 pi i/(rms)) as pairs of floats.
import { add, mul, sub } from "../lanes.ts";

/** @inline */
export function re(at: i32): v128 {
  return v128.load(at);
}

/** @inline */
export function im(at: i32): v128 {
  return v128.load(at, 16);
}

/** @inline */
export function put(at: i32, real: v128, imaginary: v128): void {
  v128.store(at, real);
  v128.store(at, imaginary, 16);
}

/** Stores the value times the complex number at `factor`. @inline */
export function putTimes(at: i32, real: v128, imaginary: v128, factor: i32): void {
  const c = v128.load32_splat(factor), s = v128.load32_splat(factor, 4);
  put(at, sub(mul(real, c), mul(imaginary, s)), add(mul(real, s), mul(imaginary, c)));
}

/** Stores the value times the root `offset` bytes into the table; the first root is 1. @inline */
function putTurned(at: i32, real: v128, imaginary: v128, roots: i32, offset: i32): void {
  if (offset) putTimes(at, real, imaginary, roots + offset);
  else put(at, real, imaginary);
}

export function pass2(y: i32, x: i32, m: i32, s: i32, roots: i32): void {
  const run = s * 32, gap = m * run;
  for (let w: i32 = 0; w < m * s * 8; w += s * 8, y += run) {
    for (const end = x + run; x < end; x += 32, y += 32) {
      const ar = re(x), ai = im(x), br = re(x + gap), bi = im(x + gap);
      put(y, add(ar, br), add(ai, bi));
      putTurned(y + run, sub(ar, br), sub(ai, bi), roots, w);
    }
  }
}

export function pass3(y: i32, x: i32, m: i32, s: i32, roots: i32): void {
  const run = s * 32, gap = m * run, half = f32x4.splat(0.5), sine = f32x4.splat(0.8660254037844386);
  for (let w: i32 = 0; w < m * s * 8; w += s * 8, y += 2 * run) {
    for (const end = x + run; x < end; x += 32, y += 32) {
      const b = x + gap, c = b + gap, sr = add(re(b), re(c)), si = add(im(b), im(c));
      const dr = mul(sine, sub(re(b), re(c))), di = mul(sine, sub(im(b), im(c)));
      const mr = sub(re(x), mul(half, sr)), mi = sub(im(x), mul(half, si));
      put(y, add(re(x), sr), add(im(x), si));
      putTurned(y + run, add(mr, di), sub(mi, dr), roots, w);
      putTurned(y + 2 * run, sub(mr, di), add(mi, dr), roots, 2 * w);
    }
  }
}

export function pass4(y: i32, x: i32, m: i32, s: i32, roots: i32): void {
  const run = s * 32, gap = m * run;
  for (let w: i32 = 0; w < m * s * 8; w += s * 8, y += 3 * run) {
    for (const end = x + run; x < end; x += 32, y += 32) {
      const b = x + gap, c = b + gap, d = c + gap;
      const pr = add(re(x), re(c)), pi = add(im(x), im(c)), mr = sub(re(x), re(c)), mi = sub(im(x), im(c));
      const qr = add(re(b), re(d)), qi = add(im(b), im(d)), nr = sub(re(b), re(d)), ni = sub(im(b), im(d));
      put(y, add(pr, qr), add(pi, qi));
      putTurned(y + run, add(mr, ni), sub(mi, nr), roots, w);
      putTurned(y + 2 * run, sub(pr, qr), sub(pi, qi), roots, 2 * w);
      putTurned(y + 3 * run, sub(mr, ni), add(mi, nr), roots, 3 * w);
    }
  }
}

export function pass5(y: i32, x: i32, m: i32, s: i32, roots: i32): void {
  const run = s * 32, gap = m * run;
  const c1 = f32x4.splat(0.30901699437494745), c2 = f32x4.splat(-0.8090169943749475);
  const s1 = f32x4.splat(0.9510565162951535), s2 = f32x4.splat(0.5877852522924731);
  for (let w: i32 = 0; w < m * s * 8; w += s * 8, y += 4 * run) {
    for (const end = x + run; x < end; x += 32, y += 32) {
      const b = x + gap, c = b + gap, d = c + gap, e = d + gap, ar = re(x), ai = im(x);
      const pr = add(re(b), re(e)), pi = add(im(b), im(e)), mr = sub(re(b), re(e)), mi = sub(im(b), im(e));
      const qr = add(re(c), re(d)), qi = add(im(c), im(d)), nr = sub(re(c), re(d)), ni = sub(im(c), im(d));
      put(y, add(ar, add(pr, qr)), add(ai, add(pi, qi)));
      let er = add(ar, add(mul(c1, pr), mul(c2, qr))), ei = add(ai, add(mul(c1, pi), mul(c2, qi)));
      let or = add(mul(s1, mr), mul(s2, nr)), oi = add(mul(s1, mi), mul(s2, ni));
      putTurned(y + run, add(er, oi), sub(ei, or), roots, w);
      putTurned(y + 4 * run, sub(er, oi), add(ei, or), roots, 4 * w);
      er = add(ar, add(mul(c2, pr), mul(c1, qr))), ei = add(ai, add(mul(c2, pi), mul(c1, qi)));
      or = sub(mul(s2, mr), mul(s1, nr)), oi = sub(mul(s2, mi), mul(s1, ni));
      putTurned(y + 2 * run, add(er, oi), sub(ei, or), roots, 2 * w);
      putTurned(y + 3 * run, sub(er, oi), add(ei, or), roots, 3 * w);
    }
  }
}

/** Any odd radix, by the definition folded on its symmetry. Overwrites x. */
export function passOdd(y: i32, x: i32, m: i32, s: i32, roots: i32, radix: i32): void {
  const run = s * 32, gap = m * run, unit = m * s * 8, turn = radix * unit;
  for (let w: i32 = 0; w < unit; w += s * 8, y += (radix - 1) * run) {
    for (const end = x + run; x < end; x += 32, y += 32) {
      const last = x + (radix - 1) * gap;
      let sr = re(x), si = im(x);
      for (let a = x + gap, b = last; a < b; a += gap, b -= gap) {
        const pr = add(re(a), re(b)), pi = add(im(a), im(b));
        put(b, sub(re(a), re(b)), sub(im(a), im(b)));
        put(a, pr, pi);
        sr = add(sr, pr), si = add(si, pi);
      }
      put(y, sr, si);
      for (let k: i32 = 1; 2 * k < radix; k++) {
        let er = re(x), ei = im(x), or = f32x4.splat(0), oi = or, angle: i32 = 0;
        for (let a = x + gap, b = last; a < b; a += gap, b -= gap) {
          angle += k * unit;
          angle = select<i32>(angle - turn, angle, angle >= turn);
          const cosine = v128.load32_splat(roots + angle), sine = v128.load32_splat(roots + angle, 4);
          er = add(er, mul(cosine, re(a))), ei = add(ei, mul(cosine, im(a)));
          or = add(or, mul(sine, re(b))), oi = add(oi, mul(sine, im(b)));
        }
        putTurned(y + k * run, sub(er, oi), add(ei, or), roots, k * w);
        putTurned(y + (radix - k) * run, add(er, oi), sub(ei, or), roots, (radix - k) * w);
      }
    }
  }
}
