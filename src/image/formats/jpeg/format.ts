import { hasText } from "../../../bytes.ts";
import type { ImageFormat } from "../../format.ts";
import { rasterBytes } from "../../raster.ts";
import { BAND, JpegDecoder } from "./decode.ts";
import { loadDecoderKernels } from "./decoder_kernels.ts";
import { encodeJpeg, jpegStrips } from "./encode.ts";
import { type JpegHeader, readJpegHeader } from "./header.ts";
import { replaceJpegMetadata } from "./rewrite.ts";

export const jpeg: ImageFormat<JpegHeader> = {
  title: "JPEG",
  mediaType: "image/jpeg",
  extensions: ["jpg", "jpeg", "jfif"],
  sniff: (start) => hasText(start, 0, "\xff\xd8\xff"),
  readHeader: readJpegHeader,
  headerFirst: true,
  decoder(header, { bytes, load }) {
    const decoder = new JpegDecoder(bytes, header);
    return {
      jpeg: decoder.jpeg,
      whole: async () => decoder.whole(await loadDecoderKernels(load)),
      async *bands(shrink = 1) {
        yield* decoder.bands(await loadDecoderKernels(load), shrink);
      },
    };
  },
  // A band is held as pixels, and once more when it is rotated, and the one before may not be freed yet.
  bandBytes: (layout) => rasterBytes({ ...layout, height: Math.min(4 * BAND, layout.height) }),
  replaceMetadata: replaceJpegMetadata,
  // The header could say 65535, but libjpeg, and so most viewers, stop at 65500.
  encoder: {
    longestSide: 65500,
    lacks: ["alpha", "16 bits", "HDR"],
    takesQuality: true,
    strips: jpegStrips,
    encode: encodeJpeg,
  },
};
