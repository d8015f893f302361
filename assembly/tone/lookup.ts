// @ts-nocheck: AssemblyScript, which its own compiler checks
// Tetrahedral interpolation in the table of src/tone/lookup.ts, blended by the grid of src/tone/shade.ts.
import { add, madd, mul, storeTransposed, sub } from "../lanes.ts";

const NODE_BYTES = 32;
/** Pixels go through in runs of so many. Each array below has a number for each, and WEIGHTS has four. */
const RUN = 64;
const FIRST = memory.data(4 * RUN, 16), SECOND = memory.data(4 * RUN, 16), THIRD = memory.data(4 * RUN, 16);
const WEIGHTS = memory.data(16 * RUN, 16);
const SHADE = memory.data(4 * RUN, 16), CORNERS = memory.data(64, 16);

/** @inline */
function placeOf(at: i32, skew: v128, last: v128): v128 {
  const one = f32x4.splat(1), sample = f32x4.pmin(one, f32x4.pmax(f32x4.splat(0), v128.load(at)));
  return f32x4.div(mul(mul(skew, last), sample), madd(sub(skew, one), sample, one));
}

/** The node before a place. @inline */
function nodeOf(place: v128, last: v128): v128 {
  return f32x4.pmin(f32x4.floor(place), sub(last, f32x4.splat(1)));
}

/** Adding 2²³ leaves a whole number in a float's low bits. @inline */
function toIntegers(whole: v128): v128 {
  const shift = f32x4.splat(8388608);
  return i32x4.sub(add(whole, shift), shift);
}

/** Finds each pixel's tetrahedron: the addresses of three corners, and the weights of all four. Grey has none off the diagonal. */
function locate(row: i32, line: i32, count: i32, table: i32, nodes: i32, skew: f32): void {
  const last = f32x4.splat(<f32> (nodes - 1)), side = f32x4.splat(<f32> nodes), skews = f32x4.splat(skew);
  const toBlue = i32x4.splat(NODE_BYTES), toGreen = i32x4.splat(NODE_BYTES * nodes);
  const toRed = i32x4.splat(NODE_BYTES * nodes * nodes), toAll = i32x4.add(toRed, i32x4.add(toGreen, toBlue));
  for (let i = 0; i < 4 * count; i += 16) {
    let r = placeOf(row + i, skews, last), g = placeOf(row + line + i, skews, last);
    let b = placeOf(row + 2 * line + i, skews, last);
    v128.store(SHADE + i, add(add(r, b), add(g, g)));
    const red = nodeOf(r, last), green = nodeOf(g, last), blue = nodeOf(b, last);
    const first = i32x4.add(i32x4.splat(table), i32x4.shl(toIntegers(madd(madd(red, side, green), side, blue)), 5));
    r = sub(r, red);
    g = sub(g, green);
    b = sub(b, blue);
    const high = f32x4.pmax(r, g), low = f32x4.pmin(r, g), redLeads = f32x4.ge(r, g);
    const toMost = v128.bitselect(v128.bitselect(toRed, toGreen, redLeads), toBlue, f32x4.ge(high, b));
    const toLeast = v128.bitselect(toBlue, v128.bitselect(toGreen, toRed, redLeads), f32x4.ge(low, b));
    v128.store(i, first, FIRST);
    v128.store(i, i32x4.add(first, toMost), SECOND);
    v128.store(i, i32x4.add(first, i32x4.sub(toAll, toLeast)), THIRD);
    const most = f32x4.pmax(high, b), middle = f32x4.pmax(low, f32x4.pmin(high, b)), least = f32x4.pmin(low, b);
    v128.store(i, sub(f32x4.splat(1), most), WEIGHTS);
    v128.store(i, sub(most, middle), WEIGHTS + 4 * RUN);
    v128.store(i, sub(middle, least), WEIGHTS + 8 * RUN);
    v128.store(i, least, WEIGHTS + 12 * RUN);
  }
}

