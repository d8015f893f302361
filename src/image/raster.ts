/** One value of an XMP property. A translation has a language, unless it is the default. */
export interface XmpItem {
  text: string;
  language?: string;
}

/** What a file says about its picture beyond the pixels, and what a result keeps. Location is never read. */
export interface Metadata {
  icc?: Uint8Array;
  /** For an HDR picture: the code points of its primaries and its transfer function (ITU-T H.273). */
  hdr?: [primaries: number, transfer: number];
  /** Pixels per inch. */
  resolution?: { x: number; y: number };
  /** When it was taken, as EXIF writes it: `2024:05:31 18:04:00`. */
  date?: string;
  /** The date's offset from UTC: `+09:00`. */
  timeZone?: string;
  author?: string;
  copyright?: string;
  /** Caption, keywords, rating, projection and the like, by their names in `metadata/xmp/properties.ts`. */
  xmp?: Record<string, XmpItem[]>;
  /** The offset at which a JPEG's pixels end, if no end marker stands there. It is known once they are decoded. */
  codedEnd?: number;
}

/** The shape of a raster's samples. */
export interface Layout {
  width: number;
  height: number;
  colours: 1 | 3;
  alpha: boolean;
  depth: 8 | 16;
}

/** An upright picture as integers: rows from the top, samples interleaved, straight alpha last. */
export interface Raster extends Layout {
  /** A `Uint16Array` when `depth` is 16. */
  data: Uint8Array | Uint16Array;
}

export interface Rect {
  x: number;
  y: number;
  width: number;
  height: number;
}

export function samplesPerPixel(layout: Layout): number {
  return layout.colours + (layout.alpha ? 1 : 0);
}

export function rasterBytes(layout: Layout): number {
  return layout.width * layout.height * samplesPerPixel(layout) * layout.depth / 8;
}

export function fullScale(layout: Layout): number {
  return layout.depth === 16 ? 65535 : 255;
}

/** The layout of a picture `shrink` times smaller, whose last column and row may stand for fewer pixels. */
export function shrunkLayout(layout: Layout, shrink: number): Layout {
  return { ...layout, width: Math.ceil(layout.width / shrink), height: Math.ceil(layout.height / shrink) };
}

export function createRaster({ width, height, colours, alpha, depth }: Layout): Raster {
  const layout = { width, height, colours, alpha, depth };
  const length = width * height * samplesPerPixel(layout);
  return { ...layout, data: depth === 16 ? new Uint16Array(length) : new Uint8Array(length) };
}

/** Copies `rect` of `from` to (`x`, `y`) of `to`. Both have the same kind of samples. */
export function blit(from: Raster, rect: Rect, to: Raster, x: number, y: number): void {
  const n = samplesPerPixel(from);
  for (let row = 0; row < rect.height; row++) {
    const start = ((rect.y + row) * from.width + rect.x) * n;
    to.data.set(from.data.subarray(start, start + rect.width * n), ((y + row) * to.width + x) * n);
  }
}

export function crop(raster: Raster, rect: Rect): Raster {
  const part = createRaster({ ...raster, width: rect.width, height: rect.height });
  blit(raster, rect, part, 0, 0);
  return part;
}

/** Crops without a second copy of a large picture. `raster` must not be used again. */
export function cropInPlace(raster: Raster, { x, y, width, height }: Rect): Raster {
  const n = samplesPerPixel(raster);
  for (let row = 0; row < height; row++) {
    const start = ((y + row) * raster.width + x) * n;
    raster.data.copyWithin(row * width * n, start, start + width * n);
  }
  const data = raster.data.subarray(0, width * height * n);
  return { ...raster, width, height, data: 4 * data.length < raster.data.length ? data.slice() : data };
}
