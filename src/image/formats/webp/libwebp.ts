import type { BandedPicture, LoadModule } from "../../format.ts";
import { ReanchorError } from "../../../errors.ts";
import type { Layout, Raster } from "../../raster.ts";
import type { Bytes } from "../../../bytes.ts";
import { release } from "../../../buffers.ts";
import { broken } from "../../errors.ts";
import { withMetadata } from "./container.ts";
import { startCodec } from "../../emscripten.ts";
import { fromRgba, joinAsRgba } from "../../rows.ts";

export const WEBP_DECODER = "@jsquash/webp/codec/dec/webp_dec.wasm";
export const WEBP_ENCODER = "@jsquash/webp/codec/enc/webp_enc_simd.wasm";
const DEFAULT_QUALITY = 90;
/** libwebp's effort, from 0 to 6. Its default, 4, takes nearly three times as long and more memory, to gain 0.3 dB. */
const METHOD = 2;

interface Decoder {
  decode(file: Uint8Array): { data: Uint8ClampedArray; width: number; height: number } | null;
}

interface Encoder {
  encode(rgba: Uint8Array, width: number, height: number, options: object): Uint8Array | null;
}

export async function decodeWebp(bytes: Uint8Array, layout: Layout, load: LoadModule): Promise<Raster> {
  const glue = await import("@jsquash/webp/codec/dec/webp_dec.js");
  const decoder = await startCodec<Decoder>(glue, await load(WEBP_DECODER));
  // Repacked, so that libwebp sees the frame whose size was checked and no other.
  const image = decoder.decode(withMetadata(bytes, {}));
  if (image?.width !== layout.width || image.height !== layout.height) throw broken("its coded data is corrupt");
  const rgba = new Uint8Array(image.data.buffer, image.data.byteOffset, image.data.length);
  return fromRgba(rgba, layout);
}

/** Quality 100 is lossless. */
export async function* encodeWebp(
  { layout, metadata, bands }: BandedPicture,
  quality = DEFAULT_QUALITY,
  load: LoadModule,
): AsyncGenerator<Bytes> {
  const { width, height } = layout, rgba = await joinAsRgba(layout, bands);
  const { defaultOptions } = await import("@jsquash/webp/meta.js");
  const glue = await import("@jsquash/webp/codec/enc/webp_enc_simd.js");
  const encoder = await startCodec<Encoder>(glue, await load(WEBP_ENCODER));
  // In lossless mode, quality sets only the effort.
  const options = { method: METHOD, ...quality === 100 ? { lossless: 1, exact: 1, quality: 25 } : { quality } };
  const file = encoder.encode(rgba, width, height, { ...defaultOptions, ...options });
  release(rgba);
  if (!file) {
    const message =
      `format webp cannot hold this ${width}x${height} picture at quality ${quality}. Choose png or jpeg.`;
    throw new ReanchorError("invalid-option", message, "format");
  }
  yield withMetadata(file, metadata);
}
