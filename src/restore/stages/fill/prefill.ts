import type { RasterSource } from "../../../image/source.ts";
import { type Fill, holesAfterFills, pictureWithFills } from "../../../removal/fill.ts";
import {
  BLOCK,
  blockDepths,
  blocksNear,
  deepBlocks,
  type HoleMap,
  mapHoles,
  regionsOf,
} from "../../../removal/hole_map.ts";
import { cropsFor, type ModelCrop, modelFill } from "../../../removal/model_fill.ts";
import { type Search, searchesFor, workOf } from "../../../removal/searches.ts";
import { type Diagnosis, measurement } from "../../diagnosis/diagnosis.ts";

/** Holes this many blocks apart, or nearer, go to an inpainter together. */
const NEAR = 2;

/** What fills the holes that are too wide for the solver. Without either, they are filled smoothly. */
export interface Prefill {
  /** The id of an inpainter, which fills all the holes. */
  inpainter?: string;
  searchesPatches: boolean;
  /** The searches that are still to run. `runSearches` takes them out, so a stored plan has none. */
  searches?: Search[];
}

export const holeMapOf = measurement(({ holes }): Promise<HoleMap> => mapHoles(holes!));

/** The patch searches that the holes need. @throws {ReanchorError} `too-much-work` past the limit. */
export async function planSearches(diagnosis: Diagnosis): Promise<Search[]> {
  const searches = searchesFor(await holeMapOf(diagnosis), diagnosis.gain);
  const advice = "Mask less, or use detail=faithful.";
  diagnosis.budget.spend(workOf(searches), { what: "The patch search", advice, field: "mask" });
  return searches;
}

/**
 * Fills all the holes by an inpainter. That fill is the anchor, and the solver is left with the rims of the deep ones.
 *
 * @throws {ReanchorError} `too-much-work` past the limit.
 */
export async function inpaintByModel(
  id: string,
  diagnosis: Diagnosis,
): Promise<{ picture: RasterSource; holes: RasterSource } | undefined> {
  const { picture, holes, gain, toolkit, budget } = diagnosis, model = toolkit.catalogue.inpainters.get(id)!;
  const map = await holeMapOf(diagnosis), depths = blockDepths(map), deep = deepBlocks(map, depths);
  const isDeep = (x: number, y: number): boolean => deep[(y / BLOCK | 0) * map.columns + (x / BLOCK | 0)] === 1;
  const regions = regionsOf(map, blocksNear(map, (i) => map.counts[i], NEAR), depths);
  const { side, maxSide, cost } = model.manifest, crops = cropsFor(regions, picture.layout, model.manifest);
  if (!crops.length) return undefined;
  const pixelsOf = ({ area }: ModelCrop): number => side ? side ** 2 : Math.min(maxSide ** 2, area.width * area.height);
  budget.spend(crops.reduce((sum, crop) => sum + pixelsOf(crop), 0) * cost / 1e9, {
    what: `Inpainting the ${crops.length} crops around the holes`,
    advice: "Mask fewer places, or leave out model.",
    field: "mask",
  });
  const fills: Fill[] = [];
  for (const crop of crops) fills.push(await modelFill(crop, model, picture, holes!, gain, isDeep));
  return { picture: pictureWithFills(picture, fills), holes: holesAfterFills(holes!, fills) };
}
