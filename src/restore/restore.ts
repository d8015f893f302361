import { release } from "../buffers.ts";
import type { Raster } from "../image/raster.ts";
import { tilesOf } from "../image/tiles.ts";
import type { SearchHooks } from "../removal/patch_fills.ts";
import { withoutFailedStages } from "./check.ts";
import type { Engine } from "./engine.ts";
import type { Plan } from "./plan.ts";
import { layoutOf, type Prepared, type RestoreRequest } from "./prepare/prepare.ts";
import type { Findings, Progress, Report } from "./report.ts";
import type { TileOutput } from "./run.ts";
import { searchHoles, searchShare } from "./search_holes.ts";
import { type Hooks, solveTiles } from "./solve_tiles.ts";
import { StripEncoder } from "./strip_encoder.ts";
import { summarise } from "./summary.ts";
import { DIAGNOSING_TASK } from "./tasks/table.ts";

export interface Restored {
  /** The encoded file, or the pixels when pixels were given. */
  image: Uint8Array | Raster;
  mediaType?: string;
  report: Report;
  /** A PNG of the marks, if they were looked for. */
  mask?: Uint8Array<ArrayBuffer>;
  /** Milliseconds. `decode` includes the diagnosis, and `encode` is only what remains after the last tile. */
  timing: { decode: number; solve: number; encode: number };
}

/** Hooks for a plan's patch searches and for its tiles, which each tell their part of the progress. */
function divided(hooks: Hooks, plan: Plan): [SearchHooks, Hooks] {
  const { signal, onProgress } = hooks, [first, tiles] = [searchShare(plan), tilesOf(plan.tiling).length];
  const unsolved = { tilesDone: 0, tiles, iteration: 0, fixedPoint: 0, data: 0 };
  const after = (fraction: number): number => fraction === 1 ? 1 : first + (1 - first) * fraction;
  return [
    { signal, onShare: (share) => onProgress?.({ ...unsolved, fraction: first * share }) },
    { ...hooks, onProgress: (progress) => onProgress?.({ ...progress, fraction: after(progress.fraction) }) },
  ];
}

/** Solves the plan, and once more without any stage that has failed. Progress stays at its end for that second pass. */
async function solveAndCheck(engine: Engine, prepared: Prepared, hooks: Hooks): Promise<TileOutput & { plan: Plan }> {
  const first = await solveTiles(engine, prepared, hooks), plan = withoutFailedStages(prepared.plan, first.runs);
  if (!plan) return { ...first, plan: prepared.plan };
  release(first.pixels.data);
  const onProgress = (progress: Progress): void =>
    hooks.onProgress?.({ ...progress, fraction: 1, tilesDone: progress.tiles });
  return { ...await solveTiles(engine, { ...prepared, plan }, { ...hooks, onProgress }), plan };
}

/** Restores one picture, from start to end. */
export async function restore(engine: Engine, request: RestoreRequest, hooks: Hooks = {}): Promise<Restored> {
  const [fromFile, started] = [request.image instanceof Uint8Array, performance.now()];
  hooks.signal?.throwIfAborted();
  const planned = await engine.prepare(request, hooks.signal), decoded = performance.now();
  const [forSearches, forTiles] = divided(hooks, planned.plan);
  const prepared = await searchHoles(engine, planned, forSearches, request.image);
  const encoder = new StripEncoder(engine, prepared.metadata, prepared.plan.output, hooks.signal);
  if (fromFile) forTiles.onRows = (result, rows) => encoder.advance(result, rows);
  const { pixels: result, runs, plan } = await solveAndCheck(engine, prepared, forTiles), solved = performance.now();
  if (fromFile && result !== prepared.picture) release(prepared.picture.data);
  const file = fromFile && !request.examineOnly ? prepared.unchanged ?? await encoder.finish(result) : undefined;
  const ended = performance.now(), report = summarise(plan, runs, file?.warnings ?? [], ended - started);
  return {
    image: file?.bytes ?? (result === request.image ? { ...result, data: result.data.slice() } : result),
    mediaType: file?.mediaType,
    ...prepared.mask && { mask: prepared.mask },
    report: prepared.unchanged ? { ...report, unchanged: true } : report,
    timing: { decode: decoded - started, solve: solved - decoded, encode: ended - solved },
  };
}

/** Finds what enhance would find, and mends nothing. `carryOut` takes a request through `restore`. */
export async function diagnose(
  request: Omit<RestoreRequest, "task">,
  carryOut: (request: RestoreRequest) => Promise<Restored>,
): Promise<Findings> {
  const { width, height, format = null } = request.header ?? layoutOf(request.image, "image");
  const { report, mask } = await carryOut({ ...request, task: DIAGNOSING_TASK, examineOnly: true });
  return { width, height, format, found: report.found!, ...mask && { mask } };
}
