// A net leaves faint ripples and tints that no one sees in a photograph, and everyone sees on a flat panel. Where the
// input's exact values show that it was drawn, these rules take them out.
import type { Planes } from "../../../image/planes.ts";

/** A neighbourhood of 5x5 pixels with no more values than this in a channel has hard edges, and nothing finer. */
const FEW_VALUES = 3;
const REACH = 2;

/** Whether every sample within `reach` of `at` equals it. */
function isFlatAround({ width, data }: Planes, at: number, reach: number): boolean {
  for (let y = -reach; y <= reach; y++) {
    for (let x = -reach; x <= reach; x++) if (data[at + y * width + x] !== data[at]) return false;
  }
  return true;
}

/** The least and the greatest sample around `at`, if there are few values there. */
function hardRange({ width, data }: Planes, at: number): [least: number, most: number] | undefined {
  const values: number[] = [];
  for (let y = -REACH; y <= REACH; y++) {
    for (let x = -REACH; x <= REACH; x++) {
      const value = data[at + y * width + x];
      if (!values.includes(value) && values.push(value) > FEW_VALUES) return undefined;
    }
  }
  return [Math.min(...values), Math.max(...values)];
}

function isGreyAround({ width, height, data }: Planes, at: number): boolean {
  const area = width * height;
  for (let y = -1; y <= 1; y++) {
    for (let i = at + y * width - 1, last = i + 2; i <= last; i++) {
      if (data[i] !== data[area + i] || data[i] !== data[2 * area + i]) return false;
    }
  }
  return true;
}

/** Keeps flat parts flat, grey parts grey, and hard edges free of halos. After lossy compression only clipped parts count. */
export function keepGraphicsClean(small: Planes, large: Planes, lossy: boolean): void {
  const { width, height, channels, data } = small;
  const [scale, area] = [large.width / width, width * height];
  const [out, largeArea] = [large.data, large.width * large.height];
  const cell = Int32Array.from({ length: scale ** 2 }, (_, i) => Math.floor(i / scale) * large.width + i % scale);
  for (let y = REACH; y < height - REACH; y++) {
    for (let x = REACH; x < width - REACH; x++) {
      const [i, corner] = [y * width + x, (y * large.width + x) * scale];
      if (!lossy && channels === 3 && isGreyAround(small, i)) {
        for (const offset of cell) {
          const at = corner + offset;
          out[at] =
            out[largeArea + at] =
            out[2 * largeArea + at] =
              (out[at] + out[largeArea + at] + out[2 * largeArea + at]) / 3;
        }
      }
      for (let c = 0, at = i; c < channels; c++, at += area) {
        if (lossy && data[at] > 0.002 && data[at] < 0.998) continue;
        const range = isFlatAround(small, at, lossy ? REACH : 1)
          ? [data[at], data[at]]
          : lossy
          ? undefined
          : hardRange(small, at);
        if (!range) continue;
        for (const offset of cell) {
          const to = c * largeArea + corner + offset;
          out[to] = Math.max(range[0], Math.min(range[1], out[to]));
        }
      }
    }
  }
}

/** Makes each pixel a square, so the mean of each square is exactly the input. */
export function repeatPixels(small: Planes, large: Planes): void {
  const scale = large.width / small.width;
  for (let row = 0, i = 0; row < large.height * large.channels; row++) {
    const first = Math.floor(row / scale) * small.width;
    for (let x = 0; x < large.width; x++) large.data[i++] = small.data[first + Math.floor(x / scale)];
  }
}
