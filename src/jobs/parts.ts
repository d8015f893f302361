import { blit, createRaster, type Layout, type Raster, type Rect } from "../image/raster.ts";
import { type RasterSource, readWrapped, sourceOf } from "../image/source.ts";
import { scaled, type Tile, tilesOf, within } from "../image/tiles.ts";
import type { Engine } from "../restore/engine.ts";
import { cutPiece } from "../restore/piece.ts";
import { type Plan, resultLayout } from "../restore/plan.ts";
import type { Run } from "../restore/run.ts";
import { rasterOf, samplesOf } from "./rasters.ts";
import type { SolvedPart } from "./records.ts";

/** Neighbouring tiles of one band: what one message solves, and so the most that a crash can lose. */
export interface Part {
  tiles: Tile[];
  /** What they make of the result. */
  area: Rect;
}

/** Billions of multiply-adds, some 15 s of a core. */
const PART_WORK = 600;

/** From the top. A part is a whole band, unless that would be more work than `PART_WORK`. */
export function partsOf({ tiling, work, scale }: Pick<Plan, "tiling" | "work" | "scale">): Part[] {
  const all = tilesOf(tiling), columns = Math.ceil(tiling.width / tiling.step.x), parts: Part[] = [];
  const length = Math.ceil(columns / Math.max(1, Math.ceil(work * columns / all.length / PART_WORK)));
  for (let row = 0; row < all.length; row += columns) {
    for (let column = 0; column < columns; column += length) {
      const tiles = all.slice(row + column, row + Math.min(column + length, columns));
      const width = tiles.reduce((sum, { core }) => sum + core.width, 0);
      parts.push({ tiles, area: scaled({ ...tiles[0].core, width }, scale) });
    }
  }
  return parts;
}

function layoutOf(plan: Plan, { width, height }: Rect): Layout {
  return { ...resultLayout(plan), width, height };
}

export async function solvePart(
  plan: Plan,
  { tiles, area }: Part,
  stored: { picture: RasterSource; holes?: RasterSource },
  solve: Engine["solve"],
  signal: AbortSignal,
): Promise<SolvedPart> {
  const rows = { ...tiles[0].window, x: 0, width: plan.layout.width };
  const picture = sourceOf(await readWrapped(stored.picture, rows));
  const holes = stored.holes && sourceOf(await stored.holes.read(rows));
  const result = createRaster(layoutOf(plan, area)), runs: Run[] = [];
  for (const tile of tiles) {
    signal.throwIfAborted();
    const piece = await cutPiece({ ...tile, window: within(tile.window, rows) }, picture, holes);
    const { pixels, run } = await solve(plan, { ...piece, ...tile }, { signal });
    const core = scaled(tile.core, plan.scale);
    blit(pixels, within(core, core), result, core.x - area.x, 0);
    if (run) runs.push(run);
  }
  return { samples: samplesOf(result), runs };
}

/** The result in full-width bands. `read` is given each part's index in turn. */
export async function* joinParts(plan: Plan, read: (part: number) => Promise<Uint8Array>): AsyncGenerator<Raster> {
  const { width } = resultLayout(plan);
  let band: Raster | undefined;
  for (const [index, { area }] of partsOf(plan).entries()) {
    const part = rasterOf(layoutOf(plan, area), await read(index));
    if (area.x === 0) band = area.width === width ? part : createRaster({ ...part, width });
    if (band !== part) blit(part, within(area, area), band!, area.x, 0);
    if (area.x + area.width === width) yield band!;
  }
}
