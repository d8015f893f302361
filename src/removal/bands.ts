import { LANES } from "./cells.ts";
import type { Level } from "./level.ts";

/** The sum of the values' distances from their median. It reorders them. */
function deviation(values: Int16Array): number {
  const median = values.sort()[values.length >> 1];
  return values.reduce((sum, value) => sum + Math.abs(value - median), 0);
}

/**
 * The share of the variation in colour around a hole that the row alone explains. It is near 1 for a sky over a field,
 * even with a few subjects on it, and near 0 for a close-up or a crowd.
 */
export function bandedness({ width, height, data, hole }: Level): number {
  const values = new Int16Array(width * height);
  let [inRows, inAll] = [0, 0];
  for (let c = 0; c < 3; c++) {
    let count = 0;
    for (let y = 0; y < height; y++) {
      const start = count;
      for (let i = y * width; i < (y + 1) * width; i++) if (!hole[i]) values[count++] = data[LANES * i + c];
      inRows += deviation(values.subarray(start, count));
    }
    inAll += deviation(values.subarray(0, count));
  }
  return inAll && 1 - inRows / inAll;
}
