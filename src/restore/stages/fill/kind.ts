import { plane, type Planes } from "../../../image/planes.ts";
import type { Rect } from "../../../image/raster.ts";
import { ALIGNMENT, grown, halvedIfWhole, intersection, within } from "../../../image/tiles.ts";
import { diffused } from "../../../operators/diffuse.ts";
import { cropTile, visibleColours } from "../float_tile.ts";
import type { FloatTile, StageContext, StageKind } from "../kind.ts";
import { restoreColours, solveKind } from "../solve/kind.ts";
import type { SolveStage } from "../solve/stage.ts";
import { solverReach, solverTiling } from "../solve/tiling.ts";
import { type CoarseFill, coarseFillOf, isGreyFill, paintCoarseFill } from "./coarse_fill.ts";
import { matchGrain } from "./grain.ts";
import { inpaintByModel, planSearches, type Prefill } from "./prefill.ts";

/** Inpainting. Wide holes are filled once for the whole picture, and the solver takes what is left, tile by tile. */
export interface FillStage extends SolveStage, Prefill {
  /** Whether the pixels outside the holes stay as they are. */
  keepKnown: boolean;
  /** Whether the solver's fills are given the grain of their surroundings. */
  matchesGrain?: boolean;
  /** Whether holes have been filled before the tiles. */
  prefilled?: boolean;
  coarseFill?: CoarseFill;
}

/** The smallest rectangle of whole blocks around the holes inside `rect`. */
function aroundHoles(data: Uint8Array, width: number, rect: Rect): Rect | undefined {
  let [left, top, right, bottom] = [Infinity, Infinity, -1, -1];
  for (let y = rect.y; y < rect.y + rect.height; y++) {
    for (let x = rect.x; x < rect.x + rect.width; x++) {
      if (!data[y * width + x]) continue;
      left = Math.min(left, x - x % ALIGNMENT);
      top = Math.min(top, y - y % ALIGNMENT);
      right = Math.max(right, x - x % ALIGNMENT + ALIGNMENT);
      bottom = y - y % ALIGNMENT + ALIGNMENT;
    }
  }
  return right < 0 ? undefined : intersection(rect, { x: left, y: top, width: right - left, height: bottom - top });
}

/** The part of a tile that needs solving: all of it, only the surroundings of its holes, or nothing. */
function partToSolve(stage: FillStage, tile: FloatTile): FloatTile | undefined {
  if (!stage.keepKnown) return cropTile(tile, tile);
  const found = aroundHoles(tile.holes!, tile.window.width, within(tile.core, tile.window));
  if (!found) return undefined;
  const core = { ...found, x: found.x + tile.window.x, y: found.y + tile.window.y };
  return cropTile(tile, { core, window: intersection(grown(core, solverReach(stage)), tile.window) });
}

/** Copies planes to the place `at` of larger ones, only where `where` is non-zero if it is given. */
function paste(from: Planes, to: Planes, at: Rect, where?: Uint8Array): void {
  for (let c = 0; c < to.channels; c++) {
    const [source, target] = [plane(from, c % from.channels), plane(to, c)];
    for (let y = 0, i = 0; y < at.height; y++) {
      for (let x = 0, row = (at.y + y) * to.width + at.x; x < at.width; x++, i++) {
        if (!where || where[i]) target[row + x] = source[i];
      }
    }
  }
}

async function* run(stage: FillStage, tile: FloatTile, context: StageContext): AsyncGenerator<FloatTile> {
  const { coarseFill, keepKnown } = stage, part = partToSolve(stage, tile);
  if (!part) return yield { ...tile, holes: undefined };
  const { core, window } = part, [holes, place] = [part.holes!, within(window, tile.window)];
  const picture = visibleColours(part, isGreyFill(coarseFill));
  const left = coarseFill ? paintCoarseFill(coarseFill, picture, holes, window) : holes;
  const { restored, run } = await restoreColours(stage, { picture, holes: left, window, core }, context);
  paste(restored, tile.colours, place, keepKnown ? holes : undefined);
  if (stage.matchesGrain) matchGrain(tile.colours, tile.holes!, tile.window, stage.gain);
  if (part.alpha) {
    // A window that lies wholly in a hole has no opacity to go by, and comes out opaque.
    const opacity = holes.includes(0) ? diffused(part.alpha, holes) : { ...part.alpha, data: part.alpha.data.fill(1) };
    paste(opacity, tile.alpha!, place, holes);
  }
  yield { ...tile, holes: undefined, run: { ...run!, pixels: core.width * core.height } };
}

export const fillKind: StageKind<FillStage> = {
  ...solveKind,
  tiling(stage, overlap, toolkit) {
    // A tile is solved on one rectangle around all its holes, so far-apart rims are cheaper in tiles of their own.
    const usual = solverTiling(stage, overlap, toolkit);
    return stage.prefilled ? halvedIfWhole(usual) : usual;
  },
  async whole(stage, diagnosis) {
    if (stage.inpainter) {
      const filled = await inpaintByModel(stage.inpainter, diagnosis);
      return { stage: { ...stage, prefilled: Boolean(filled) }, filled };
    }
    if (stage.searchesPatches) return { stage: { ...stage, searches: await planSearches(diagnosis) } };
    return {
      stage: { ...stage, prefilled: false, coarseFill: await coarseFillOf(diagnosis.picture, diagnosis.holes!) },
    };
  },
  skips: ({ keepKnown }, holes) => keepKnown && !holes?.includes(1),
  run,
  describe: (stage, run) => ({ ...solveKind.describe(stage, run), invented: stage.prefilled }),
};
