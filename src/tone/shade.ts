// How deep in shadow each part of a picture lies, as a bilateral grid (Chen, Paris and Durand 2007, "Real-time edge-aware
// image processing with the bilateral grid"). Parts of unlike brightness do not meet in it, so the gain leaves no halo.
import { type Correction, shadeOf } from "./correction.ts";
import { luminance, toLight } from "./light.ts";
import { placeOf } from "./lookup.ts";
import { lightOf, type Overview, OVERVIEW_SIDE } from "./overview.ts";

/** The grid's nodes along each side of the picture, and from black to white. */
export const GRID_SIDE = 10, GRID_LEVELS = 13;
/** The grid holds whole numbers up to this, which keeps a plan small. */
export const FULL_SHADE = 255;
/** The share of a pixel's own brightness in its surroundings. Less keeps more texture, and more leaves less halo. */
const OWN_SHARE = 0.5;

/** Convolves with [1, 2, 1] along the axis whose nodes lie `step` apart. */
function blurred(grid: Float32Array, step: number, length: number): Float32Array {
  return grid.map((value, i) => {
    const at = Math.floor(i / step) % length;
    return 2 * value + (at > 0 ? grid[i - step] : 0) + (at < length - 1 ? grid[i + step] : 0);
  });
}

function smoothed(grid: Float32Array): Float32Array {
  return blurred(blurred(blurred(grid, 1, GRID_LEVELS), GRID_LEVELS, GRID_SIDE), GRID_LEVELS * GRID_SIDE, GRID_SIDE);
}

/** For each row, column and level, how far a pixel goes from the look-up table's lit result to its shaded one. */
export function shadeGrid(overview: Overview, { encoding, exposure }: Correction, skew: number): number[] {
  const size = GRID_SIDE ** 2 * GRID_LEVELS, [sums, counts] = [new Float32Array(size), new Float32Array(size)];
  const nodeOf = (cell: number): number => Math.round((cell + 0.5) / OVERVIEW_SIDE * (GRID_SIDE - 1));
  for (let y = 0; y < OVERVIEW_SIDE; y++) {
    for (let x = y % 2; x < OVERVIEW_SIDE; x += 2) {
      const cell = y * OVERVIEW_SIDE + x, place = (c: number): number => placeOf(overview.samples[3 * cell + c], skew);
      if (!overview.opaque[cell]) continue;
      const level = Math.round((place(0) + 2 * place(1) + place(2)) / 4 * (GRID_LEVELS - 1));
      const node = (nodeOf(y) * GRID_SIDE + nodeOf(x)) * GRID_LEVELS + level;
      sums[node] += Math.sqrt(luminance(lightOf(overview, cell, encoding)));
      counts[node]++;
    }
  }
  // Samples grow about as the root of the gain, and the table is blended in samples.
  const weights = smoothed(counts), rate = exposure!.lift / 2, ownWeight = 20;
  return Array.from(smoothed(sums), (sum, node) => {
    const own = Math.sqrt(toLight(placeOf(node % GRID_LEVELS / (GRID_LEVELS - 1), 1 / skew), encoding));
    const around = (sum + ownWeight * own) / (weights[node] + ownWeight);
    const shade = shadeOf((OWN_SHARE * own + (1 - OWN_SHARE) * around) ** 2);
    return Math.round(FULL_SHADE * Math.expm1(rate * shade) / Math.expm1(rate));
  });
}
