import type { Planes } from "../../image/planes.ts";
import { type BandEnergies, BLOCK, cosineBands, scatteredBands } from "./bands.ts";

export interface Block {
  /** Luma, then for colour the mean of two chroma axes. The axes are orthonormal, so white noise is equal on all. */
  bands: BandEnergies[];
  /** Too even to hold noise: a border, a drawing's fill, a burnt-out sky. */
  flat: boolean;
}

/** The most blocks measured, whole and with holes; and the samples wanted of a block with holes. */
const [MOST_WHOLE, MOST_SCATTERED, SAMPLES] = [4000, 1500, 28];
const OPPONENTS = [[1, 1, 1], [1, 0, -1], [1, -2, 1]].map((axis) => axis.map((w) => w / Math.hypot(...axis)));
const samples = new Float64Array(BLOCK * BLOCK);

/** Measures the pixels at `origin` + `offsets`, which are in reading order. */
function measure(window: Planes, origin: number, offsets: number[], split: (of: Float64Array) => BandEnergies): Block {
  const { data } = window, area = window.width * window.height, colours = window.channels < 3 ? 1 : 3;
  const count = offsets.length;
  let kept = 0, repeats = 0;
  for (let c = 0; c < colours; c++) {
    let clipped = 0, previous = NaN;
    for (let i = 0; i < count; i++) {
      const value = data[c * area + origin + offsets[i]];
      if (value === 0 || value === 1) clipped++;
      if (value === previous) repeats++;
      previous = value;
    }
    // Clipping a share q of a normal distribution leaves close to (1 - q)^1.57 of its variance.
    kept += (clipped ? (1 - clipped / count) ** 1.57 : 1) / colours;
  }
  const flat = repeats > 0.45 * count * colours || kept < 0.2;
  const [luma, a, b] = (colours === 1 ? [[1, 0, 0]] : OPPONENTS).map((axis) => {
    const red = axis[0], green = axis[1], blue = axis[2];
    for (let i = 0; i < count; i++) {
      const at = origin + offsets[i];
      samples[i] = colours === 1 ? data[at] : red * data[at] + green * data[at + area] + blue * data[at + 2 * area];
    }
    const { middle, high } = split(samples);
    return flat ? { middle, high } : { middle: middle / kept, high: high / kept };
  });
  return { flat, bands: a ? [luma, { middle: (a.middle + b.middle) / 2, high: (a.high + b.high) / 2 }] : [luma] };
}

/** About `most` corners of blocks, evenly spread. The step is odd, so that they fall on every phase of JPEG's grid. */
function corners({ width, height }: Planes, across: number, down: number, most: number): number[] {
  const [columns, rows] = [width - across + 1, height - down + 1];
  const step = Math.max(3, Math.sqrt(columns * rows / most), Math.max(columns, rows) / most) | 1;
  const found = [];
  for (let y = 0; y < rows; y += step) for (let x = 0; x < columns; x += step) found.push(y * width + x);
  return found;
}

function wholeBlocks(window: Planes, usable: Uint8Array | undefined, most: number): Block[] {
  const offsets = Array.from(samples, (_, i) => Math.floor(i / BLOCK) * window.width + i % BLOCK);
  return corners(window, BLOCK, BLOCK, most)
    .filter((origin) => !usable || offsets.every((offset) => usable[origin + offset]))
    .map((origin) => measure(window, origin, offsets, cosineBands));
}

function scatteredBlocks(window: Planes, usable: Uint8Array | undefined, most: number): Block[] {
  const { width, height } = window;
  let observed = usable ? 0 : width * height;
  if (usable) { for (let i = 0; i < usable.length; i++) if (usable[i]) observed++; }
  if (!observed) return [];
  const side = Math.min(24, Math.round(Math.sqrt(SAMPLES * width * height / observed)));
  const fit = (length: number, other: number) => Math.min(length, other < side ? 2 * side : side);
  const [across, down] = [fit(width, height), fit(height, width)];
  return corners(window, across, down, most).flatMap((origin) => {
    const [offsets, xs, ys]: number[][] = [[], [], []];
    for (let y = 0; y < down; y++) {
      for (let x = 0; x < across && offsets.length < 1.5 * SAMPLES; x++) {
        if (usable && !usable[origin + y * width + x]) continue;
        offsets.push(y * width + x);
        xs.push((2 * x + 1) / across - 1);
        ys.push((2 * y + 1) / down - 1);
      }
    }
    return offsets.length < 6 ? [] : [measure(window, origin, offsets, scatteredBands(xs, ys))];
  });
}

/** Blocks from all over the windows: whole ones, unless holes or a tiny picture leave too few. */
export function sampleBlocks(windows: Planes[], usable?: Uint8Array[]): Block[] {
  const whole = windows.flatMap((window, i) => wholeBlocks(window, usable?.[i], MOST_WHOLE / windows.length));
  if (whole.length >= (usable ? 200 : 1)) return whole;
  return whole.concat(windows.flatMap((window, i) => {
    return scatteredBlocks(window, usable?.[i], MOST_SCATTERED / windows.length);
  }));
}
