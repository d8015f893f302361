import { createPlanes, plane, type Planes } from "./planes.ts";
import { fullScale, type Raster, samplesPerPixel } from "./raster.ts";

/** Whether the picture is grey, however it is stored. */
export function isGrey(raster: Raster): boolean {
  if (raster.colours === 1) return true;
  const { data } = raster;
  const n = samplesPerPixel(raster);
  for (let i = 0; i < data.length; i += n) if (data[i] !== data[i + 1] || data[i] !== data[i + 2]) return false;
  return true;
}

/** Reads `count` channels, starting at channel `first`, as floats in 0..1. */
export function readPlanes(raster: Raster, first: number, count: number): Planes {
  const planes = createPlanes(raster.width, raster.height, count);
  const data = raster.data;
  const n = samplesPerPixel(raster);
  const unit = 1 / fullScale(raster);
  if (count === 3) {
    const [red, green, blue] = [0, 1, 2].map((c) => plane(planes, c));
    for (let i = 0, at = first, area = red.length; i < area; i++, at += n) {
      red[i] = data[at] * unit;
      green[i] = data[at + 1] * unit;
      blue[i] = data[at + 2] * unit;
    }
    return planes;
  }
  for (let c = 0; c < count; c++) {
    const to = plane(planes, c);
    for (let i = 0, at = first + c; i < to.length; i++, at += n) to[i] = data[at] * unit;
  }
  return planes;
}

/** Clips and rounds one plane into a channel, only where `where` is non-zero if it is given. */
export function writePlane(from: Float32Array, raster: Raster, channel: number, where?: Uint8Array): void {
  const data = raster.data;
  const n = samplesPerPixel(raster);
  const full = fullScale(raster);
  for (let i = 0, at = channel; i < from.length; i++, at += n) {
    const value = from[i] * full + 0.5;
    if (!where || where[i]) data[at] = value > full ? full : value > 0 ? value : 0;
  }
}

function writeRgbRow(to: Uint8ClampedArray, step: number, from: Float32Array, i: number, area: number): void {
  for (let at = 0, n = to.length; at < n; at += step, i++) {
    to[at] = 255 * from[i];
    to[at + 1] = 255 * from[i + area];
    to[at + 2] = 255 * from[i + 2 * area];
  }
}

/** Clips and rounds three planes, from `corner` on, into the colours of an 8-bit raster. It is quicker than `writePlane`. */
export function writeRgb({ width, height, data }: Planes, corner: { x: number; y: number }, raster: Raster): void {
  const n = samplesPerPixel(raster), line = n * raster.width;
  for (let y = 0; y < raster.height; y++) {
    const row = new Uint8ClampedArray(raster.data.buffer, raster.data.byteOffset + y * line, line);
    writeRgbRow(row, n, data, (corner.y + y) * width + corner.x | 0, width * height);
  }
}

/** Marks with 1 each pixel whose opacity (0..1) is under `least`. Returns undefined if there is none. */
export function fainterThan(raster: Raster, least: number): Uint8Array | undefined {
  if (!raster.alpha) return undefined;
  const data = raster.data;
  const n = samplesPerPixel(raster);
  const limit = least * fullScale(raster);
  const faint = new Uint8Array(raster.width * raster.height);
  for (let i = 0; i < faint.length; i++) faint[i] = data[i * n + n - 1] < limit ? 1 : 0;
  return faint.includes(1) ? faint : undefined;
}

export const LUMA = [0.299, 0.587, 0.114];

/** The noise left in luma, as a share of the noise in each of three independent channels. */
export const LUMA_NOISE = Math.hypot(...LUMA);

export function lumaOf(picture: Planes): Planes {
  if (picture.channels === 1) return picture;
  const luma = createPlanes(picture.width, picture.height, 1);
  const [red, green, blue] = [0, 1, 2].map((c) => plane(picture, c));
  for (let i = 0; i < red.length; i++) luma.data[i] = LUMA[0] * red[i] + LUMA[1] * green[i] + LUMA[2] * blue[i];
  return luma;
}

/** Gives the picture another luma in place, and leaves its chroma. */
export function replaceLuma(picture: Planes, luma: Planes): Planes {
  const old = lumaOf(picture).data;
  for (let c = 0; c < picture.channels; c++) {
    const values = plane(picture, c);
    for (let i = 0; i < values.length; i++) values[i] += luma.data[i] - old[i];
  }
  return picture;
}
