// Runs a plan's patch searches. They come between the planning and the tiles, and are spread over the threads as tiles are.
import type { Raster } from "../image/raster.ts";
import { type RasterSource, sourceOf } from "../image/source.ts";
import { type Fill, holesAfterFills, pictureWithFills, weakenFill, writeFills } from "../removal/fill.ts";
import { patchFills, type Searcher, type SearchHooks } from "../removal/patch_fills.ts";
import { type Search, workOf } from "../removal/searches.ts";
import type { Engine } from "./engine.ts";
import type { Plan } from "./plan.ts";
import type { Prepared } from "./prepare/prepare.ts";
import { coarseFillOf } from "./stages/fill/coarse_fill.ts";
import type { FillStage } from "./stages/fill/kind.ts";

function searchesOf({ stages }: Plan): Search[] {
  return stages.flatMap((stage) => (stage as FillStage).searches ?? []);
}

/** The share of a plan's work that goes to its searches. The tiles of a removal have little left to do. */
export function searchShare(plan: Plan): number {
  const searches = searchesOf(plan), work = workOf(searches);
  const onlyRemoves = plan.stages.length === 1 && searches.every(({ depth }) => depth > 0);
  return work && work / (work + (onlyRemoves ? work / 10 : plan.work));
}

/** Gives the fills, and the plan as the tiles run it and as a job stores it. */
export async function runSearches(
  plan: Plan,
  sources: { picture: RasterSource; holes: RasterSource },
  searcher: Searcher,
  hooks: SearchHooks,
): Promise<{ plan: Plan; fills: Fill[] }> {
  const index = plan.stages.findIndex((stage) => "searches" in stage);
  if (index < 0) return { plan, fills: [] };
  const { searches, ...stage } = plan.stages[index] as FillStage;
  const { fills, warnings } = await patchFills(searches!, sources, searcher, hooks), prefilled = fills.length > 0;
  const coarseFill = warnings.length
    ? await coarseFillOf(pictureWithFills(sources.picture, fills), holesAfterFills(sources.holes, fills))
    : undefined;
  // The tiles take these fills for their input, so they cannot apply the amount to them.
  const { amount = 1 } = plan;
  for (const fill of amount < 1 ? fills : []) await weakenFill(fill, sources.picture, amount);
  const searched: FillStage = { ...stage, prefilled, coarseFill, warnings: [...stage.warnings ?? [], ...warnings] };
  return { plan: { ...plan, prefilled, stages: plan.stages.with(index, searched) }, fills };
}

/** Runs the searches of a picture that is held whole, and writes their fills into it, unless it is the caller's `kept`. */
export async function searchHoles(
  engine: Engine,
  prepared: Prepared,
  hooks: SearchHooks,
  kept?: Raster | Uint8Array,
): Promise<Prepared> {
  if (!prepared.holes) return prepared;
  const { picture: given, holes } = prepared, { search, parallelism, capabilities: { limits } } = engine;
  const sources = { picture: sourceOf(given), holes: sourceOf(holes) };
  const searcher = { search, parallelism, maxBytes: limits.maxFillBytes };
  const { plan, fills } = await runSearches(prepared.plan, sources, searcher, hooks);
  const picture = fills.length && given === kept ? { ...given, data: given.data.slice() } : given;
  writeFills(picture, holes, fills);
  return { ...prepared, picture, plan };
}
