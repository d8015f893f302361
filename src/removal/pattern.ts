// Continues stripes, dots and other fine patterns through a hole. The net and the patch search both see too little to
// keep such a pattern in phase, but a shift under which the hole's surroundings repeat does. The shifts are those of He
// and Sun, "Statistics of Patch Offsets for Image Completion", 2012, found here by trying each.
import { fullScale, type Raster, type Rect, samplesPerPixel } from "../image/raster.ts";
import { grown, intersection } from "../image/tiles.ts";
import type { Arena } from "./arena.ts";
import { FILLED, THIN, WIDE } from "./pixel_states.ts";

/** Holes are taken in squares of these sides, each within a window twice as wide. Small ones follow a pattern that bends. */
const SIDES = [64, 16];
const reachFor = (side: number): number => side + 8;
/** The margin of unknown pixels around the packed picture, which no shift can leave. */
const PADDING = reachFor(Math.max(...SIDES)) + 4;
/** A pattern changes by at least so many levels (0–255) from one pixel to the next, in the root mean square. */
const LEAST_CONTRAST = 8;
/** A shift matches if its squared error is at most this share of that change's. */
const MOST_ERROR = 0.1;
/** A window must have this share of its pixels known, and a shift this share of those as pairs. */
const [FEWEST_KNOWN, FEWEST_PAIRS] = [0.3, 0.3];
/** A pixel is the median of so many copies, so that a stray detail is not repeated. */
const COPIES = 3;
/** The most shifts that a pixel tries. */
const MOST_SHIFTS = 256;
/** A window is compared on so many groups of four pixels at most. A prime above their number scatters them. */
const [MOST_PROBES, SCATTER] = [1024, 6637];
/** Looking for patterns takes about as long as so many multiply-adds do for each pixel around the holes. */
export const PATTERN_COST = 2e3;

export function patternBytes({ width, height }: Raster): number {
  return 4 * (width + 2 * PADDING) * (height + 2 * PADDING) + 12 * (2 * PADDING) ** 2 + 4 * MOST_PROBES;
}

/** A picture as assembly/patches/shifts.ts takes it, in which an unknown pixel is 0. */
interface Packed {
  pixels: Int32Array;
  stride: number;
  indexOf(x: number, y: number): number;
  /** Room for the kernels' list of probes, and for the shifts that they find. */
  probes: Int32Array;
  found: Float32Array;
}

function pack(arena: Arena, raster: Raster, holes: Uint8Array, gain: number): Packed {
  const { width, height, data, colours, alpha } = raster, stride = width + 2 * PADDING;
  const pixels = arena.zeros(Int32Array, stride * (height + 2 * PADDING));
  const [n, full, next] = [samplesPerPixel(raster), fullScale(raster), colours === 3 ? 1 : 0];
  const indexOf = (x: number, y: number): number => (y + PADDING) * stride + x + PADDING;
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0, to = indexOf(0, y); x < width; x++, i++, to++) {
      if (holes[i]) continue;
      const at = i * n, scale = 255 * gain / full * (alpha ? data[at + colours] / full : 1);
      pixels[to] = Math.min(255, scale * data[at]) | Math.min(255, scale * data[at + next]) << 8 |
        Math.min(255, scale * data[at + 2 * next]) << 16 | 255 << 24;
    }
  }
  const [probes, found] = [arena.zeros(Int32Array, MOST_PROBES), arena.zeros(Float32Array, 3 * (2 * PADDING) ** 2)];
  return { pixels, stride, indexOf, probes, found };
}

interface Shift {
  across: number;
  down: number;
  rank: number;
}

/** Lists the addresses of a window's known pixels, four at a time, in a scattered order. Gives their two counts. */
function listProbes({ pixels, indexOf }: Packed, window: Rect, probes: Int32Array): [count: number, known: number] {
  const columns = Math.ceil(window.width / 4), all = columns * window.height;
  let [count, known] = [0, 0];
  for (let i = 0; i < all && count < probes.length; i++) {
    const k = i * SCATTER % all, at = indexOf(window.x + 4 * (k % columns), window.y + (k / columns | 0));
    const here = (pixels[at] >>> 31) + (pixels[at + 1] >>> 31) + (pixels[at + 2] >>> 31) + (pixels[at + 3] >>> 31);
    if (here) probes[count++] = pixels.byteOffset + 4 * at;
    known += here;
  }
  return [count, known];
}

/** The shifts, best first, under which the known pixels of a window repeat. There are none where it has no pattern. */
function shiftsOf({ kernels }: Arena, packed: Packed, window: Rect, reach: number): Shift[] {
  const { stride, probes, found } = packed, [count, known] = listProbes(packed, window, probes);
  if (count < probes.length && known < FEWEST_KNOWN * window.width * window.height) return [];
  kernels.setWindow(probes.byteOffset, count, known, FEWEST_PAIRS);
  const change = Math.max(kernels.shiftError(1, Infinity), kernels.shiftError(stride, Infinity));
  if (change === Infinity || change < 3 * LEAST_CONTRAST ** 2) return [];
  const length = kernels.matchingShifts(found.byteOffset, stride, reach, MOST_ERROR * change);
  const shifts = Array.from({ length }, (_, i) => {
    const [across, down, error] = [found[3 * i], found[3 * i + 1], found[3 * i + 2]];
    // The nearest comes first among equals.
    return { across, down, rank: error + 0.01 * Math.hypot(across, down) };
  });
  return shifts.sort((a, b) => a.rank - b.rank).slice(0, MOST_SHIFTS);
}

/**
 * Fills the pixels that lie in a fine pattern, among the thin and wide holes of `box`, and marks them as filled. It
 * calls `afterRow` with the work of each row of squares.
 */
export async function continuePatterns(
  arena: Arena,
  { raster, holes, gain, box }: { raster: Raster; holes: Uint8Array; gain: number; box: Rect },
  afterRow: (work: number) => Promise<void>,
): Promise<void> {
  const { width, data } = raster, n = samplesPerPixel(raster), packed = pack(arena, raster, holes, gain);
  const [copies, frame] = [new Int32Array(COPIES), { x: 0, y: 0, width, height: raster.height }];

  function fillSquare(square: Rect, side: number): void {
    let shifts: Shift[] | undefined;
    for (let y = square.y; y < square.y + square.height; y++) {
      for (let x = square.x, i = y * width + x; x < square.x + square.width; x++, i++) {
        if (holes[i] !== THIN && holes[i] !== WIDE) continue;
        shifts ??= shiftsOf(arena, packed, intersection(grown(square, side / 2), frame), reachFor(side));
        if (shifts.length < COPIES) return;
        let count = 0;
        for (const { across, down } of shifts) {
          if (packed.pixels[packed.indexOf(x + across, y + down)]) copies[count++] = (i + down * width + across) * n;
          if (count === COPIES) break;
        }
        if (count < COPIES) continue;
        for (let c = 0; c < n; c++) {
          const first = data[copies[0] + c], second = data[copies[1] + c], third = data[copies[2] + c];
          data[i * n + c] = Math.max(Math.min(first, second), Math.min(Math.max(first, second), third));
        }
        holes[i] = FILLED;
      }
    }
  }

  for (const side of SIDES) {
    for (let y = box.y; y < box.y + box.height; y += side) {
      for (let x = box.x; x < box.x + box.width; x += side) {
        fillSquare(intersection({ x, y, width: side, height: side }, box), side);
      }
      await afterRow(PATTERN_COST * side * box.width / 1e9);
    }
  }
}
