import { hasText } from "../../../bytes.ts";
import type { ImageFormat } from "../../format.ts";
import { rasterBytes } from "../../raster.ts";
import { BAND_SAMPLES } from "../../rows.ts";
import { readUpToPixels } from "./chunks.ts";
import { decodePng, decodePngBands } from "./decode.ts";
import { encodePng, pngStrips } from "./encode.ts";
import { type PngHeader, readPngHeader } from "./header.ts";
import { replacePngMetadata } from "./rewrite.ts";

export const png: ImageFormat<PngHeader> = {
  title: "PNG",
  mediaType: "image/png",
  extensions: ["png"],
  sniff: (start) => hasText(start, 0, "\x89PNG"),
  readHeader: readPngHeader,
  headerFirst: true,
  readHeaderBytes: readUpToPixels,
  decoder: (png, { reader }) => ({ whole: () => decodePng(png, reader), bands: () => decodePngBands(png, reader) }),
  bandBytes: (layout) => Math.min(4 * BAND_SAMPLES, 2 * rasterBytes(layout)), // Two bands of 16-bit samples.
  replaceMetadata: replacePngMetadata,
  encoder: { longestSide: 2 ** 31 - 1, strips: pngStrips, encode: encodePng },
};
