import type { Raster } from "../../src/image/raster.ts";
import { PHOTOGRAPH } from "./photograph.ts";
import { at, paint, withNoise } from "./support.ts";

const SPECKS = [[24, 22], [222, 150], [40, 120]];

/** The opacity of a ragged crack from the top to the bottom, and of three specks. */
export function markOpacity(x: number, y: number): number {
  const course = 190 + 0.2 * y + 3 * Math.sin(y / 9) + 1.2 * Math.sin(y / 2.3);
  const crack = 1.7 + 0.5 * Math.sin(y / 3.7) - Math.abs(x - course);
  const speck = Math.max(...SPECKS.map(([u, v]) => 2.2 - Math.hypot(x - u, 0.8 * (y - v))));
  return Math.min(1, Math.max(0, crack, speck));
}

/** The photograph as a print that has lost some contrast. */
export const PRINT = withNoise(paint(PHOTOGRAPH, (x, y, c) => 25 + 0.7 * at(PHOTOGRAPH, x, y, c)), 2);

export const CRACKED: Raster = paint(PRINT, (x, y, c) => {
  const opacity = markOpacity(x, y);
  return (1 - opacity) * at(PRINT, x, y, c) + opacity * [248, 243, 232][c];
});
