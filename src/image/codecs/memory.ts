// The bytes that reading and writing a whole picture hold.
import { type Layout, rasterBytes } from "../raster.ts";

/** Bytes a pixel beside the raster: libwebp works on whole copies in its own memory. */
const WEBP_BYTES = { read: 12, write: 16, lossless: 40 };

interface Wanted {
  format?: string;
  quality?: number;
}

/** A raster, and as much again for its decoder: a JPEG's coefficients, or a copy that is turned upright. */
export function decodingBytes(file: Layout & { format: string }): number {
  return 2 * rasterBytes(file) + (file.format === "webp" ? WEBP_BYTES.read * file.width * file.height : 0);
}

export function webpWriterBytes({ width, height }: Layout, { format, quality }: Wanted): number {
  return format === "webp" ? width * height * WEBP_BYTES[quality === 100 ? "lossless" : "write"] : 0;
}

/** The result is held as pixels, as the pieces of a file, and as that file. */
export function encodingBytes(result: Layout, wanted: Wanted): number {
  return 3 * rasterBytes(result) + webpWriterBytes(result, wanted);
}
