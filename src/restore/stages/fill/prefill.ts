import { rasterBytes } from "../../../image/raster.ts";
import type { RasterSource } from "../../../image/source.ts";
import { type Fill, holesAfterFills, pictureWithFills } from "../../../removal/fill.ts";
import {
  BLOCK,
  blockDepths,
  blocksNear,
  deepBlocks,
  type HoleMap,
  type HoleRegion,
  mapHoles,
  regionsOf,
} from "../../../removal/hole_map.ts";
import { cropsFor, type ModelCrop, modelFill } from "../../../removal/model_fill.ts";
import { patchFill, type PatchFillInput, searchArea } from "../../../removal/patch_fill.ts";
import { type Diagnosis, measurement } from "../../diagnosis/diagnosis.ts";

/** The patch search runs on cells so large that all holes have at most this many, and each hole's surroundings that many. */
const MOST_HOLE_CELLS = 90_000;
const MOST_AREA_CELLS = 300_000;
/** Holes this many blocks apart, or nearer, go to an inpainter together. */
const NEAR = 2;
/** The search takes as long as so many multiply-adds do for each cell of a hole. */
const CELL_COST = 2e6;

/** What fills the holes that are too wide for the solver. Without either, they are filled smoothly. */
export interface Prefill {
  /** The id of an inpainter, which fills all the holes. */
  inpainter?: string;
  searchesPatches: boolean;
}

export const holeMapOf = measurement(({ holes }): Promise<HoleMap> => mapHoles(holes!));

async function patchFills(
  regions: HoleRegion[],
  isDeep: PatchFillInput["isDeep"],
  { picture, holes, gain, toolkit: { limits: { maxFillBytes = Infinity }, yieldAfter }, budget }: Diagnosis,
  warnings: Set<string>,
): Promise<Fill[]> {
  const total = regions.reduce((sum, { area }) => sum + area, 0);
  const advice = "Mask less, or use detail=faithful.";
  budget.spend(CELL_COST * Math.min(total, MOST_HOLE_CELLS) / 1e9, { what: "The patch search", advice, field: "mask" });
  const input = { picture, holes: holes!, isDeep, gain, yieldAfter }, fills: Fill[] = [];
  let held = 0;
  for (const region of regions) {
    const area = searchArea(region, picture.layout);
    const cells = Math.max(total / MOST_HOLE_CELLS, area.width * area.height / MOST_AREA_CELLS);
    const fits = held + rasterBytes({ ...picture.layout, ...area }) + area.width * area.height <= maxFillBytes;
    const fill = fits ? await patchFill(region, Math.ceil(Math.sqrt(cells)), input) : undefined;
    if (fill) {
      fills.push(fill);
      held += fill.pixels.data.buffer.byteLength + fill.filled.length;
      continue;
    }
    const cause = fits
      ? "has too little around it to copy from"
      : `needs more than this service's ${maxFillBytes} bytes for its texture`;
    warnings.add(`A large hole ${cause}, so it was filled smoothly.`);
  }
  return fills;
}

async function modelFills(
  regions: HoleRegion[],
  id: string,
  { picture, holes, gain, toolkit, budget }: Diagnosis,
): Promise<Fill[]> {
  const model = toolkit.catalogue.inpainters.get(id)!;
  const { side, maxSide, cost } = model.manifest;
  const crops = cropsFor(regions, picture.layout, model.manifest);
  const pixelsOf = ({ area }: ModelCrop): number => side ? side ** 2 : Math.min(maxSide ** 2, area.width * area.height);
  budget.spend(crops.reduce((sum, crop) => sum + pixelsOf(crop), 0) * cost / 1e9, {
    what: `Inpainting the ${crops.length} crops around the holes`,
    advice: "Mask fewer places, or leave out model.",
    field: "mask",
  });
  const fills: Fill[] = [];
  for (const crop of crops) fills.push(await modelFill(crop, model, picture, holes!, gain));
  return fills;
}

/**
 * Fills the deep holes by a patch search, or all holes by an inpainter. That fill is the anchor, and the solver is left
 * with its rim.
 *
 * @throws {ReanchorError} `too-much-work` past the limit.
 */
export async function prefill(
  { inpainter, searchesPatches }: Prefill,
  diagnosis: Diagnosis,
): Promise<{ filled?: { picture: RasterSource; holes: RasterSource }; wideHolesRemain: boolean; warnings: string[] }> {
  if (!inpainter && !searchesPatches) return { wideHolesRemain: true, warnings: [] };
  const [map, warnings] = [await holeMapOf(diagnosis), new Set<string>()];
  const depths = blockDepths(map);
  const deep = deepBlocks(map, depths);
  const isDeep = (x: number, y: number): boolean => deep[(y / BLOCK | 0) * map.columns + (x / BLOCK | 0)] === 1;
  const regions = regionsOf(map, inpainter ? blocksNear(map, (i) => map.counts[i], NEAR) : deep, depths);
  const fills = inpainter
    ? await modelFills(regions, inpainter, diagnosis)
    : await patchFills(regions, isDeep, diagnosis, warnings);
  const { picture, holes } = diagnosis;
  return {
    ...fills.length &&
      { filled: { picture: pictureWithFills(picture, fills), holes: holesAfterFills(holes!, fills, isDeep) } },
    wideHolesRemain: !inpainter && fills.length < regions.length,
    warnings: [...warnings],
  };
}
