import type { Raster } from "../image/raster.ts";
import { within } from "../image/tiles.ts";
import { type Arena, type OpenWorkspace, withArena } from "./arena.ts";
import { readCells } from "./cells.ts";
import { type Advance, completeHole } from "./completion.ts";
import { pixelCopier } from "./copying.ts";
import { type Fill, fillOf } from "./fill.ts";
import { BLOCK } from "./hole_map.ts";
import { pyramidOf } from "./level.ts";
import { continuePatterns, patternBytes } from "./pattern.ts";
import { FILLED, HOLE, WIDE } from "./pixel_states.ts";
import { eachRun } from "./runs.ts";
import type { Search } from "./searches.ts";

/** The most that the pyramid, its layouts and their scratch planes take for each cell of the finest level. */
const BYTES_PER_CELL = 112;
/** The pixels that are gone through between two pauses in copying, and the multiply-adds that each is worth. */
const [PIXELS_PER_PAUSE, COPY_COST] = [200_000, 1e3];
/** The share of a search that goes to matching. The rest is copying. */
const MATCHING = 0.8;

/** A search with the pixels and holes of its area, which it uses up. It survives a structured clone. */
export interface SearchInput extends Search {
  raster: Raster;
  holes: Uint8Array;
}

export interface SearchOutput {
  fill: Fill;
  /** Its wide holes had too little around them to copy from, and are not in the fill. */
  failed: boolean;
}

/** Marks the holes that are this search's as thin or wide. */
function markOwnHoles({ area, box, blocks, holes }: SearchInput): void {
  const [{ x, y }, columns] = [within(box, area), Math.ceil(box.width / BLOCK)];
  eachRun(holes, area.width, HOLE, (row, left, right) => {
    if (row < y || row >= y + box.height) return;
    for (let column = Math.max(left, x); column < Math.min(right, x + box.width); column++) {
      holes[row * area.width + column] = blocks[((row - y) / BLOCK | 0) * columns + ((column - x) / BLOCK | 0)] || HOLE;
    }
  });
}

/** Fills the wide holes, if there is enough to copy from. */
async function copyPatches(arena: Arena, input: SearchInput, advance: Advance): Promise<void> {
  const { raster, holes, factor, depth } = input, { width } = raster;
  const [cells, unknown] = readCells(arena, raster, holes, input), hole = arena.zeros(Uint8Array, unknown.length);
  eachRun(holes, width, WIDE, (y, left, right) => {
    const row = (y / factor | 0) * cells.width;
    hole.fill(1, row + (left / factor | 0), row + Math.ceil(right / factor));
  });
  const levels = pyramidOf(arena, cells, hole, unknown, depth / factor);
  if (!levels.length) return;
  await completeHole(arena, levels, (share, work) => advance(MATCHING * share, work));

  const copy = pixelCopier(arena, raster, levels.at(-1)!, unknown, input), rows = Math.ceil(PIXELS_PER_PAUSE / width);
  for (let top = 0; top < raster.height; top += rows) {
    const band = holes.subarray(top * width, (top + rows) * width);
    eachRun(band, width, WIDE, (y, left, right) => {
      for (let x = left; x < right; x++) copy(x, top + y);
      band.fill(FILLED, y * width + left, y * width + right);
    });
    await advance(MATCHING + (1 - MATCHING) * top / raster.height, COPY_COST * PIXELS_PER_PAUSE / 1e9);
  }
}

/** Runs one search: patterns are continued through all its holes, and what is left of the wide ones takes patches. */
export async function patchFill(input: SearchInput, workspace: OpenWorkspace, advance: Advance): Promise<SearchOutput> {
  const { raster, holes, area, factor } = input, picture = { ...input, box: within(input.box, area) };
  markOwnHoles(input);
  if (factor === 1) {
    const afterRow = (work: number): Promise<void> => advance(0, work);
    await withArena(workspace, patternBytes(raster), (arena) => continuePatterns(arena, picture, afterRow));
  }
  if (holes.includes(WIDE)) {
    const cells = Math.ceil(area.width / factor + 1) * Math.ceil(area.height / factor + 1);
    await withArena(workspace, BYTES_PER_CELL * cells, (arena) => copyPatches(arena, input, advance));
  }
  return { fill: fillOf(raster, holes, area), failed: holes.includes(WIDE) };
}
