import { type Odds, STEPS } from "./odds.ts";

/** A connected set of pixels that may be marked. */
export interface Candidate {
  pixels: Int32Array;
  /** The greatest log odds among them. */
  peak: number;
  /** The longer side of their bounding box. */
  extent: number;
}

/** A pixel with log odds above this may belong to a mark. */
export const LEAST_ODDS = -1.5;

/** Lists the 8-connected sets of such pixels. Each is valid until the next is asked for. */
export function* candidatesOf({ width, height, data }: Odds): Generator<Candidate> {
  const open = new Uint8Array(data.length), bar = LEAST_ODDS * STEPS;
  let count = 0;
  for (let i = 0; i < data.length; i++) count += open[i] = data[i] > bar ? 1 : 0;
  const queue = new Int32Array(count);
  for (let seed = 0; (seed = open.indexOf(1, seed)) >= 0;) {
    let [size, peak, left, right, bottom] = [1, -Infinity, width, 0, 0];
    queue[0] = seed;
    open[seed] = 0;
    for (let next = 0; next < size; next++) {
      const x = queue[next] % width, y = (queue[next] - x) / width;
      peak = Math.max(peak, data[queue[next]]);
      left = Math.min(left, x);
      right = Math.max(right, x);
      bottom = Math.max(bottom, y);
      for (let row = Math.max(0, y - 1); row <= Math.min(height - 1, y + 1); row++) {
        for (let i = row * width + Math.max(0, x - 1); i <= row * width + Math.min(width - 1, x + 1); i++) {
          if (open[i]) queue[size++] = i;
          open[i] = 0;
        }
      }
    }
    const extent = 1 + Math.max(right - left, bottom - Math.floor(seed / width));
    yield { pixels: queue.subarray(0, size), peak: peak / STEPS, extent };
  }
}
