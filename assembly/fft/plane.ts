// @ts-nocheck: AssemblyScript, which its own compiler checks
// The real 2D transform. The half spectrum lives in `strips`, each four columns wide and contiguous from top to
// bottom. Planes and spectra come and go through `band`, eight rows at a time, so one plane is held here, or two for a sum.
// There is no inverse kernel: a real plane is the forward transform of its conjugated spectrum, scaled.
import { add, mul, sub, transpose } from "../lanes.ts";
import { planLine, transformLine } from "./line.ts";
import { im, put, re } from "./passes.ts";

export let width: i32, height: i32, columns: i32, stripBytes: i32, band: i32, strips: i32;
let rowPlan: i32, columnPlan: i32, x: i32, y: i32, kept: i32;
let top: u64;

export function take(bytes: u64): i32 {
  const at = top;
  // The slack absorbs whole vectors written past the end of a line, and staggers cache sets.
  top += (bytes + 383) & ~63;
  return <i32> at;
}

export function reserve(): bool {
  const missing = <i32> (top >> 16) + 1 - memory.size();
  return !(top >> 31 || (missing > 0 && memory.grow(missing) < 0));
}

/** Sets the strips aside, and goes on with a second set. Returns false without memory. */
export function keep(): bool {
  if (!kept) kept = take(<u64> stripBytes * ((columns + 3) / 4));
  if (!reserve()) return false;
  const other = kept;
  kept = strips, strips = other;
  return true;
}

/** Adds the strips that were set aside. */
export function addKept(): void {
  for (let at: i32 = 0, end = stripBytes * ((columns + 3) / 4); at < end; at += 16) {
    v128.store(strips + at, add(v128.load(strips + at), v128.load(kept + at)));
  }
}

/** Plans for a size, given the lengths to transform its rows and columns at. Returns `band`, or 0 without memory. */
export function plan(w: i32, h: i32, rowSize: i32, columnSize: i32): i32 {
  width = w, height = h, columns = w / 2 + 1, stripBytes = ((h + 7) & ~7) * 32 + 64;
  top = (<u64> __heap_base + 63) & ~63;
  rowPlan = take(<u64> rowSize * 24), columnPlan = take(<u64> columnSize * 24);
  x = take(<u64> max(rowSize, columnSize) * 32), y = take(<u64> max(rowSize, columnSize) * 32);
  band = take(<u64> columns * 64), strips = take(<u64> stripBytes * ((columns + 3) / 4));
  kept = 0;
  if (!reserve()) return 0;
  planLine(rowPlan, w, rowSize, x, y);
  planLine(columnPlan, h, columnSize, x, y);
  return band;
}

/** Transforms the band's rows into the strips. Rows a and b go as one line a + ib, and symmetry parts them. */
export function rowsForward(row: i32): void {
  const step = width * 4, half = f32x4.splat(0.5), rows = min<i32>(8, height - row);
  memory.fill(band + rows * step, 0, (8 - rows) * step);
  for (let k: i32 = 0; k < width; k += 4) {
    transpose(x + k * 32, 32, band + k * 4, step);
    transpose(x + k * 32 + 16, 32, band + 4 * step + k * 4, step);
  }
  const z = transformLine(rowPlan, x, x, y);
  for (let k: i32 = 0, to = strips + row * 32; k < columns; k += 4, to += stripBytes) {
    for (let j: i32 = 0; j < 4; j++) {
      const index = min(k + j, columns - 1), p = z + index * 32, q = z + (index ? width - index : 0) * 32;
      put(band + j * 64, mul(half, add(re(p), re(q))), mul(half, sub(im(p), im(q))));
      put(band + j * 64 + 32, mul(half, add(im(p), im(q))), mul(half, sub(re(q), re(p))));
    }
    transpose(to, 32, band, 64);
    transpose(to + 16, 32, band + 16, 64);
    transpose(to + 128, 32, band + 32, 64);
    transpose(to + 144, 32, band + 48, 64);
  }
}

/** Transforms eight Hermitian rows of the strips into real rows in the band. */
export function rowsBack(row: i32): void {
  const step = width * 4, rows = min<i32>(8, height - row);
  for (let k: i32 = 0, from = strips + row * 32; k < columns; k += 4, from += stripBytes) {
    if (rows < 8) memory.fill(from + rows * 32, 0, (8 - rows) * 32);
    transpose(band, 64, from, 32);
    transpose(band + 16, 64, from + 16, 32);
    transpose(band + 32, 64, from + 128, 32);
    transpose(band + 48, 64, from + 144, 32);
    for (let index = k, a = band; index < min(k + 4, columns); index++, a += 64) {
      const b = a + 32;
      if (index == 0 || 2 * index == width) {
        put(x + index * 32, re(a), re(b));
      } else {
        put(x + index * 32, sub(re(a), im(b)), add(im(a), re(b)));
        put(x + (width - index) * 32, add(re(a), im(b)), sub(re(b), im(a)));
      }
    }
  }
  const z = transformLine(rowPlan, x, x, y), whole = width & ~3;
  for (let k: i32 = 0; k < whole; k += 4) {
    transpose(band + k * 4, step, z + k * 32, 32);
    transpose(band + 4 * step + k * 4, step, z + k * 32 + 16, 32);
  }
  for (let k = whole; k < width; k++) {
    for (let j: i32 = 0; j < 8; j++) store<f32>(band + j * step + k * 4, load<f32>(z + k * 32 + j * 4));
  }
}

export function transformColumns(): void {
  for (let k: i32 = 0, strip = strips; k < columns; k += 4, strip += stripBytes) {
    const z = transformLine(columnPlan, strip, x, y);
    if (z != strip) memory.copy(strip, z, height * 32);
  }
}

/** Copies eight rows of the spectrum to the band: all real parts, then all imaginary parts. */
export function emit(row: i32): void {
  const step = columns * 4, whole = columns & ~3;
  let from = strips + row * 32;
  for (let k: i32 = 0; k < whole; k += 4, from += stripBytes) {
    for (let at = from, to = band + k * 4; at < from + 256; at += 32, to += step) {
      v128.store(to, re(at));
      v128.store(to + 8 * step, im(at));
    }
  }
  for (let k = whole; k < columns; k++, from += 4) {
    for (let at = from, to = band + k * 4; at < from + 256; at += 32, to += step) {
      store<f32>(to, load<f32>(at));
      store<f32>(to + 8 * step, load<f32>(at, 16));
    }
  }
}

/** Readies eight rows for the way back: the band's spectrum, or with `multiply` its product with the strips. */
export function absorb(row: i32, multiply: bool): void {
  const step = columns * 4, scale = f32x4.splat(<f32> (1 / (<f64> width * <f64> height))), minus = f32x4.neg(scale);
  for (let k: i32 = 0, to = strips + row * 32; k < columns; k += 4, to += stripBytes) {
    for (let at = to, from = band + k * 4; at < to + 256; at += 32, from += step) {
      const a = v128.load(from), b = v128.load(from + 8 * step);
      if (multiply) {
        const c = re(at), d = im(at);
        put(at, mul(scale, sub(mul(a, c), mul(b, d))), mul(minus, add(mul(a, d), mul(b, c))));
      } else put(at, mul(scale, a), mul(minus, b));
    }
  }
}
