export const WEBP_DECODER = "@jsquash/webp/codec/dec/webp_dec.wasm";
export const WEBP_ENCODER = "@jsquash/webp/codec/enc/webp_enc_simd.wasm";

/** Every name that the codecs pass to `Assets.wasm`, for platforms that must bundle their modules. */
export const CODEC_MODULES = [WEBP_DECODER, WEBP_ENCODER] as const;
