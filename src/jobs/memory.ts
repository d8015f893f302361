import type { Layout } from "../image/raster.ts";
import type { Admitted } from "../restore/admission.ts";
import { resultLayout } from "../restore/plan.ts";
import { rasterBytes } from "./rasters.ts";
import type { Order, StepMemory, Upload } from "./system.ts";

/** Bytes a pixel that libwebp takes beside the raster. */
const WEBP_BYTES = { read: 12, write: 16, lossless: 40 };
/** The JPEG decoder's band, which it holds as coefficients, as planes, and as pixels. */
const JPEG_ROWS = 4 * 192;
/** Two of the PNG decoder's bands, at 16 bits. */
const PNG_BYTES = 8.4e6;
/** What a store may gather before it writes. */
export const WRITE_BYTES = 5 * 2 ** 20;

const pixelsOf = ({ width, height }: Layout): number => width * height;
const rowsOf = (layout: Layout, rows: number): number =>
  rasterBytes({ ...layout, height: Math.min(rows, layout.height) });

function wholeFile(file?: Upload): number {
  return file ? file.size + 2 * rasterBytes(file) + (file.format === "webp" ? WEBP_BYTES.read * pixelsOf(file) : 0) : 0;
}

function bandedFile(file?: Upload): number {
  if (!file?.banded) return wholeFile(file);
  return file.format === "jpeg" ? file.size + rowsOf(file, JPEG_ROWS) : Math.min(PNG_BYTES, 2 * rasterBytes(file));
}

function webpWriter({ options: { format, quality } }: Order, result: Layout): number {
  return format === "webp" ? pixelsOf(result) * WEBP_BYTES[quality === 100 ? "lossless" : "write"] : 0;
}

/** A band of tiles as it comes in, with its holes, and as it goes out. */
function bandBytes(plan: Admitted): { input: number; output: number } {
  const { layout, scale, task, tiling: { step, overlap, wraps } } = plan, rows = step.y + 2 * overlap;
  const holes = task === "inpaint" ? rows * layout.width : 0;
  return { input: (wraps ? 2 : 1) * rowsOf(layout, rows) + holes, output: rowsOf(resultLayout(plan), step.y * scale) };
}

/** The output is copied into its record. */
function solveMemory(plan: Admitted): number {
  const { input, output } = bandBytes(plan);
  return input + 2 * output;
}

export function bandedMemory(order: Order, plan: Admitted): StepMemory {
  const result = resultLayout(plan), tiff = order.options.format === "tiff" ? rasterBytes(result) : 0;
  return {
    prepare: Math.max(bandedFile(order.image), bandedFile(order.mask)) + WRITE_BYTES,
    solve: solveMemory(plan),
    finish: 2 * bandBytes(plan).output + tiff + webpWriter(order, result) + WRITE_BYTES,
  };
}

export function wholeMemory(order: Order, plan: Admitted): StepMemory {
  const result = resultLayout(plan);
  return {
    prepare: wholeFile(order.image) + wholeFile(order.mask) + (order.task === "inpaint" ? pixelsOf(order.image) : 0),
    solve: solveMemory(plan),
    // As pixels, as the pieces of a file, and as that file.
    finish: 3 * rasterBytes(result) + webpWriter(order, result),
  };
}
