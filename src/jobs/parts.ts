import { type Layout, type Raster, rasterBytes, type Rect } from "../image/raster.ts";
import { type RasterSource, readWrapped, sourceOf } from "../image/source.ts";
import { TileJoiner } from "../image/tile_joiner.ts";
import { type Tile, tilesOf, within } from "../image/tiles.ts";
import type { Engine } from "../restore/engine.ts";
import { resultLayout, resultRect } from "../restore/geometry.ts";
import type { StageRun } from "../restore/methods/run.ts";
import type { Plan } from "../restore/plan.ts";
import { readTile } from "../restore/run.ts";
import { rasterOf, samplesOf } from "./rasters.ts";
import type { SolvedPart } from "./records.ts";

/** Neighbouring tiles of one band: what one message solves, and so the most that a crash can lose. */
export interface Part {
  tiles: Tile[];
  /** What they read of the picture. */
  window: Rect;
  /** What they make of the result. */
  area: Rect;
}

/** The most work in a part, in billions of multiply-adds: some 15 s of a core. */
const PART_WORK = 600;
/** The most bytes of pixels that a part reads or writes. A band of 4,000 colour pixels across is just under it. */
const PART_BYTES = 6e6;

/** Lists the parts from the top. A part is a whole band, unless that would be over `PART_WORK` or `PART_BYTES`. */
export function partsOf(plan: Plan): Part[] {
  const { tiling, work, scale, layout } = plan;
  const all = tilesOf(tiling),
    { step, overlap } = tiling,
    columns = Math.ceil(tiling.width / step.x),
    parts: Part[] = [];
  const bytes = rasterBytes({ ...layout, height: Math.max(step.y + 2 * overlap, step.y * scale ** 2) });
  const count = Math.ceil(Math.max(work * columns / all.length / PART_WORK, bytes / PART_BYTES));
  const length = Math.ceil(columns / count);
  const spanning = (first: Rect, last: Rect): Rect => ({ ...first, width: last.x + last.width - first.x });
  for (let row = 0; row < all.length; row += columns) {
    for (let column = 0; column < columns; column += length) {
      const tiles = all.slice(row + column, row + Math.min(column + length, columns)), last = tiles[tiles.length - 1];
      const window = spanning(tiles[0].window, last.window);
      parts.push({ tiles, window, area: resultRect(plan, spanning(tiles[0].core, last.core)) });
    }
  }
  return parts;
}

function layoutOf(plan: Plan, { width, height }: Rect): Layout {
  return { ...resultLayout(plan), width, height };
}

export async function solvePart(
  plan: Plan,
  { tiles, window }: Part,
  stored: { picture: RasterSource; holes?: RasterSource },
  solve: Engine["solve"],
  signal: AbortSignal,
): Promise<SolvedPart> {
  const picture = sourceOf(await readWrapped(stored.picture, window));
  const holes = stored.holes && sourceOf(await stored.holes.read(window));
  const joiner = new TileJoiner(tiles.map(({ core }) => resultRect(plan, core))), runs: StageRun[][] = [];
  let result: Raster | undefined;
  for (const tile of tiles) {
    signal.throwIfAborted();
    const input = await readTile({ ...tile, window: within(tile.window, window) }, picture, holes);
    const { pixels, runs: ofTile } = await solve(plan, { ...input, ...tile }, { signal });
    result = joiner.add(pixels);
    runs.push(ofTile);
  }
  return { samples: samplesOf(result!), runs };
}

/** The result in full-width bands. `read` is given each part's index in turn. */
export async function* joinParts(plan: Plan, read: (part: number) => Promise<Uint8Array>): AsyncGenerator<Raster> {
  const areas = partsOf(plan).map(({ area }) => area), joiner = new TileJoiner(areas);
  for (const [index, area] of areas.entries()) {
    const band = joiner.add(rasterOf(layoutOf(plan, area), await read(index)));
    if (band) yield band;
  }
}
