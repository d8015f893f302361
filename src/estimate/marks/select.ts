// From the net's odds to a mask. Each connected candidate is taken or left whole, by a logistic regression.
import { candidatesOf } from "./candidates.ts";
import { describer, FEATURES, type Features, type Level } from "./features.ts";
import { type Odds, STEPS } from "./odds.ts";

export type Weights = Features & { bias: number };

/** `bench/marks.ts` fits these, and prints the error rates at each threshold. */
export const WEIGHTS: Weights = {
  peakOdds: 0.154,
  meanOdds: 0.866,
  area: 0.165,
  extent: -0.205,
  oddsAround: -0.109,
  contrast: -0.601,
  isLight: 0.201,
  extremeness: 0.046,
  saturation: -0.609,
  roughnessAround: 0.373,
  sideDifference: -0.258,
  pictureRoughness: 0.192,
  pictureCertainty: 0.549,
  bias: 1.915,
};
/** The least log odds of a candidate that is taken. A missed speck is better than a lost eye. */
export const THRESHOLD = 1;

/** A pixel with log odds above these joins a mask that lies within so many pixels on both sides of it. */
const GAP = { odds: -3, reach: 3 };

/** In a reduced picture an eye is a speck, so only a candidate of this length counts there. */
const LEAST_WIDE_EXTENT = 32;
/** A wide mark of which the finer levels have this share is a thin one, which they outline better. */
const MOSTLY_FOUND = 0.4;

/** The log odds that a candidate is a mark. */
export function scoreOf(features: Features, weights = WEIGHTS): number {
  return FEATURES.reduce((sum, name) => sum + weights[name] * features[name], weights.bias);
}

/** The solver would draw a crack on from any piece of it that is left, so a mask's narrow gaps are closed. */
function closeGaps({ width, data }: Odds, mask: Uint8Array): void {
  const gaps: number[] = [];
  function meets(i: number, step: number, room: number): boolean {
    for (let k = 1; k <= Math.min(GAP.reach, room); k++) if (mask[i + k * step]) return true;
    return false;
  }
  for (let i = 0; i < data.length; i++) {
    if (mask[i] || data[i] <= GAP.odds * STEPS) continue;
    const across = meets(i, -1, i % width) && meets(i, 1, width - 1 - i % width);
    if (across || meets(i, -width, i / width) && meets(i, width, (data.length - 1 - i) / width)) gaps.push(i);
  }
  for (const i of gaps) mask[i] = 1;
}

/** Sets the level's marks to 1 in a mask of its size. */
export function addMarks(level: Level, mask: Uint8Array): void {
  const describe = describer(level);
  for (const candidate of candidatesOf(level.odds)) {
    if (scoreOf(describe(candidate)) > THRESHOLD) { for (const i of candidate.pixels) mask[i] = 1; }
  }
  closeGaps(level.odds, mask);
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
