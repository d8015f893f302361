import { ReanchorError } from "../src/errors.ts";
import { probe } from "../src/image/codecs/probe.ts";
import { type Layout, samplesPerPixel } from "../src/image/raster.ts";
import type { Engine, RestoreRequest } from "../src/restore/engine.ts";
import { checkSize, type Limits } from "../src/restore/limits.ts";
import type { Settings } from "./settings.ts";

/** Billions of multiply-adds that a slow core does in a second. */
const CORE_SPEED = 30;
/** Bytes a pixel that a codec takes beside the raster: libwebp works on whole copies in its own memory. */
const WEBP_BYTES = { read: 12, write: 16, lossless: 40 };

/** The limits of a request that is answered directly. A job's are the engine's own. */
export function directLimits({ maxPixels, maxKernel, maxWork, deadline }: Settings, engine: Engine): Limits {
  const inTime = Math.ceil(deadline * engine.parallelism * CORE_SPEED);
  return { ...engine.capabilities.limits, maxPixels, maxKernel, maxWork: maxWork ?? inTime };
}

function rasterBytes(layout: Layout): number {
  return layout.width * layout.height * samplesPerPixel(layout) * layout.depth / 8;
}

/** A raster, and as much again for its decoder: a JPEG's coefficients, or a copy that is turned upright. */
function decodedBytes(file: Layout & { format: string }): number {
  return 2 * rasterBytes(file) + (file.format === "webp" ? WEBP_BYTES.read * file.width * file.height : 0);
}

/**
 * The bytes that a request holds while it runs, apart from its tiles. It reads the files' headers only, on the
 * serving thread, so that a refusal waits for no worker.
 *
 * @throws {ReanchorError} For a file that is no picture, and past `maxPixels` or `maxMemory`.
 */
export function memoryFor(request: RestoreRequest & { image: Uint8Array }, settings: Settings): number {
  const { task, image, options } = request, { mask, format, quality } = options, file = probe(image, "image");
  const area = checkSize(task, options, file, settings.maxPixels) ** 2, pixels = file.width * file.height;
  // A mask of another size is refused before it is decoded.
  const holes = mask instanceof Uint8Array && mask.length > 0
    ? pixels + decodedBytes({ ...probe(mask, "mask"), width: file.width, height: file.height })
    : 0;
  const writer = format === "webp" ? area * pixels * WEBP_BYTES[quality === 100 ? "lossless" : "write"] : 0;
  // The result is held as pixels, as the pieces of a file, and as that file.
  const memory = decodedBytes(file) + holes + 3 * area * rasterBytes(file) + writer;
  if (memory <= settings.maxMemory) return memory;
  const message = `Restoring this ${file.width}x${file.height} image takes about ${memory} bytes of memory, and the ` +
    `limit is ${settings.maxMemory}: some ${Math.floor(pixels * settings.maxMemory / memory)} pixels of its kind.`;
  throw new ReanchorError("too-many-pixels", message, "image");
}

/** Adds the way out to a refusal of the picture's size or work. */
export function pointingToJobs(error: unknown): unknown {
  if (!(error instanceof ReanchorError) || error.status !== 413) return error;
  if (error.field === "kernel" || error.field === "mask") return error;
  const message = `${error.message} Larger work belongs in a background job: POST /v1/jobs.`;
  return new ReanchorError(error.code, message, error.field);
}
