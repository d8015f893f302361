import { release } from "../buffers.ts";
import { createRaster, fullScale, type Layout, type Raster, samplesPerPixel } from "./raster.ts";

/** Rows of about this many samples make a band. */
export const BAND_SAMPLES = 2 ** 21;

export function rowsPerBand(layout: Layout): number {
  return Math.ceil(BAND_SAMPLES / (layout.width * samplesPerPixel(layout)));
}

/** Cuts `raster` into bands from the top, as views of its data. */
export function* bandsOf(raster: Raster): Generator<Raster> {
  const line = raster.width * samplesPerPixel(raster);
  const rows = rowsPerBand(raster);
  for (let y = 0; y < raster.height; y += rows) {
    const height = Math.min(rows, raster.height - y);
    yield { ...raster, height, data: raster.data.subarray(y * line, (y + height) * line) };
  }
}

export type Bands = AsyncIterable<Raster> | Iterable<Raster>;

/** Frees each band once it has been used, which the collector would leave until the whole picture had piled up. */
export async function* released(bands: Bands): AsyncGenerator<Raster> {
  for await (const band of bands) {
    yield band;
    release(band.data);
  }
}

export async function joinBands(layout: Layout, bands: Bands): Promise<Raster> {
  const raster = createRaster(layout);
  let at = 0;
  for await (const { data } of bands) {
    raster.data.set(data, at);
    at += data.length;
  }
  return raster;
}

export function* rowsOf(raster: Raster): Generator<Raster["data"]> {
  const line = raster.width * samplesPerPixel(raster);
  for (let y = 0; y < raster.height; y++) yield raster.data.subarray(y * line, (y + 1) * line);
}

/** Reads `to.length` samples of `bits` bits each, packed from the high bit of `from`. */
export function unpackSamples(from: Uint8Array, bits: number, to: Raster["data"]): void {
  if (bits === 8) return to.set(from.subarray(0, to.length));
  const mask = (1 << bits) - 1;
  for (let i = 0, at = 0, buffer = 0, count = 0; i < to.length; i++) {
    for (; count < bits; count += 8) buffer = buffer << 8 | from[at++];
    count -= bits;
    to[i] = buffer >> count & mask;
  }
}

/** The raster in 8 bits without alpha, laid over white. */
export function flatten(raster: Raster): Raster {
  if (raster.depth === 8 && !raster.alpha) return raster;
  const flat = createRaster({ ...raster, alpha: false, depth: 8 });
  const { colours, alpha, data: from } = raster;
  const to = flat.data;
  const full = fullScale(raster);
  const n = samplesPerPixel(raster);
  for (let i = 0, at = 0; i < from.length; i += n) {
    const cover = (alpha ? from[i + colours] : full) / full;
    for (let c = 0; c < colours; c++) to[at++] = 255.5 - (full - from[i + c]) * cover * 255 / full;
  }
  return flat;
}

/** Keeps the channels that `layout` has of RGBA samples of the same depth. */
export function fromRgba(rgba: Raster["data"], layout: Layout): Raster {
  const { colours, alpha } = layout;
  if (colours === 3 && alpha) return { ...layout, data: rgba };
  const raster = createRaster(layout);
  const { data } = raster;
  for (let i = 0, at = 0; at < data.length; i += 4) {
    for (let c = 0; c < colours; c++) data[at++] = rgba[i + c];
    if (alpha) data[at++] = rgba[i + 3];
  }
  return raster;
}

/** Joins bands as RGBA samples of `bits` bits, and gives their bytes. */
export async function joinAsRgba(layout: Layout, bands: Bands, bits = 8): Promise<Uint8Array> {
  const rgba = new (bits > 8 ? Uint16Array : Uint8Array)(4 * layout.width * layout.height);
  const { colours, alpha } = layout, n = samplesPerPixel(layout), step = colours === 3 ? 1 : 0;
  const full = 2 ** bits - 1, scale = full / fullScale(layout);
  function store(data: Raster["data"], at: number): number {
    for (let i = 0; i < data.length; i += n) {
      for (let c = 0; c < 3; c++) rgba[at++] = data[i + c * step] * scale + 0.5;
      rgba[at++] = alpha ? data[i + colours] * scale + 0.5 : full;
    }
    return at;
  }
  let at = 0;
  for await (const { data } of bands) at = store(data, at);
  return new Uint8Array(rgba.buffer);
}
