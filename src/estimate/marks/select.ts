// From the net's odds to a mask. Each connected candidate is taken or left whole, by a logistic regression.
import { candidatesOf } from "./candidates.ts";
import { describer, FEATURES, type Features, type Level } from "./features.ts";

export type Weights = Features & { bias: number };

/** `bench/marks.ts` fits these, and prints the error rates at each threshold. */
export const WEIGHTS: Weights = {
  peakOdds: -0.143,
  meanOdds: 1.537,
  area: -0.025,
  extent: 0.279,
  oddsAround: 0.199,
  contrast: -0.496,
  isLight: -0.484,
  extremeness: -0.106,
  saturation: -1.291,
  roughnessAround: -0.326,
  sideDifference: -0.177,
  pictureRoughness: 0.125,
  pictureCertainty: 0.309,
  bias: 5.391,
};
/** The least log odds of a candidate that is taken. A missed speck is better than a lost eye. */
export const THRESHOLD = 1;

/** In a reduced picture an eye is a speck, so only a candidate of this length counts there. */
const LEAST_WIDE_EXTENT = 32;
/** A wide mark of which the finer levels have this share is a thin one, which they outline better. */
const MOSTLY_FOUND = 0.4;

/** The log odds that a candidate is a mark. */
export function scoreOf(features: Features, weights = WEIGHTS): number {
  return FEATURES.reduce((sum, name) => sum + weights[name] * features[name], weights.bias);
}

/** Sets the level's marks to 1 in a mask of its size. */
export function addMarks(level: Level, mask: Uint8Array): void {
  const describe = describer(level);
  for (const candidate of candidatesOf(level.odds)) {
    if (scoreOf(describe(candidate)) > THRESHOLD) { for (const i of candidate.pixels) mask[i] = 1; }
  }
}

/** Adds the long marks that a mask lacks, from a level that is `factor` times smaller than it. */
export function addWideMarks(level: Level, factor: number, mask: Uint8Array, width: number): void {
  const [describe, columns, height] = [describer(level), level.odds.width, mask.length / width];
  function eachRun(cells: Int32Array, visit: (start: number, end: number) => void): void {
    for (const cell of cells) {
      const [left, top] = [cell % columns * factor, Math.floor(cell / columns) * factor];
      for (let y = top; y < Math.min(height, top + factor); y++) {
        visit(y * width + left, y * width + Math.min(width, left + factor));
      }
    }
  }
  for (const candidate of candidatesOf(level.odds)) {
    const { pixels, extent } = candidate;
    if (extent < LEAST_WIDE_EXTENT || scoreOf(describe(candidate)) <= THRESHOLD + 1) continue;
    let found = 0;
    eachRun(pixels, (start, end) => {
      for (let i = start; i < end; i++) found += mask[i];
    });
    if (found < MOSTLY_FOUND * pixels.length * factor ** 2) eachRun(pixels, (start, end) => mask.fill(1, start, end));
  }
}
