import { blit, createRaster, crop, type Layout, type Raster, type Rect } from "./raster.ts";
import { type Bands, rowsPerBand } from "./rows.ts";

/** A picture that is read a part at a time, because it may be too large to hold. */
export interface RasterSource {
  layout: Layout;
  /** A copy of a part that lies inside the picture. */
  read(rect: Rect): Promise<Raster>;
}

/** The rasters of the sources that are held in memory. */
const held = new WeakMap<RasterSource["read"], Raster>();

export function sourceOf(raster: Raster): RasterSource {
  const { width, height, colours, alpha, depth } = raster;
  const read = (rect: Rect): Promise<Raster> => Promise.resolve(crop(raster, rect));
  held.set(read, raster);
  return { layout: { width, height, colours, alpha, depth }, read };
}

/** Goes through a picture in full-width bands from the top. */
export async function* readBands({ layout, read }: RasterSource, rows = rowsPerBand(layout)): AsyncGenerator<Raster> {
  for (let y = 0; y < layout.height; y += rows) {
    yield await read({ x: 0, y, width: layout.width, height: Math.min(rows, layout.height - y) });
  }
}

/** As `readBands`, for a caller that changes nothing, so that a picture in memory is not copied. */
export function viewBands(source: RasterSource): Bands {
  const raster = held.get(source.read);
  return raster ? [raster] : readBands(source);
}

/** The spans of 0..side that make up start..start + length when the axis wraps. */
function wrappedSpans(start: number, length: number, side: number): { from: number; to: number; length: number }[] {
  const found = [];
  for (let to = 0; to < length; to += found[found.length - 1].length) {
    const from = ((start + to) % side + side) % side;
    found.push({ from, to, length: Math.min(side - from, length - to) });
  }
  return found;
}

/** Reads a part that may pass the picture's edges, where the picture repeats. */
export async function readWrapped({ layout, read }: RasterSource, rect: Rect): Promise<Raster> {
  const columns = wrappedSpans(rect.x, rect.width, layout.width);
  const rows = wrappedSpans(rect.y, rect.height, layout.height);
  const whole = columns.length * rows.length > 1 && createRaster({ ...layout, width: rect.width, height: rect.height });
  for (const row of rows) {
    for (const column of columns) {
      const size = { width: column.length, height: row.length };
      const part = await read({ x: column.from, y: row.from, ...size });
      if (!whole) return part;
      blit(part, { x: 0, y: 0, ...size }, whole, column.to, row.to);
    }
  }
  return whole as Raster;
}
