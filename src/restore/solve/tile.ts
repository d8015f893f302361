import { crop, type Raster, type Rect } from "../../image/raster.ts";
import { type RasterSource, readWrapped } from "../../image/source.ts";
import { ALIGNMENT, grown, intersection, type Tile, within } from "../../image/tiles.ts";
import type { Plan } from "../plan/plan.ts";
import type { Run } from "../methods/run.ts";

/** One tile with the pixels of its window. */
export interface TileInput extends Tile {
  pixels: Raster;
  holes?: Raster;
}

export interface TileOutput {
  /** The tile's core, restored, and so larger when upscaled. */
  pixels: Raster;
  /** Absent when there was nothing to solve. */
  run?: Run;
}

export async function readTile(tile: Tile, picture: RasterSource, holes?: RasterSource): Promise<TileInput> {
  return { ...tile, pixels: await readWrapped(picture, tile.window), holes: await holes?.read(tile.window) };
}

/** The smallest rectangle of whole blocks around the holes inside `rect`. */
function aroundHoles({ width, data }: Raster, rect: Rect): Rect | undefined {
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
export function partToSolve(plan: Plan, tile: TileInput): TileInput | undefined {
  if (plan.blend === 0) return undefined;
  if (!plan.keepKnown || !tile.holes) return tile;
  const found = aroundHoles(tile.holes, within(tile.core, tile.window));
  if (!found) return undefined;
  const core = { ...found, x: found.x + tile.window.x, y: found.y + tile.window.y };
  const window = intersection(grown(core, plan.tiling.overlap), tile.window), part = within(window, tile.window);
  return { core, window, pixels: crop(tile.pixels, part), holes: crop(tile.holes, part) };
}
