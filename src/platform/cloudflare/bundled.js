// JavaScript, because only wrangler can import these files: WebAssembly as compiled modules, and by the rules of
// wrangler.toml the rest as bytes.
import avifDec from "@jsquash/avif/codec/dec/avif_dec.wasm";
import avifEnc from "@jsquash/avif/codec/enc/avif_enc.wasm";
import libheif from "libheif-js/libheif-wasm/libheif.wasm";
import webpDec from "@jsquash/webp/codec/dec/webp_dec.wasm";
import webpEncSimd from "@jsquash/webp/codec/enc/webp_enc_simd.wasm";
import sliderJs from "img-comparison-slider/dist/index.js";
import swaggerUiJs from "swagger-ui-dist/swagger-ui-bundle.js";
import swaggerUiCss from "swagger-ui-dist/swagger-ui.css";
import uplotJs from "uplot/dist/uPlot.iife.min.js";
import uplotCss from "uplot/dist/uPlot.min.css";
import fft from "../../../assembly/built/fft.wasm";
import jpeg from "../../../assembly/built/jpeg.wasm";
import jpegDecoder from "../../../assembly/built/jpeg_decoder.wasm";
import netRelaxed from "../../../assembly/built/net_relaxed.wasm";
import resize from "../../../assembly/built/resize.wasm";
import tone from "../../../assembly/built/tone.wasm";
import vectors from "../../../assembly/built/vectors.wasm";
import bestDeblurOnnx from "../../../models/best_deblur.onnx";
import bestInverseOnnx from "../../../models/best_inverse.onnx";
import bestJson from "../../../models/best.json";
import bestOnnx from "../../../models/best.onnx";
import blurClassifierOnnx from "../../../models/blur_classifier.onnx";
import blindDeblurOnnx from "../../../models/blind_deblur.onnx";
import cameraOnnx from "../../../models/camera.onnx";
import cameraInstantOnnx from "../../../models/camera_instant.onnx";
import cameraLargeOnnx from "../../../models/camera_large.onnx";
import cameraLargeInstantOnnx from "../../../models/camera_large_instant.onnx";
import diagnosisJson from "../../../models/diagnosis.json";
import deblockOnnx from "../../../models/deblock.onnx";
import noisyJpegOnnx from "../../../models/noisy_jpeg.onnx";
import instantJson from "../../../models/instant.json";
import instantOnnx from "../../../models/instant.onnx";
import instantDeblockOnnx from "../../../models/instant_deblock.onnx";
import instantDeblurOnnx from "../../../models/instant_deblur.onnx";
import faithfulJson from "../../../models/faithful.json";
import faithfulOnnx from "../../../models/faithful.onnx";
import faithfulCleanJson from "../../../models/faithful_clean.json";
import faithfulCleanOnnx from "../../../models/faithful_clean.onnx";
import faithfulNarrowJson from "../../../models/faithful_narrow.json";
import faithfulNarrowOnnx from "../../../models/faithful_narrow.onnx";
import marksOnnx from "../../../models/marks.onnx";
import naturalJson from "../../../models/natural.json";
import naturalOnnx from "../../../models/natural.onnx";
import certifiedGreyOnnx from "../../../models/certified_grey.onnx";
import certifiedJson from "../../../models/certified.json";
import certifiedOnnx from "../../../models/certified.onnx";
import fastDeblurOnnx from "../../../models/fast_deblur.onnx";
import fastJson from "../../../models/fast.json";
import fastOnnx from "../../../models/fast.onnx";
import toneOnnx from "../../../models/tone.onnx";
import darkJpg from "../../../samples/dark.jpg";
import noisyJpg from "../../../samples/noisy.jpg";
import printJpg from "../../../samples/print.jpg";
import scratchedPng from "../../../samples/scratched.png";
import scratchesPng from "../../../samples/scratches.png";
import shakenPng from "../../../samples/shaken.png";
import smallPng from "../../../samples/small.png";
import squashedJpg from "../../../samples/squashed.jpg";
import stampPng from "../../../samples/stamp.png";
import stampedJpg from "../../../samples/stamped.jpg";
import thumbnailJpg from "../../../samples/thumbnail.jpg";
import docsCss from "../../../web/built/docs.css";
import docsJs from "../../../web/built/docs.js";
import playgroundCss from "../../../web/built/playground.css";
import playgroundJs from "../../../web/built/playground.js";
import docsHtml from "../../../web/docs.html";
import iconSvg from "../../../web/icon.svg";
import playgroundHtml from "../../../web/playground.html";

