// Estimates of the memory, in bytes, that decoding and encoding a picture take.
import { encoderOf, FORMATS } from "./formats/table.ts";
import type { Probe } from "./probe.ts";
import { type Layout, rasterBytes } from "./raster.ts";
import type { EncodeOptions } from "./writing.ts";

/** What decoding and encoding may use of a tile's working memory, which a Worker lets go for them. It is about half. */
export const LENT_BYTES = 30e6;

/** Counts the raster, and as much again for its decoder: a JPEG's planes, or a copy that is rotated upright. */
export function decodingBytes(file: Probe): number {
  const extra = FORMATS[file.format].decoderBytes?.(file) ?? 0;
  return rasterBytes(file) + Math.max(rasterBytes(file), file.pieceBytes) + extra;
}

/** Counts a banded file's pixels, and the file itself unless its decoder streams. */
export function bandDecodingBytes(file: Probe & { size: number }): number {
  const format = FORMATS[file.format];
  return (format.readHeaderBytes ? 0 : file.size) + format.bandBytes!(file);
}

/** Counts a file that is resized while it is decoded, and its result twice, since that may be turned upright. */
export function resizingBytes(file: Probe & { size: number }, result: Layout): number {
  return (file.banded ? bandDecodingBytes(file) : decodingBytes(file)) + 2 * rasterBytes(result);
}

/** Counts the result as pixels, and beside it the encoder's memory, or else the pieces of a file and that file. */
export function encodingBytes(result: Layout, { format, quality }: EncodeOptions): number {
  const working = encoderOf(format).workingBytes?.(result, quality) ?? 0;
  return rasterBytes(result) + Math.max(2 * rasterBytes(result), working);
}

/** Counts what `encodeBands` holds beside the bands that it is given. */
export function bandEncodingBytes(result: Layout, { format, quality }: EncodeOptions): number {
  const encoder = encoderOf(format);
  return (encoder.buffersFile ? rasterBytes(result) : 0) + (encoder.workingBytes?.(result, quality) ?? 0);
}
