// @ts-nocheck: AssemblyScript, which its own compiler checks
// PatchMatch: Barnes, Shechtman, Finkelstein and Goldman, "PatchMatch: A Randomized Correspondence Algorithm for
// Structural Image Editing", SIGGRAPH 2009. Patches are 7×7 cells, and a place is x | y << 16.
import { add, mul } from "../lanes.ts";

const RADIUS: i32 = 3;

let cells: i32, layout: i32, usable: i32, sources: i32, costs: i32, width: i32, height: i32;
let acrossCost: f32, downCost: f32, layoutWeight: f32, seed: u32;
/** The target that is being matched, its best source so far, and the cost of that. */
let x: i32, y: i32, best: i32, least: f32;

/** The planes are those of `Level` in src/removal/level.ts. */
export function setLevel(cells_: i32, layout_: i32, usable_: i32, sources_: i32, costs_: i32, w: i32, h: i32): void {
  cells = cells_, layout = layout_, usable = usable_, sources = sources_, costs = costs_, width = w, height = h;
}

/** A match costs a share more for each cell that it lies across or down, and `weight` times its layout's error. */
export function setCosts(across: f32, down: f32, weight: f32): void {
  acrossCost = across, downCost = down, layoutWeight = weight;
}

/** A whole number from −radius to radius, by Marsaglia's xorshift. @inline */
function randomStep(radius: i32): i32 {
  seed ^= seed << 13;
  seed ^= seed >> 17;
  seed ^= seed << 5;
  return i32((u64(seed) * u64(2 * radius + 1)) >> 32) - radius;
}

/** @inline */
function squares(at: i32, other: i32): v128 {
  const difference = i16x8.sub(v128.load(at), v128.load(other));
  return i32x4.dot_i16x8_s(difference, difference);
}

/** The sum over the first six features. @inline */
function total(sums: v128): f32 {
  return f32(i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1) + i32x4.extract_lane(sums, 2));
}

/** Takes the source at (column, row) if it costs less than the best. Only the target's cells inside the level count. */
function measure(column: i32, row: i32): void {
  const across = acrossCost * f32(column - x), down = downCost * f32(row - y);
  const factor: f32 = 1 + sqrt<f32>(across * across + down * down);
  const shift = 16 * ((row - y) * width + column - x), centre = layout + 16 * (y * width + x);
  // The constant lets the distance decide among perfect matches.
  let fixed: f32 = 10;
  if (layoutWeight > 0) fixed += layoutWeight * f32(load<i16>(centre, 14)) * total(squares(centre, centre + shift));
  const left = max(0, x - RADIUS), run = 16 * (min(width, x + RADIUS + 1) - left), line = 16 * width;
  const last = cells + 16 * left + line * min(height - 1, y + RADIUS);
  let sums = i32x4.splat(0), cost = fixed * factor;
  for (let at = cells + 16 * left + line * max(0, y - RADIUS); at <= last && cost < least; at += line) {
    const other = at + shift;
    if (run == 112) {
      sums = i32x4.add(sums, i32x4.add(squares(at, other), squares(at + 16, other + 16)));
      sums = i32x4.add(sums, i32x4.add(squares(at + 32, other + 32), squares(at + 48, other + 48)));
      sums = i32x4.add(sums, i32x4.add(squares(at + 64, other + 64), squares(at + 80, other + 80)));
      sums = i32x4.add(sums, squares(at + 96, other + 96));
    } else {
      for (let i: i32 = 0; i < run; i += 16) sums = i32x4.add(sums, squares(at + i, other + i));
    }
    cost = (fixed + total(sums)) * factor;
  }
  if (cost < least) least = cost, best = column | (row << 16);
}

/** Measures the source that lies (across, down) from `place`, if it may be copied. @inline */
function attempt(place: i32, across: i32, down: i32): void {
  const column = (place & 0xffff) + across, row = (place >>> 16) + down;
  if (u32(column) < u32(width) && u32(row) < u32(height) && (column | (row << 16)) != best) {
    if (load<u8>(usable + row * width + column)) measure(column, row);
  }
}

/**
 * One sweep over `count` targets: each tries its neighbours' offsets, and then random places ever nearer to its best,
 * from `reach` cells away. Sweep 0 measures the present matches again. Odd sweeps run backward.
 */
export function improveMatches(targets: i32, count: i32, sweep: i32, reach: i32, seed_: u32): void {
  const step: i32 = sweep & 1 ? -1 : 1;
  seed = seed_;
  for (let k: i32 = 0; k < count; k++) {
    const place = load<i32>(targets + 4 * (step > 0 ? k : count - 1 - k));
    x = place & 0xffff, y = place >>> 16;
    const at = 4 * (y * width + x);
    best = load<i32>(sources + at);
    least = sweep ? load<f32>(costs + at) : f32.MAX_VALUE;
    if (!sweep) measure(best & 0xffff, best >>> 16);
    if (u32(x - step) < u32(width)) attempt(load<i32>(sources + at - 4 * step), step, 0);
    if (u32(y - step) < u32(height)) attempt(load<i32>(sources + at - 4 * step * width), 0, step);
    // A match that lies further off than the search reaches would never find its way back.
    if (abs((best & 0xffff) - x) > reach || abs((best >>> 16) - y) > reach) {
      attempt(place, randomStep(reach), randomStep(reach));
    }
    // A source in the same row keeps a horizon level.
    if (layoutWeight > 0) attempt(best, 0, y - (best >>> 16));
    for (let radius = reach; radius; radius >>= 1) attempt(best, randomStep(radius), randomStep(radius));
    store<i32>(sources + at, best);
    store<f32>(costs + at, least);
  }
}

/**
 * Sets each cell of the hole to the weighted mean of what the patches that cover it say. If the level has a layout, a
 * cell that differs from it counts for less, by `strictness` times the layout's confidence and the squared distance.
 */
export function vote(targets: i32, count: i32, hole: i32, weights: i32, strictness: f32): void {
  for (const end = targets + 4 * count; targets < end; targets += 4) {
    const x = load<i32>(targets) & 0xffff, y = load<i32>(targets) >>> 16;
    if (!load<u8>(hole + y * width + x)) continue;
    const left = max(0, x - RADIUS), right = min(width - 1, x + RADIUS), bottom = min(height - 1, y + RADIUS);
    const guess = layout + 16 * (y * width + x), doubt: f32 = layout ? strictness * f32(load<i16>(guess, 14)) : 0;
    let low = f32x4.splat(0), high = low, sum = low;
    for (let row = max(0, y - RADIUS); row <= bottom; row++) {
      for (let column = left, at = 4 * (row * width + left); column <= right; column++, at += 4) {
        const source = load<i32>(sources + at);
        const from = 16 * (((source >>> 16) + y - row) * width + (source & 0xffff) + x - column);
        const cell = v128.load(cells + from);
        let weight = v128.load32_splat(weights + at);
        if (doubt > 0) {
          const unlike: f32 = 1 + doubt * total(squares(guess, layout + from));
          weight = f32x4.div(weight, f32x4.splat(unlike * unlike));
        }
        low = add(low, mul(weight, f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(cell))));
        high = add(high, mul(weight, f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_s(cell))));
        sum = add(sum, weight);
      }
    }
    low = i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.div(low, sum)));
    high = i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.div(high, sum)));
    v128.store(cells + 16 * (y * width + x), i16x8.narrow_i32x4_s(low, high));
  }
}
