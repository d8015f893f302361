import type { Limits } from "../src/config/limits.ts";
import type { Settings } from "../src/config/settings.ts";
import { ReanchorError } from "../src/errors.ts";
import { decodingBytes, encodingBytes } from "../src/image/memory.ts";
import { type Probe, probe } from "../src/image/probe.ts";
import type { Engine } from "../src/restore/engine.ts";
import { resultLayout } from "../src/restore/geometry.ts";
import { outputFor } from "../src/restore/prepare/output.ts";
import type { RestoreRequest } from "../src/restore/prepare/prepare.ts";
import { checkSize } from "../src/restore/prepare/size.ts";
import { takesHoles } from "../src/restore/tasks/table.ts";

/** Billions of multiply-adds that a slow core does in a second. */
export const CORE_SPEED = 30;

/** The limits of a request that is answered directly. */
export function directLimits({ maxPixels, maxKernel, maxWork, deadline }: Settings, engine: Engine): Limits {
  const inTime = Math.ceil(deadline * engine.parallelism * CORE_SPEED);
  return { ...engine.capabilities.limits, maxPixels, maxKernel, maxWork: maxWork ?? inTime };
}

/**
 * The bytes that a request holds while it runs, apart from its tiles. It reads the files' headers only, on the
 * serving thread, so that a refusal waits for no worker.
 *
 * @throws {ReanchorError} For a file that is no picture, and past `maxPixels` or `maxMemory`.
 */
export function memoryFor(request: RestoreRequest & { header: Probe }, settings: Settings): number {
  const { options, header: file } = request, { mask } = options, { width, height } = file;
  const geometry = checkSize({ ...request, image: file }, settings.maxPixels), pixels = width * height;
  // A mask of another size is refused before it is decoded.
  const masked = mask instanceof Uint8Array && mask.length > 0;
  const holes = takesHoles(request.task)
    ? pixels + (masked ? decodingBytes({ ...probe(mask, "mask"), width, height }) : 0)
    : 0;
  const result = resultLayout(geometry);
  const encoding = request.examineOnly ? 0 : encodingBytes(result, outputFor({ ...request, image: file }));
  const memory = decodingBytes(file) + holes + encoding;
  if (memory <= settings.maxMemory) return memory;
  const message = `Restoring this ${width}x${height} image takes about ${memory} bytes of memory, and the ` +
    `limit is ${settings.maxMemory}: some ${Math.floor(pixels * settings.maxMemory / memory)} pixels of its kind.`;
  throw new ReanchorError("too-many-pixels", message, "image");
}
