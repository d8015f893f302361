// @ts-nocheck: AssemblyScript, which its own compiler checks
// Moves pixels between layouts. A view is a table with one entry a channel: the address of its first sample, and
// its steps in bytes to the next row and the next pixel. Channels go in fours, a quad.

import { transpose } from "../lanes.ts";

const ENTRY = 12;
export const QUAD = 4 * ENTRY;

/** @inline */
export function address(entry: i32, row: i32, column: i32): i32 {
  return load<i32>(entry) + row * load<i32>(entry, 4) + column * pixelStep(entry);
}

/** @inline */
export function pixelStep(entry: i32): i32 {
  return load<i32>(entry, 8);
}

/** The bytes from each channel of a quad to the next, or 0 if they are not evenly spaced everywhere. @inline */
function spacing(view: i32): i32 {
  const gap = load<i32>(view, ENTRY) - load<i32>(view);
  for (let entry = view; entry < view + 3 * ENTRY; entry += ENTRY) {
    const sameSteps = load<i64>(entry, ENTRY + 4) == load<i64>(entry, 4);
    if (!sameSteps || load<i32>(entry, ENTRY) - load<i32>(entry) != gap) return 0;
  }
  return gap;
}

/** Copies `count` pixels of one row of a view to `to`, pixel after pixel. */
export function gather(to: i32, view: i32, quads: i32, row: i32, column: i32, count: i32): void {
  const step = quads * 16, end = to + count * step;
  for (let quad = 0; quad < quads; quad++, view += QUAD) {
    const e1 = view + ENTRY, e2 = e1 + ENTRY, e3 = e2 + ENTRY;
    let a = address(view, row, column), b = address(e1, row, column);
    let c = address(e2, row, column), d = address(e3, row, column);
    const aStep = pixelStep(view), bStep = pixelStep(e1), cStep = pixelStep(e2), dStep = pixelStep(e3);
    const gap = spacing(view);
    let at = to + quad * 16;
    if (gap == 4) {
      for (; at < end; at += step, a += aStep) v128.store(at, v128.load(a));
    } else if (gap && aStep == 4) {
      for (; at + 3 * step < end; at += 4 * step, a += 16, b += 16, c += 16, d += 16) transpose(at, step, a, gap);
    }
    for (; at < end; at += step, a += aStep, b += bStep, c += cStep, d += dStep) {
      const pair = v128.load32_lane(b, v128.load32_zero(a), 1);
      v128.store(at, v128.load32_lane(d, v128.load32_lane(c, pair, 2), 3));
    }
  }
}

/** The reverse of `gather`. */
export function scatter(from: i32, view: i32, quads: i32, row: i32, column: i32, count: i32): void {
  const step = quads * 16, end = from + count * step;
  for (let quad = 0; quad < quads; quad++, view += QUAD) {
    const e1 = view + ENTRY, e2 = e1 + ENTRY, e3 = e2 + ENTRY;
    let a = address(view, row, column), b = address(e1, row, column);
    let c = address(e2, row, column), d = address(e3, row, column);
    const aStep = pixelStep(view), bStep = pixelStep(e1), cStep = pixelStep(e2), dStep = pixelStep(e3);
    const gap = spacing(view);
    let at = from + quad * 16;
    if (gap && aStep == 4) {
      for (; at + 3 * step < end; at += 4 * step, a += 16, b += 16, c += 16, d += 16) transpose(a, gap, at, step);
    }
    for (; at < end; at += step, a += aStep, b += bStep, c += cStep, d += dStep) {
      store<u32>(a, load<u32>(at)), store<u32>(b, load<u32>(at, 4));
      store<u32>(c, load<u32>(at, 8)), store<u32>(d, load<u32>(at, 12));
    }
  }
}