/** Turns the brightness that `locate` left in SHADE into the grid's value there. */
function shade(count: i32, slice: i32, side: i32, levels: i32, toLevel: f32, x: f32, step: f32): void {
  const lastColumn = f32x4.splat(<f32> (side - 1)), lastLevel = f32x4.splat(<f32> (levels - 1));
  for (let i = 0, places = add(f32x4.splat(x), f32x4(0, 1, 2, 3)); i < 4 * count; i += 16) {
    const across = mul(places, f32x4.splat(step)), up = mul(v128.load(SHADE + i), f32x4.splat(toLevel));
    const column = nodeOf(across, lastColumn), level = nodeOf(up, lastLevel);
    const at = i32x4.add(i32x4.splat(slice), i32x4.shl(toIntegers(madd(column, lastLevel, level)), 4));
    const a = v128.load(i32x4.extract_lane(at, 0)), b = v128.load(i32x4.extract_lane(at, 1));
    storeTransposed(
      <i32> CORNERS,
      16,
      a,
      b,
      v128.load(i32x4.extract_lane(at, 2)),
      v128.load(i32x4.extract_lane(at, 3)),
    );
    const rise = sub(up, level), left = madd(rise, v128.load(CORNERS, 16), v128.load(CORNERS));
    const right = madd(rise, v128.load(CORNERS, 48), v128.load(CORNERS, 32));
    v128.store(SHADE + i, madd(sub(across, column), sub(right, left), left));
    places = add(places, f32x4.splat(4));
  }
}

/** @inline */
function between(i: i32, a: v128, b: v128, c: v128, d: v128): v128 {
  const near = madd(v128.load32_splat(i, WEIGHTS), a, mul(v128.load32_splat(i, WEIGHTS + 4 * RUN), b));
  return add(near, madd(v128.load32_splat(i, WEIGHTS + 8 * RUN), c, mul(v128.load32_splat(i, WEIGHTS + 12 * RUN), d)));
}

/** @inline */
function shadedAt(node: i32, depth: v128): v128 {
  return madd(depth, v128.load(node, 16), v128.load(node));
}

/** @inline */
function litAt(i: i32, diagonal: i32): v128 {
  const first = load<i32>(i, FIRST), b = v128.load(load<i32>(i, SECOND)), c = v128.load(load<i32>(i, THIRD));
  return between(i, v128.load(first), b, c, v128.load(first + diagonal));
}

function interpolate(to: i32, count: i32, diagonal: i32): void {
  for (let i = 0; i < 4 * count; i += 16, to += 64) {
    v128.store(to, litAt(i, diagonal));
    v128.store(to, litAt(i + 4, diagonal), 16);
    v128.store(to, litAt(i + 8, diagonal), 32);
    v128.store(to, litAt(i + 12, diagonal), 48);
  }
}

function interpolateShaded(to: i32, count: i32, diagonal: i32): void {
  for (let i = 0; i < 4 * count; i += 4, to += 16) {
    const first = load<i32>(i, FIRST), depth = v128.load32_splat(i, SHADE);
    const b = shadedAt(load<i32>(i, SECOND), depth), c = shadedAt(load<i32>(i, THIRD), depth);
    v128.store(to, between(i, shadedAt(first, depth), b, c, shadedAt(first + diagonal, depth)));
  }
}

/** Blends two rows of the grid, each of `count` vectors. A vector is a value and its rise, at a column and at the next. */
export function sliceGrid(slice: i32, above: i32, count: i32, fraction: f32): void {
  for (let i = 0; i < 16 * count; i += 16) {
    const upper = v128.load(above + i);
    v128.store(slice + i, madd(f32x4.splat(fraction), sub(v128.load(above + 16 * count + i), upper), upper));
  }
}

/**
 * Corrects a row whose red, green and blue lie `line` bytes apart, into colours of four floats each. If there is a
 * `slice` of the grid, the row's first pixel lies at `x`, and each pixel spans `step` of the grid's columns.
 */
export function lookUp(
  to: i32,
  row: i32,
  line: i32,
  width: i32,
  table: i32,
  nodes: i32,
  skew: f32,
  slice: i32,
  side: i32,
  levels: i32,
  x: f32,
  step: f32,
): void {
  const diagonal = NODE_BYTES * (nodes * nodes + nodes + 1);
  const toLevel: f32 = 0.25 * (<f32> levels - 1) / (<f32> nodes - 1);
  for (let done = 0; done < width; done += RUN, row += 4 * RUN, to += 16 * RUN) {
    const count = min(RUN, width - done);
    locate(row, line, count, table, nodes, skew);
    if (slice) {
      shade(count, slice, side, levels, toLevel, x + <f32> done, step);
      interpolateShaded(to, count, diagonal);
    } else interpolate(to, count, diagonal);
  }
}
