// PatchMatch: Barnes, Shechtman, Finkelstein and Goldman, "PatchMatch: A Randomized Correspondence Algorithm for
// Structural Image Editing", SIGGRAPH 2009.

/** A patch reaches so many pixels from its centre. */
export const RADIUS = 3;

/** One level of the pyramid. Its features are interleaved, and hold the present guess in the hole. */
export interface Level {
  width: number;
  height: number;
  channels: number;
  features: Float32Array;
  /** 1 in the pixels to fill. */
  hole: Uint8Array;
  /** The centres of the patches that touch the hole, in reading order. */
  targets: Int32Array;
  /** 1 at the centre of each patch that may be copied, and those centres as a list. */
  usable: Uint8Array;
  sources: Int32Array;
  /** A match costs this much more for each pixel of distance, since nearby texture is likelier to be the right one. */
  distanceCost: number;
}

/** The nearest-neighbour field: at each target, the centre of its source patch and the cost. Elsewhere it is −1. */
export interface Matches {
  source: Int32Array;
  cost: Float32Array;
}

/** Gives a seeded generator of uniform numbers in 0..1 (Marsaglia's xorshift). */
export function seededRandom(seed: number): () => number {
  return () => {
    seed ^= seed << 13;
    seed ^= seed >>> 17;
    seed ^= seed << 5;
    return (seed >>> 0) / 2 ** 32;
  };
}

/** The cost of a match, of which only the target's pixels inside the picture count. It gives up once past `bound`. */
function matchCost(level: Level, x: number, y: number, sourceX: number, sourceY: number, bound: number): number {
  const { width, height, channels, features } = level;
  const left = Math.max(0, x - RADIUS);
  const run = (Math.min(width, x + RADIUS + 1) - left) * channels;
  const shift = ((sourceY - y) * width + sourceX - x) * channels;
  const factor = 1 + level.distanceCost * Math.sqrt((sourceX - x) ** 2 + (sourceY - y) ** 2);
  let sum = 1e-5;
  for (
    let row = Math.max(0, y - RADIUS), last = Math.min(height - 1, y + RADIUS);
    row <= last && sum * factor < bound;
    row++
  ) {
    let i = (row * width + left) * channels | 0;
    const end = i + run | 0;
    // Five differences at a time keep each addition from waiting for the one before.
    for (let j = i + shift | 0; i + 5 <= end; i += 5, j += 5) {
      const a = features[i] - features[j], b = features[i + 1] - features[j + 1], c = features[i + 2] - features[j + 2];
      const d = features[i + 3] - features[j + 3], e = features[i + 4] - features[j + 4];
      sum += a * a + b * b + (c * c + d * d + e * e);
    }
    for (; i < end; i++) {
      const difference = features[i] - features[i + shift];
      sum += difference * difference;
    }
  }
  return sum * factor;
}

/**
 * One sweep: each target tries its neighbours' offsets, and then random places ever nearer to its best. Sweep 0 follows
 * a change of the features, and so measures the present matches again. Odd sweeps run backward.
 */
export function improveMatches(
  level: Level,
  { source, cost }: Matches,
  sweep: number,
  reach: number,
  random: () => number,
): void {
  const { width, height, targets, usable } = level;
  const backward = sweep % 2 === 1, step = backward ? -1 : 1;
  let [x, y, best, least] = [0, 0, 0, 0];
  function attempt(candidate: number): void {
    if (candidate === best || candidate < 0 || candidate >= usable.length || !usable[candidate]) return;
    const found = matchCost(level, x, y, candidate % width, candidate / width | 0, least);
    if (found >= least) return;
    best = candidate;
    least = found;
  }
  for (let k = 0; k < targets.length; k++) {
    const at = targets[backward ? targets.length - 1 - k : k];
    x = at % width;
    y = at / width | 0;
    best = source[at];
    least = sweep ? cost[at] : matchCost(level, x, y, best % width, best / width | 0, Infinity);
    if (x - step >= 0 && x - step < width) attempt(source[at - step] + step);
    if (y - step >= 0 && y - step < height && source[at - step * width] >= 0) {
      attempt(source[at - step * width] + step * width);
    }
    for (let radius = reach; radius >= 1; radius >>= 1) {
      const column = best % width + Math.round((2 * random() - 1) * radius);
      const row = (best / width | 0) + Math.round((2 * random() - 1) * radius);
      if (column >= 0 && column < width) attempt(row * width + column);
    }
    source[at] = best;
    cost[at] = least;
  }
}
