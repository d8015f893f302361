import type { Limits } from "../../config/limits.ts";
import { ReanchorError } from "../../errors.ts";
import { rasterBytes, type Rect } from "../../image/raster.ts";
import { type Fill, holesAfterFills, pictureWithFills } from "../../removal/fill.ts";
import {
  BLOCK,
  blockDepths,
  blocksNear,
  deepBlocks,
  type HoleMap,
  type HoleRegion,
  regionsOf,
} from "../../removal/hole_map.ts";
import { cropsFor, modelFill } from "../../removal/model_fill.ts";
import { patchFill, type PatchFillInput, searchArea } from "../../removal/patch_fill.ts";
import type { PlanningContext } from "../tasks/definition.ts";
import type { Plan } from "./plan.ts";
import { halvedIfWhole } from "../../image/tiles.ts";

/** The patch search runs on cells so large that all holes have at most this many, and each hole's surroundings that many. */
const MOST_HOLE_CELLS = 90_000;
const MOST_AREA_CELLS = 300_000;
/** Holes this many blocks apart, or nearer, go to an inpainter together. */
const NEAR = 2;

async function patchFills(
  regions: HoleRegion[],
  input: PatchFillInput,
  plan: Plan,
  { maxFillBytes = Infinity }: Limits,
): Promise<Fill[]> {
  const total = regions.reduce((sum, { area }) => sum + area, 0);
  const bytesOf = (rect: Rect): number => rasterBytes({ ...plan.layout, ...rect }) + rect.width * rect.height;
  const fills: Fill[] = [];
  for (const region of regions) {
    const area = searchArea(region, plan.layout);
    const cells = Math.max(total / MOST_HOLE_CELLS, area.width * area.height / MOST_AREA_CELLS);
    const fits = fills.reduce((held, { pixels, filled }) =>
      held + pixels.data.buffer.byteLength + filled.length, bytesOf(area)) <= maxFillBytes;
    const fill = fits ? await patchFill(region, Math.ceil(Math.sqrt(cells)), input) : undefined;
    if (fill) {
      fills.push(fill);
    }
    const cause = fits
      ? "has too little around it to copy from"
      : `needs more than this service's ${maxFillBytes} bytes for its texture`;
    const warning = `A large hole ${cause}, so it was filled smoothly.`;
    if (!fill && !plan.warnings.includes(warning)) {
      plan.warnings.push(warning);
    }
  }
  return fills;
}

/** @throws {ReanchorError} `too-much-work` when the holes need too many runs of the model. */
async function modelFills(
  regions: HoleRegion[],
  plan: Plan,
  { options, picture, holes, toolkit }: PlanningContext,
): Promise<Fill[]> {
  const model = toolkit.catalogue.inpainters.get(options.model!)!;
  const { side, maxSide, cost } = model.manifest;
  const crops = cropsFor(regions, plan.layout, model.manifest);
  const pixels = crops.reduce(
    (sum, { area }) => sum + (side ? side ** 2 : Math.min(maxSide ** 2, area.width * area.height)),
    0,
  );
  const work = Math.ceil(plan.work + pixels * cost / 1e9);
  if (work > toolkit.limits.maxWork) {
    const message =
      `The ${crops.length} crops around the holes take about ${work} billion multiply-adds, and the limit is ${toolkit.limits.maxWork}.`;
    throw new ReanchorError("too-much-work", `${message} Mask fewer places, or leave out model.`, "mask");
  }
  const fills: Fill[] = [];
  for (const crop of crops) fills.push(await modelFill(crop, model, picture, holes!, plan.gain));
  return fills;
}

/**
 * Fills the deep holes by a patch search, or all holes by the request's inpainter. That fill is the anchor, and the
 * solver is left with its rim. Tells whether a deep hole remains.
 */
export async function prefill(plan: Plan, context: PlanningContext, map: HoleMap): Promise<boolean> {
  const { options, picture, holes, toolkit } = context;
  const depths = blockDepths(map);
  const deep = deepBlocks(map, depths);
  const isDeep = (x: number, y: number): boolean => deep[(y / BLOCK | 0) * map.columns + (x / BLOCK | 0)] === 1;
  const regions = regionsOf(map, options.model ? blocksNear(map, (i) => map.counts[i], NEAR) : deep, depths);
  const input = { picture, holes: holes!, isDeep, gain: plan.gain, yieldAfter: toolkit.yieldAfter };
  const fills = options.model
    ? await modelFills(regions, plan, context)
    : await patchFills(regions, input, plan, toolkit.limits);
  if (fills.length) {
    // A tile is solved on one rectangle around all its holes, so far-apart rims are cheaper in tiles of their own.
    Object.assign(plan, { prefilled: true, invented: true, tiling: halvedIfWhole(plan.tiling) });
    Object.assign(context, {
      picture: pictureWithFills(picture, fills),
      holes: holesAfterFills(holes!, fills, isDeep),
    });
  }
  return !options.model && fills.length < regions.length;
}