const MODULES = {
  "@jsquash/avif/codec/dec/avif_dec.wasm": avifDec,
  "@jsquash/avif/codec/enc/avif_enc.wasm": avifEnc,
  "libheif-js/libheif-wasm/libheif.wasm": libheif,
  "@jsquash/webp/codec/dec/webp_dec.wasm": webpDec,
  "@jsquash/webp/codec/enc/webp_enc_simd.wasm": webpEncSimd,
  "./assembly/built/fft.wasm": fft,
  "./assembly/built/jpeg.wasm": jpeg,
  "./assembly/built/jpeg_decoder.wasm": jpegDecoder,
  "./assembly/built/net_relaxed.wasm": netRelaxed,
  "./assembly/built/resize.wasm": resize,
  "./assembly/built/tone.wasm": tone,
  "./assembly/built/vectors.wasm": vectors,
};

const FILES = {
  "./models/best.json": bestJson,
  "./models/best.onnx": bestOnnx,
  "./models/best_deblur.onnx": bestDeblurOnnx,
  "./models/best_inverse.onnx": bestInverseOnnx,
  "./models/blur_classifier.onnx": blurClassifierOnnx,
  "./models/blind_deblur.onnx": blindDeblurOnnx,
  "./models/camera.onnx": cameraOnnx,
  "./models/camera_instant.onnx": cameraInstantOnnx,
  "./models/camera_large.onnx": cameraLargeOnnx,
  "./models/camera_large_instant.onnx": cameraLargeInstantOnnx,
  "./models/diagnosis.json": diagnosisJson,
  "./models/deblock.onnx": deblockOnnx,
  "./models/noisy_jpeg.onnx": noisyJpegOnnx,
  "./models/instant.json": instantJson,
  "./models/instant.onnx": instantOnnx,
  "./models/instant_deblock.onnx": instantDeblockOnnx,
  "./models/instant_deblur.onnx": instantDeblurOnnx,
  "./models/faithful.json": faithfulJson,
  "./models/faithful.onnx": faithfulOnnx,
  "./models/faithful_clean.json": faithfulCleanJson,
  "./models/faithful_clean.onnx": faithfulCleanOnnx,
  "./models/faithful_narrow.json": faithfulNarrowJson,
  "./models/faithful_narrow.onnx": faithfulNarrowOnnx,
  "./models/marks.onnx": marksOnnx,
  "./models/natural.json": naturalJson,
  "./models/natural.onnx": naturalOnnx,
  "./models/certified.json": certifiedJson,
  "./models/certified.onnx": certifiedOnnx,
  "./models/certified_grey.onnx": certifiedGreyOnnx,
  "./models/fast.json": fastJson,
  "./models/fast.onnx": fastOnnx,
  "./models/fast_deblur.onnx": fastDeblurOnnx,
  "./models/tone.onnx": toneOnnx,
  "./web/playground.html": playgroundHtml,
  "./web/docs.html": docsHtml,
  "./web/icon.svg": iconSvg,
  "./web/built/playground.js": playgroundJs,
  "./web/built/playground.css": playgroundCss,
  "./web/built/docs.js": docsJs,
  "./web/built/docs.css": docsCss,
  "img-comparison-slider/dist/index.js": sliderJs,
  "uplot/dist/uPlot.iife.min.js": uplotJs,
  "uplot/dist/uPlot.min.css": uplotCss,
  "swagger-ui-dist/swagger-ui-bundle.js": swaggerUiJs,
  "swagger-ui-dist/swagger-ui.css": swaggerUiCss,
  "./samples/dark.jpg": darkJpg,
  "./samples/noisy.jpg": noisyJpg,
  "./samples/print.jpg": printJpg,
  "./samples/shaken.png": shakenPng,
  "./samples/scratched.png": scratchedPng,
  "./samples/scratches.png": scratchesPng,
  "./samples/small.png": smallPng,
  "./samples/squashed.jpg": squashedJpg,
  "./samples/stamp.png": stampPng,
  "./samples/stamped.jpg": stampedJpg,
  "./samples/thumbnail.jpg": thumbnailJpg,
};

function find(table, name) {
  if (Object.hasOwn(table, name)) return Promise.resolve(table[name]);
  return Promise.reject(new Error(`${name} is not listed in src/platform/cloudflare/bundled.js`));
}

/** The shipped files, read from the Worker's own bundle. */
export const bundledAssets = {
  wasm: (name) => find(MODULES, name),
  bytes: async (name) => new Uint8Array(await find(FILES, name)),
};
