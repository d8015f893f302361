import type { Planes } from "../image/planes.ts";
import type { Rect } from "../image/raster.ts";
import { cubic } from "./cubic.ts";
import { type Filter, filterColumns, filterRows } from "./separable.ts";

/** `count` samples that cover `length` old ones from `start`. Sources past either end repeat the last one. */
function filterFor(
  size: number,
  start: number,
  length: number,
  count: number,
  kernel: (t: number) => number,
  radius: number,
): Filter {
  const step = length / count;
  const stretch = Math.max(1, step);
  const taps = 4 * Math.ceil(radius * stretch / 2);
  const [sources, weights] = [new Int32Array(count * taps), new Float32Array(count * taps)];
  for (let i = 0; i < count; i++) {
    const centre = start + (i + 0.5) * step - 0.5;
    const first = Math.floor(centre) - taps / 2 + 1;
    let sum = 0;
    for (let t = 0; t < taps; t++) {
      sources[i * taps + t] = Math.min(size - 1, Math.max(0, first + t));
      sum += weights[i * taps + t] = kernel((first + t - centre) / stretch);
    }
    for (let t = 0; t < taps; t++) weights[i * taps + t] /= sum;
  }
  return { taps, sources, weights };
}

/** Resamples a part of a picture, whose corners need not be whole pixels, with an antialiased bicubic filter. */
export function resample(
  picture: Planes,
  width: number,
  height: number,
  part: Rect = { x: 0, y: 0, ...picture },
): Planes {
  const across = filterFor(picture.width, part.x, part.width, width, cubic, 2);
  const down = filterFor(picture.height, part.y, part.height, height, cubic, 2);
  // Filtering columns is the quicker pass, so it gets the larger picture.
  return height < part.height
    ? filterRows(filterColumns(picture, down), across)
    : filterColumns(filterRows(picture, across), down);
}

/** Adds `share` of a small picture, interpolated, to a large one. */
export function addEnlarged(large: Planes, small: Planes, share: number): void {
  const across = filterFor(small.width, 0, small.width, large.width, cubic, 2);
  const down = filterFor(small.height, 0, small.height, large.height, cubic, 2);
  filterColumns(filterRows(small, across), { ...down, weights: down.weights.map((weight) => share * weight) }, large);
}

export function gaussianBlur(picture: Planes, sigma: number): Planes {
  if (sigma === 0) return picture;
  const along = (size: number): Filter =>
    filterFor(size, 0, size, size, (t) => Math.exp(-t * t / (2 * sigma ** 2)), 3 * sigma + 1);
  return filterColumns(filterRows(picture, along(picture.width)), along(picture.height));
}
