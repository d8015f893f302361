import { fullScale, type Raster, samplesPerPixel } from "../image/raster.ts";
import type { Arena } from "./arena.ts";
import { createCells, diffuse, LANES, type Reading, smooth, WHITE } from "./cells.ts";
import { COARSEST_DEPTH, indexOf, type Level } from "./level.ts";
import { paintAround } from "./runs.ts";

/** Each pixel blends the copies that the cells within this distance ask for, which hides their seams. */
const BLEND_RADIUS = 2.2;
/** In a narrow hole neighbours seldom copy from one place, so that blending them would average the grain away. */
const NARROW_BLEND_RADIUS = 1.15;
/** A greater step at the rim is an edge that was missed, and would stain the fill if it were spread. */
const LARGEST_STEP = 0.3 * WHITE;
/** Steps are measured within so many cells of the hole. */
const RIM = 1;
/** A step is held as `NO_STEP` + `STEP_SCALE` × step, since cells are positive integers. */
const [NO_STEP, STEP_SCALE] = [2048, 8];

function blendRadius({ depth }: Level, factor: number): number {
  if (factor > 1) return 1;
  return depth > COARSEST_DEPTH ? BLEND_RADIUS : NARROW_BLEND_RADIUS;
}

/** The difference between the known cells around the hole and their copies, spread smoothly over the hole. */
function rimSteps(
  arena: Arena,
  { width, height, data, hole, targets, sources }: Level,
  unknown: Uint8Array,
): Int16Array {
  const steps = createCells(arena, width, height), missing = arena.zeros(Uint8Array, hole.length).fill(1);
  paintAround(missing, 0, hole, width, RIM);
  for (const place of targets) {
    const at = indexOf(place, width), from = indexOf(sources[at], width);
    missing[at] |= unknown[at];
    let squared = 0;
    for (let c = 0; c < 3; c++) squared += (data[LANES * at + c] - data[LANES * from + c]) ** 2;
    const scale = STEP_SCALE / (1 + squared / (3 * LARGEST_STEP ** 2));
    for (let c = 0; c < 3; c++) {
      steps.data[LANES * at + c] = NO_STEP + scale * (data[LANES * at + c] - data[LANES * from + c]);
    }
  }
  // Where other holes lie all around this one, nothing is known of its rim.
  if (!missing.includes(0)) return steps.data.fill(NO_STEP);
  diffuse(arena, steps, missing);
  smooth(arena, steps);
  return steps.data;
}

/**
 * Gives a function that writes a pixel of the hole from the finest level's matches. Pixels are copied at full size, so
 * that the grain is the picture's own. Only known pixels are read, so the fill can be written where it lies.
 */
export function pixelCopier(
  arena: Arena,
  raster: Raster,
  level: Level,
  unknown: Uint8Array,
  { factor, gain }: Reading,
): (x: number, y: number) => void {
  const { width, data, colours } = raster, { width: columns, height: rows, sources } = level;
  const [n, full, radius] = [samplesPerPixel(raster), fullScale(raster), blendRadius(level, factor)];
  const [steps, stepUnit, sums] = [
    rimSteps(arena, level, unknown),
    full / (WHITE * STEP_SCALE * gain),
    new Float64Array(n),
  ];
  return (x, y) => {
    const u = (x + 0.5) / factor - 0.5, v = (y + 0.5) / factor - 0.5, at = (y * width + x) * n;
    let total = 0;
    for (let c = 0; c < n; c++) sums[c] = 0;
    for (let row = Math.max(0, Math.ceil(v - radius)); row <= Math.min(rows - 1, v + radius); row++) {
      for (let column = Math.max(0, Math.ceil(u - radius)); column <= Math.min(columns - 1, u + radius); column++) {
        const source = sources[row * columns + column];
        const weight = (radius - Math.abs(row - v)) * (radius - Math.abs(column - u));
        const from = at + (((source >>> 16) - row) * width + (source & 0xffff) - column) * factor * n;
        total += weight;
        for (let c = 0; c < n; c++) sums[c] += weight * data[from + c];
      }
    }
    const cell = LANES * ((y / factor | 0) * columns + (x / factor | 0));
    for (let c = 0; c < n; c++) {
      const step = c < colours ? stepUnit * (steps[cell + c] - NO_STEP) : 0;
      data[at + c] = Math.max(0, Math.min(full, sums[c] / total + step + 0.5));
    }
  };
}
