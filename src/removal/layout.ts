// Guesses the layout under a hole from the straight lines that cross it. A line whose two ends look alike lies within
// one thing, such as the sky, and so it counts for far more than one that runs from the sky to the ground. The guess
// guides the patch search.
import type { Arena } from "./arena.ts";
import { type Cells, createCells, LANES, smooth } from "./cells.ts";
import { indexOf, type Level } from "./level.ts";

/** The features that a layout holds. Its last lane is the confidence, up to `CERTAIN`. */
export const FEATURES = 5;
export const CERTAIN = 1024;

interface Direction {
  /** Whether the slope is measured from the vertical. */
  steep: boolean;
  slope: number;
  prior: number;
}

/** Lines are set closest about the horizontal, and count for most there, since scenes lie in level bands. */
const DIRECTIONS: Direction[] = [
  ...[0, 1 / 12, -1 / 12].map((slope) => ({ steep: false, slope, prior: slope ? 2 : 4 })),
  ...[1 / 5, -1 / 5, 1 / 2, -1 / 2, 1, -1].map((slope) => ({ steep: false, slope, prior: 1 })),
  ...[0, 1 / 2, -1 / 2].map((slope) => ({ steep: true, slope, prior: slope ? 1 : 2 })),
];
/** Errors are squared distances of features. Ends nearer than the first are alike, and the second halves the confidence. */
const [ALIKE, DOUBTFUL] = [40 ** 2, 500 ** 2];
/** The errors that are added for an end outside the picture, and for looking past a subject. */
const [OPEN_END, HIDDEN_END] = [70 ** 2, 30 ** 2];
/** A level line looks past a subject at so many places, half the hole's depth apart. */
const LOOKS = 8;
/** The sums of a cell: its features, their weight, and their lines' error. */
const SUMS = FEATURES + 2;

/** Gives a line's cell at a position along it, or −1 outside the level. */
type Line = (position: number) => number;

/** The two cells that a line runs between inside the hole, and how far it is from being uniform. */
interface Ends {
  a: number;
  b: number;
  error: number;
}

function squaredDistance(data: Int16Array, a: number, b: number): number {
  let sum = 0;
  for (let c = 0; c < FEATURES; c++) sum += (data[LANES * a + c] - data[LANES * b + c]) ** 2;
  return sum;
}

/** The cell `steps` on from a position, or a nearer one where the level ends. */
function beyond(line: Line, position: number, steps: number): number {
  while (steps && line(position + steps) < 0) steps = steps / 2 | 0;
  return line(position + steps);
}

/** The ends of a line that lies in the hole between the positions `before` and `after`, of which one may be outside. */
function endsOf(
  line: Line,
  before: number,
  after: number,
  { hole, depth }: Level,
  data: Int16Array,
  looksPast: boolean,
): Ends {
  const [a, b, reach] = [beyond(line, before, -1), beyond(line, after, 1), 3 + (after - before >> 2)];
  // A line that changes outside the hole is likely to change inside it too.
  const driftA = line(before) < 0 ? OPEN_END : squaredDistance(data, a, beyond(line, before, -reach)) / 2;
  const driftB = line(after) < 0 ? OPEN_END : squaredDistance(data, b, beyond(line, after, reach)) / 2;
  if (line(before) < 0) return { a: b, b, error: driftA + driftB };
  if (line(after) < 0) return { a, b: a, error: driftA + driftB };
  let best = { a, b, error: squaredDistance(data, a, b) + driftA + driftB };
  function consider(a: number, b: number, drift: number): void {
    if (a < 0 || b < 0 || hole[a] || hole[b]) return;
    const error = squaredDistance(data, a, b) + drift + HIDDEN_END;
    if (error < best.error) best = { a, b, error };
  }
  // One end may lie on a subject that stands in front, behind which the line goes on as its other end does.
  for (let look = 1; looksPast && look <= LOOKS && best.error > HIDDEN_END; look++) {
    const far = look * Math.ceil(depth / 2);
    consider(a, line(after + far), driftA);
    consider(line(before - far), b, driftB);
  }
  return best;
}

/** Adds to `sums` what each line of one direction says of the cells that it crosses in the hole. */
function addLines(sums: Float32Array, slots: Int32Array, level: Level, data: Int16Array, direction: Direction): void {
  const { width, height, hole, targets } = level, { steep, slope, prior } = direction;
  const [length, breadth, along, across] = steep ? [height, width, width, 1] : [width, height, 1, width];
  const shear = new Int32Array(length).map((_, u) => Math.round(u * slope));
  const isLevel = !steep && Math.abs(slope) < 0.1;
  let origin = 0;
  function line(u: number): number {
    if (u < 0 || u >= length) return -1;
    const v = origin + shear[u];
    return v < 0 || v >= breadth ? -1 : u * along + v * across;
  }
  for (const place of targets) {
    if (!hole[indexOf(place, width)]) continue;
    const first = steep ? place >>> 16 : place & 0xffff;
    origin = (steep ? place & 0xffff : place >>> 16) - shear[first];
    const hasStart = line(first - 1) >= 0;
    if (hasStart && hole[line(first - 1)]) continue;
    let end = first + 1;
    while (line(end) >= 0 && hole[line(end)]) end++;
    const hasEnd = line(end) >= 0;
    if (!hasStart && !hasEnd) continue;
    const { a, b, error } = endsOf(line, first - 1, end, level, data, isLevel);
    const trust = prior / (1 + error / ALIKE) ** 2 / Math.sqrt(1 + slope * slope);
    for (let u = first; u < end; u++) {
      // The variance of a Brownian bridge between the ends is the inverse of the sum of these.
      const toA = hasStart ? trust / (u - first + 1) : 0, toB = hasEnd ? trust / (end - u) : 0;
      const at = SUMS * slots[line(u)];
      for (let c = 0; c < FEATURES; c++) sums[at + c] += toA * data[LANES * a + c] + toB * data[LANES * b + c];
      sums[at + FEATURES] += toA + toB;
      sums[at + FEATURES + 1] += (toA + toB) * error;
    }
  }
}

/** A level's smoothed features, with the guess and its confidence in the hole. Elsewhere the confidence is 0. */
export function layoutOf(arena: Arena, level: Level): Cells {
  const { width, height, hole, targets } = level, layout = createCells(arena, width, height), { data } = layout;
  arena.kernels.smoothCells(data.byteOffset, level.data.byteOffset, 0, width, height, 1, 0);
  const sums = new Float32Array(SUMS * targets.length);
  arena.scoped(() => {
    const slots = arena.zeros(Int32Array, hole.length);
    targets.forEach((place, slot) => slots[indexOf(place, width)] = slot);
    for (const direction of DIRECTIONS) addLines(sums, slots, level, data, direction);
  });
  targets.forEach((place, slot) => {
    const at = LANES * indexOf(place, width), weight = sums[SUMS * slot + FEATURES];
    if (!weight) return;
    for (let c = 0; c < FEATURES; c++) data[at + c] = sums[SUMS * slot + c] / weight + 0.5;
    data[at + LANES - 1] = CERTAIN / (1 + sums[SUMS * slot + FEATURES + 1] / weight / DOUBTFUL);
  });
  smooth(arena, layout, hole);
  return layout;
}
