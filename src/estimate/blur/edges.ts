import type { Kernel } from "../../operators/kernel.ts";
import type { Scene } from "./pyramid.ts";
import { eachTap } from "./taps.ts";

const [TILE, DIRECTIONS] = [24, 8];
const COSINES = Float64Array.from({ length: DIRECTIONS }, (_, d) => Math.cos(Math.PI * d / DIRECTIONS));
const SINES = Float64Array.from({ length: DIRECTIONS }, (_, d) => Math.sin(Math.PI * d / DIRECTIONS));
/** The share of the tiles with contrast that must be sharp: a small subject counts, a hot pixel does not. */
const SUBJECT = 0.03;

/** What `measure` finds in the tiles, which keep three pixels from the edge. */
function measured<T>(scenes: Scene[], measure: (scene: Scene, origin: number) => T | undefined): T[] {
  const found: T[] = [];
  for (const scene of scenes) {
    const { width, height } = scene.grey;
    for (let y = 3; y + TILE + 3 <= height; y += TILE) {
      for (let x = 3; x + TILE + 3 <= width; x += TILE) {
        const value = measure(scene, y * width + x);
        if (value !== undefined) found.push(value);
      }
    }
  }
  return found;
}

const best = (values: number[]) => values.sort((a, b) => b - a)[Math.max(1, Math.floor(SUBJECT * values.length))];

/** A tile's range about the plane through its corners. A smooth gradient looks the same under any blur. */
function relief({ grey: { width, data } }: Scene, origin: number): number {
  const [a, b, c, d] = [0, TILE, TILE * width, TILE * width + TILE].map((offset) => data[origin + offset]);
  const gx = (b + d - a - c) / 2 / TILE, gy = (c + d - a - b) / 2 / TILE;
  let low = Infinity, high = -Infinity;
  for (let y = 0; y < TILE; y++) {
    for (let x = 0; x < TILE; x++) {
      const value = data[origin + y * width + x] - gx * x - gy * y;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return high - low;
}

/** In each direction, the largest slope of a tile as a share of its range; undefined when it has too little to see. */
function slopes(scene: Scene, origin: number, noise: number): Float64Array | undefined {
  // Noise alone spans about six standard deviations in a tile, and slopes by about three.
  if (relief(scene, origin) < 0.03 + 8 * noise) return undefined;
  const { grey, clipped } = scene;
  const { width, data } = grey, steepest = new Float64Array(DIRECTIONS);
  let low = Infinity, high = -Infinity, weakest = 0;
  for (let row = origin; row < origin + TILE * width; row += width) {
    for (let i = row; i < row + TILE; i++) {
      if (clipped.data[i]) return undefined;
      const a = data[i], b = data[i + 1], c = data[i + width], d = data[i + width + 1];
      const gx = (b + d - a - c) / 2, gy = (c + d - a - b) / 2;
      if (a < low) low = a;
      if (a > high) high = a;
      if (gx * gx + gy * gy <= weakest * weakest) continue;
      weakest = Infinity;
      for (let k = 0; k < DIRECTIONS; k++) {
        steepest[k] = Math.max(steepest[k], Math.abs(gx * COSINES[k] + gy * SINES[k]));
        weakest = Math.min(weakest, steepest[k]);
      }
    }
  }
  return steepest.map((slope) => (slope - 2 * noise) / Math.max(high - low, 0.2));
}

/**
 * How much of their contrast the sharpest edges climb in one pixel, in the direction where that is least: near 1 in a
 * drawing, and about 1 / length under a blur. Undefined when hardly anything stands above the noise.
 */
export function steepness(scenes: Scene[], noise: number): number | undefined {
  const tiles = measured(scenes, (scene, origin) => slopes(scene, origin, noise));
  return tiles.length < 3 ? undefined : Math.min(...COSINES.map((_, k) => best(tiles.map((tile) => tile[k]))));
}

/** The steepness that a kernel leaves of perfect edges: the least peak of its projections. */
export function steepnessUnder(kernel: Kernel): number {
  const middle = kernel.width + kernel.height;
  return Math.min(...COSINES.map((cosine, k) => {
    const profile = new Float64Array(2 * middle);
    eachTap(kernel, (i, x, y) => {
      const along = middle + x * cosine + y * SINES[k], bin = Math.floor(along);
      profile[bin] += kernel.data[i] * (bin + 1 - along);
      profile[bin + 1] += kernel.data[i] * (along - bin);
    });
    return Math.max(...profile);
  }));
}

/** Noise that any file may hold without its estimate showing it: rounding, and JPEG's blocks. */
const HIDDEN_NOISE = 2 / 255;

/** The least, over four directions, of a tile's curvature over one step as a share of that over three. */
function fineShare({ grey: { width, data }, clipped }: Scene, origin: number, noise: number): number | undefined {
  let least = Infinity;
  for (const step of [1, width, width + 1, width - 1]) {
    let fine = 0, coarse = 0;
    for (let row = origin; row < origin + TILE * width; row += 2 * width) {
      for (let i = row; i < row + TILE; i++) {
        if (clipped.data[i]) return undefined;
        const a = data[i - step] + data[i + step] - 2 * data[i],
          b = data[i - 3 * step] + data[i + 3 * step] - 2 * data[i];
        fine += a * a;
        coarse += b * b;
      }
    }
    // A second difference has six times the variance of its samples; the excess covers the spread between tiles.
    const floor = 6 * (1.3 * noise ** 2 + HIDDEN_NOISE ** 2) * TILE * TILE / 2;
    if (coarse < 2 * floor) return undefined;
    least = Math.min(least, (fine - floor) / (coarse - floor));
  }
  return least;
}

/** How much fine detail the crispest textures hold: about 0.3 in focus, and under 0.1 under a blur. */
export function crispness(scenes: Scene[], noise: number): number {
  const tiles = measured(scenes, (scene, origin) => fineShare(scene, origin, noise));
  return tiles.length < 3 ? 0 : best(tiles);
}
