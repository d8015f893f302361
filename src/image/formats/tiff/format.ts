import { hasText } from "../../../bytes.ts";
import type { ImageFormat } from "../../format.ts";
import { decodeTiff } from "./decode.ts";
import { encodeTiff } from "./encode.ts";
import { readTiffHeader, type TiffHeader } from "./header.ts";

export const tiff: ImageFormat<TiffHeader> = {
  title: "TIFF",
  mediaType: "image/tiff",
  extensions: ["tif", "tiff"],
  sniff: (start) => hasText(start, 0, "II*\0") || hasText(start, 0, "MM\0*"),
  readHeader: readTiffHeader,
  decoder: (header, { load }) => ({ whole: () => decodeTiff(header, load) }),
  encoder: { longestSide: 2 ** 32 - 1, lacks: ["HDR"], buffersFile: true, encode: encodeTiff },
};
