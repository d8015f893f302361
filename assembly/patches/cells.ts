// @ts-nocheck: AssemblyScript, which its own compiler checks
// Pyramids and smoothing for the patch search. A cell is one vector of eight 16-bit features, each from 0 to 4095.

/** Halves a plane: the mean of each 2×2 square's known cells. `toMissing` is 1 where a square has none. */
export function halveCells(to: i32, toMissing: i32, from: i32, missing: i32, width: i32, height: i32): void {
  for (let y: i32 = 0; y < height; y += 2) {
    for (let x: i32 = 0; x < width; x += 2, to += 16, toMissing++) {
      let sum = i16x8.splat(0), count: i32 = 0;
      for (let k: i32 = 0; k < 4; k++) {
        const i = min(y + (k >> 1), height - 1) * width + min(x + (k & 1), width - 1);
        if (missing && load<u8>(missing + i)) continue;
        sum = i16x8.add(sum, v128.load(from + 16 * i));
        count++;
      }
      v128.store(to, i16x8.q15mulr_sat_s(sum, i16x8.splat(i16(32767 / max(count, 1)))));
      store<u8>(toMissing, count ? 0 : 1);
    }
  }
}

/** Sets each missing cell to the cell that holds it in the halved plane. */
export function inheritCells(to: i32, missing: i32, half: i32, width: i32, height: i32): void {
  for (let y: i32 = 0; y < height; y++) {
    const row = half + 16 * (y >> 1) * ((width + 1) >> 1);
    for (let x: i32 = 0; x < width; x++, to += 16, missing++) {
      if (load<u8>(missing)) v128.store(to, v128.load(row + 16 * (x >> 1)));
    }
  }
}

/** a + 2b + c for the cells at these offsets from `at`. @inline */
function binomial(at: i32, before: i32, after: i32): v128 {
  return i16x8.add(i16x8.add(v128.load(at - before), v128.load(at + after)), i16x8.shl(v128.load(at), 1));
}

/**
 * Filters by the 3×3 binomial kernel, with its taps `step` cells apart. Features before `firstLane` are copied, and so
 * are the cells that are 0 in `only`, if that is given.
 */
export function smoothCells(to: i32, from: i32, only: i32, width: i32, height: i32, step: i32, firstLane: i32): void {
  const copied = i16x8.lt_s(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(i16(firstLane)));
  for (let y: i32 = 0, i: i32 = 0; y < height; y++) {
    const up = 16 * width * min(step, y), down = 16 * width * min(step, height - 1 - y);
    for (let x: i32 = 0; x < width; x++, i++) {
      const at = from + 16 * i;
      let cell = v128.load(at);
      if (!only || load<u8>(only + i)) {
        const left = 16 * min(step, x), right = 16 * min(step, width - 1 - x);
        const outer = i16x8.add(binomial(at - up, left, right), binomial(at + down, left, right));
        const sum = i16x8.add(i16x8.add(outer, i16x8.splat(8)), i16x8.shl(binomial(at, left, right), 1));
        cell = v128.bitselect(cell, i16x8.shr_u(sum, 4), copied);
      }
      v128.store(to + 16 * i, cell);
    }
  }
}
