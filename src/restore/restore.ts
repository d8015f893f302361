import { release } from "../buffers.ts";
import type { Raster } from "../image/raster.ts";
import type { Engine } from "./engine.ts";
import { layoutOf, type RestoreRequest } from "./prepare/prepare.ts";
import type { Findings, Report } from "./report.ts";
import { type Hooks, solveTiles } from "./solve_tiles.ts";
import { summarise } from "./summary.ts";
import { DIAGNOSING_TASK } from "./tasks/table.ts";

export interface Restored {
  /** The encoded file, or the pixels when pixels were given. */
  image: Uint8Array | Raster;
  mediaType?: string;
  report: Report;
  /** Whether the file holds the input's own coded pixels, since it needed nothing. */
  unchanged: boolean;
  /** Milliseconds. `decode` includes the diagnosis. */
  timing: { decode: number; solve: number; encode: number };
}

/** Restores one picture, from start to end. */
export async function restore(engine: Engine, request: RestoreRequest, hooks: Hooks = {}): Promise<Restored> {
  const [fromFile, started] = [request.image instanceof Uint8Array, performance.now()];
  hooks.signal?.throwIfAborted();
  const prepared = await engine.prepare(request, hooks.signal), decoded = performance.now();
  const { pixels: result, runs } = await solveTiles(engine, prepared, hooks), solved = performance.now();
  if (fromFile && result !== prepared.picture) release(prepared.picture.data);
  const file = fromFile && !request.examineOnly
    ? prepared.unchanged ?? await engine.encode(result, prepared.metadata, prepared.plan.output, hooks.signal)
    : undefined;
  const ended = performance.now();
  return {
    image: file?.bytes ?? (result === request.image ? { ...result, data: result.data.slice() } : result),
    mediaType: file?.mediaType,
    report: summarise(prepared.plan, runs, file?.warnings ?? [], ended - started),
    unchanged: prepared.unchanged !== undefined,
    timing: { decode: decoded - started, solve: solved - decoded, encode: ended - solved },
  };
}

/** Finds what enhance would find, and mends nothing. `carryOut` takes a request through `restore`. */
export async function diagnose(
  request: Omit<RestoreRequest, "task">,
  carryOut: (request: RestoreRequest) => Promise<Restored>,
): Promise<Findings> {
  const { width, height, format = null } = request.header ?? layoutOf(request.image, "image");
  const { report } = await carryOut({ ...request, task: DIAGNOSING_TASK, examineOnly: true });
  return { width, height, format, found: report.found! };
}
