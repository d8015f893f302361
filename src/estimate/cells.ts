// Statistics of cells of 16×16 pixels, which the learned diagnosis reads. models/training/diagnosis_features.py
// computes the same.
import type { Planes } from "../image/planes.ts";

const [CELL, MARGIN] = [16, 4];
/** The side of a cell with the pixels around it that its differences read. */
const SIDE = CELL + 2 * MARGIN;
/** More cells than this change the readings little. */
const MOST_CELLS = 500;

const offsets = (...pairs: number[][]): number[] => pairs.map(([down, across]) => down * SIDE + across);
const NEAR = offsets([0, 1], [1, 1], [1, 0], [1, -1]);
const OFFSETS = [
  ...NEAR,
  ...offsets([0, 2], [1, 2], [2, 2], [2, 1], [2, 0], [2, -1], [2, -2], [1, -2], [0, 4], [4, 4], [4, 0], [4, -4]),
];
const INNER = Int32Array.from(
  { length: CELL ** 2 },
  (_, i) => (MARGIN + Math.floor(i / CELL)) * SIDE + MARGIN + i % CELL,
);

interface Sizes {
  mean: number;
  most: number;
}

/** The absolute values of p[i + offset] + sign · p[i − offset] − (1 + sign) · p[i]: a slope, or a second difference. */
function differences(plane: Float32Array, offset: number, sign: 1 | -1): Sizes {
  let [sum, most] = [0, 0];
  for (let k = 0; k < INNER.length; k++) {
    const i = INNER[k], size = Math.abs(plane[i + offset] + sign * plane[i - offset] - (1 + sign) * plane[i]);
    sum += size;
    if (size > most) most = size;
  }
  return { mean: sum / INNER.length, most };
}

/** The second difference along both axes, which straight edges and ramps do not pass (Immerkær, 1996). */
function checker(p: Float32Array, x: number): Sizes & { typical: number; flat: number } {
  let [sum, most, roots, flat] = [0, 0, 0, 0];
  for (let k = 0, y = x * SIDE; k < INNER.length; k++) {
    const i = INNER[k], corners = p[i - y - x] + p[i - y + x] + p[i + y - x] + p[i + y + x];
    const size = Math.abs(corners - 2 * (p[i - y] + p[i + y] + p[i - x] + p[i + x]) + 4 * p[i]);
    sum += size;
    roots += Math.sqrt(size);
    if (size > most) most = size;
    if (size === 0) flat++;
  }
  return { mean: sum / INNER.length, most, typical: (roots / INNER.length) ** 2, flat: flat / INNER.length };
}

function meanOf(plane: Float32Array, map = (value: number): number => value): number {
  let sum = 0;
  for (let k = 0; k < INNER.length; k++) sum += map(plane[INNER[k]]);
  return sum / INNER.length;
}

/** From luma and two planes of chroma, 0–255. */
function featuresOf(planes: Float32Array[]): number[] {
  const [luma, ...chroma] = planes, mean = meanOf(luma);
  const bends = OFFSETS.map((offset) => differences(luma, offset, 1));
  const checkers = planes.flatMap((plane) => [1, 2, 4].map((step) => checker(plane, step))),
    fine = checkers.slice(0, 2);
  let [low, high] = [Infinity, -Infinity];
  for (const i of INNER) {
    low = Math.min(low, luma[i]);
    high = Math.max(high, luma[i]);
  }
  const sizes = [
    ...bends.map(({ mean }) => mean),
    ...bends.map(({ most }) => most),
    ...NEAR.map((offset) => differences(luma, offset, -1).most),
    ...checkers.map(({ mean }) => mean),
    ...fine.map(({ most }) => most),
    ...fine.map(({ typical }) => typical),
    high - low,
    meanOf(luma, (value) => Math.abs(value - mean)),
    Math.abs(meanOf(chroma[0])) + Math.abs(meanOf(chroma[1])),
    mean,
  ];
  const between = meanOf(luma, (value) => Math.min(value - low, high - value)) / (high - low + 1);
  return [...sizes.map((size) => Math.log(size + 0.2)), 4 * between, checkers[0].flat, mean / 255];
}

/** Fills `planes` from the square whose first sample is at `corner`. False if that has a pixel that is not usable. */
function load(
  { width, height, channels, data }: Planes,
  corner: number,
  planes: Float32Array[],
  usable?: Uint8Array,
): boolean {
  const [luma, warm, green] = planes, step = channels === 3 ? width * height : 0;
  const sample = (at: number): number => Math.round(255 * Math.max(0, Math.min(1, data[at])));
  for (let y = 0, i = 0; y < SIDE; y++) {
    for (let at = corner + y * width, end = at + SIDE; at < end; at++, i++) {
      if (usable && !usable[at]) return false;
      const r = sample(at), g = sample(at + step), b = sample(at + 2 * step);
      luma[i] = (r + 2 * g + b) / 4;
      warm[i] = (r - b) / 2;
      green[i] = (2 * g - r - b) / 4;
    }
  }
  return true;
}

/**
 * The features of cells that are spread evenly over the windows.
 *
 * @param usable For each window, one byte a pixel that is zero in holes.
 */
export function cellFeatures(windows: Planes[], usable?: Uint8Array[]): number[][] {
  const planes = [0, 1, 2].map(() => new Float32Array(SIDE * SIDE));
  const area = windows.reduce((sum, { width, height }) => sum + width * height, 0);
  const pitch = Math.max(CELL, Math.sqrt(area / MOST_CELLS));
  function starts(side: number): number[] {
    const count = side < SIDE ? 0 : Math.floor((side - SIDE) / pitch) + 1,
      first = (side - SIDE - (count - 1) * pitch) / 2;
    return Array.from({ length: count }, (_, i) => Math.floor(first + i * pitch));
  }
  return windows.flatMap((window, index) =>
    starts(window.height).flatMap((y) =>
      starts(window.width).flatMap((x) =>
        load(window, y * window.width + x, planes, usable?.[index]) ? [featuresOf(planes)] : []
      )
    )
  );
}
