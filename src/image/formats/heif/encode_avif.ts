import { release } from "../../../buffers.ts";
import { ReanchorError } from "../../../errors.ts";
import { startCodec } from "../../emscripten.ts";
import type { BandedPicture, EncodedFile, Encoder, LoadModule } from "../../format.ts";
import { joinAsRgba } from "../../rows.ts";
import { withMetadata } from "./write.ts";

export const AVIF_ENCODER = "@jsquash/avif/codec/enc/avif_enc.wasm";
const DEFAULT_QUALITY = 70;
/** From this quality up, colour keeps its full resolution. */
const FULL_CHROMA = 90;
/** libaom's effort, from 0 (the most) to 10. At 8 it takes three times as long, for files 2% smaller. */
const SPEED = 9;
/** Browsers and their hardware decode 10 bits, and not all of them 12. */
const DEEP_BITS = 10;
/** What libaom takes for the smallest picture. */
const BASE_BYTES = 12e6;
const SUBSAMPLING = { "4:0:0": 0, "4:2:0": 1, "4:4:4": 3 };

interface Libavif {
  encode(rgba: Uint8Array, width: number, height: number, options: object): Uint8Array | null;
}

/** Alpha has no loss, and at quality 100 nor has colour. */
async function* encode(
  { layout, metadata, bands }: BandedPicture,
  quality = DEFAULT_QUALITY,
  load: LoadModule,
): EncodedFile {
  const { width, height } = layout, bitDepth = layout.depth === 16 ? DEEP_BITS : 8;
  const rgba = await joinAsRgba(layout, bands, bitDepth);
  const { defaultOptions } = await import("@jsquash/avif/meta.js");
  const glue = await import("@jsquash/avif/codec/enc/avif_enc.js");
  const libavif = await startCodec<Libavif>(glue, await load(AVIF_ENCODER));
  const subsample = SUBSAMPLING[layout.colours === 1 ? "4:0:0" : quality < FULL_CHROMA ? "4:2:0" : "4:4:4"];
  const options = { ...defaultOptions, quality, qualityAlpha: 100, speed: SPEED, subsample, bitDepth };
  const file = libavif.encode(rgba, width, height, options);
  release(rgba);
  if (!file) {
    const message = `format avif cannot hold this ${width}x${height} picture. Choose png or jpeg.`;
    throw new ReanchorError("invalid-option", message, "format");
  }
  yield withMetadata(file, metadata);
}

export const avifEncoder: Encoder = {
  // AV1 allows 65,536, but libavif, and so most viewers, stop at 32,768.
  longestSide: 32768,
  mostPixels: 25e6,
  lacks: ["16 bits"],
  bits: DEEP_BITS,
  takesQuality: true,
  workingBytes({ width, height, depth, alpha }, quality = DEFAULT_QUALITY) {
    const samples = (quality < FULL_CHROMA ? 1.5 : 3) + (alpha ? 1 : 0);
    return BASE_BYTES + (8 + 19 * samples) * (depth === 16 ? 1.25 : 1) * width * height;
  },
  encode,
};
