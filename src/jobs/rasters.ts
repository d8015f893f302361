import { crop, type Layout, type Raster, samplesPerPixel } from "../image/raster.ts";
import type { RasterSource } from "../image/source.ts";
import { bytesOf, present } from "./stored.ts";
import type { Store } from "./system.ts";

export function rasterBytes(layout: Layout): number {
  return layout.width * layout.height * samplesPerPixel(layout) * layout.depth / 8;
}

export function holesLayout({ width, height }: Layout): Layout {
  return { width, height, colours: 1, alpha: false, depth: 8 };
}

export function samplesOf({ data }: Raster): Uint8Array {
  return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
}

export function rasterOf(layout: Layout, bytes: Uint8Array): Raster {
  if (bytes.length !== rasterBytes(layout)) throw new Error("stored pixels do not have the size of their picture");
  const data = layout.depth === 16 ? new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length / 2) : bytes;
  return { ...layout, data };
}

/** Stores a picture as bare rows in one object, from which any band is one ranged read. */
export function putRaster(store: Store, key: string, bands: AsyncIterable<Raster> | Raster[]): Promise<void> {
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for await (const band of bands) yield samplesOf(band);
  }
  return store.put(key, chunks());
}

export function storedRaster(store: Store, key: string, layout: Layout): RasterSource {
  const line = rasterBytes({ ...layout, height: 1 });
  return {
    layout,
    async read(rect) {
      const stored = await present(store.open(key, { offset: rect.y * line, length: rect.height * line }));
      const band = rasterOf({ ...layout, height: rect.height }, await bytesOf(stored));
      return rect.width === layout.width ? band : crop(band, { ...rect, y: 0 });
    },
  };
}
