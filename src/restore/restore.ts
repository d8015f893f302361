import type { Raster } from "../image/raster.ts";
import type { Engine, RestoreRequest } from "./engine.ts";
import type { Report } from "./report.ts";
import { type Hooks, solveTiles } from "./solve_tiles.ts";
import { summarise } from "./summary.ts";
import { release } from "../buffers.ts";

export interface Restored {
  /** The encoded file, or the pixels when pixels were given. */
  image: Uint8Array | Raster;
  mediaType?: string;
  report: Report;
  /** Milliseconds. `decode` includes estimating the noise and the kernel. */
  timing: { decode: number; solve: number; encode: number };
}

/** Restores one picture, from start to end. */
export async function restore(engine: Engine, request: RestoreRequest, hooks: Hooks = {}): Promise<Restored> {
  const [fromFile, started] = [request.image instanceof Uint8Array, performance.now()];
  hooks.signal?.throwIfAborted();
  const prepared = await engine.prepare(request, hooks.signal), decoded = performance.now();
  const { pixels: result, run } = await solveTiles(engine, prepared, hooks), solved = performance.now();
  if (fromFile) release(prepared.picture.data);
  const file = fromFile
    ? prepared.unchanged ?? await engine.encode(result, prepared.metadata, prepared.plan.output, hooks.signal)
    : undefined;
  const ended = performance.now();
  return {
    image: file?.bytes ?? result,
    mediaType: file?.mediaType,
    report: summarise(prepared.plan, run, file?.warnings ?? [], ended - started),
    timing: { decode: decoded - started, solve: solved - decoded, encode: ended - solved },
  };
}
