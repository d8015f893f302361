import type { Limits } from "../src/config/limits.ts";
import type { Settings } from "../src/config/settings.ts";
import type { Probe } from "../src/image/probe.ts";
import type { Engine } from "../src/restore/engine.ts";
import { checkMemory, type ProbedRequest } from "../src/restore/memory.ts";
import { type ModernFormat, negotiateFormat } from "../src/restore/negotiate.ts";
import type { RestoreRequest } from "../src/restore/prepare/prepare.ts";
import { checkSize } from "../src/restore/prepare/size.ts";

/** Billions of multiply-adds that a slow core does in a second. */
export const CORE_SPEED = 30;

/** The limits of a request that is answered directly. */
export function directLimits({ maxPixels, maxKernel, maxWork, deadline }: Settings, engine: Engine): Limits {
  const inTime = Math.ceil(deadline * engine.parallelism * CORE_SPEED);
  return { ...engine.capabilities.limits, maxPixels, maxKernel, maxWork: maxWork ?? inTime };
}

type FileRequest = RestoreRequest & { header: Probe };

function probed({ image, header, ...rest }: FileRequest): ProbedRequest {
  return { ...rest, image: { ...header, size: image instanceof Uint8Array ? image.length : 0 } };
}

/**
 * The bytes that a request holds while it runs, apart from its tiles. It reads the files' headers only, on the
 * serving thread, so that a refusal waits for no worker.
 *
 * @throws {ReanchorError} For a file that is no picture, and past `maxPixels` or `maxMemory`.
 */
export function memoryFor(request: FileRequest, settings: Settings): number {
  checkSize(probed(request), settings.maxPixels);
  return checkMemory(probed(request), settings.maxMemory);
}

/** The request with `format=auto` settled, for a client that accepts these formats. */
export function negotiated<R extends FileRequest>(request: R, accepted: ModernFormat[], { maxMemory }: Settings): R {
  return { ...request, options: negotiateFormat(probed(request), accepted, maxMemory) };
}
