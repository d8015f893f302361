// Divides a picture's holes among searches that can run apart. A large hole has a search of its own. Small ones share
// that of their square in a grid, so that the work grows with the pixels and not with the number of holes.
import type { Rect } from "../image/raster.ts";
import { grown, intersection, scaled, union } from "../image/tiles.ts";
import { BLOCK, blockDepths, DEEP, deepBlocks, type HoleMap, type HoleRegion, regionsOf } from "./hole_map.ts";
import { PATTERN_COST } from "./pattern.ts";
import { THIN, WIDE } from "./pixel_states.ts";

/** The side of the grid's squares, in pixels. */
const SQUARE = 256;
/** A hole that is no longer than this is small. */
const SMALL = 96;
/** A search runs on cells so large that its holes have at most this many, and their surroundings that many. */
const MOST_HOLE_CELLS = 90_000;
const MOST_AREA_CELLS = 300_000;
/** A long hole, such as a crack, is cut along the grid if it would otherwise be under so many cells deep. */
const LEAST_DEPTH = 6;
/** A search takes as long as so many multiply-adds do for each cell of a wide hole, and each pixel of its area. */
const [CELL_COST, AREA_COST] = [3e5, 2e3];

export interface Search {
  /** The bounding box of its holes, on whole blocks, and the part of the picture that they copy from. */
  box: Rect;
  area: Rect;
  /** `THIN`, `WIDE` or 0 for each block of the box. */
  blocks: Uint8Array;
  /** How many pixels deep its wide holes are, or 0 if it has none. */
  depth: number;
  /** The pixels to a side of a cell. */
  factor: number;
  /** What the samples are multiplied by to span 0..1. */
  gain: number;
  /** Its time, in billions of multiply-adds. */
  work: number;
}

export const workOf = (searches: Search[]): number => searches.reduce((sum, { work }) => sum + work, 0);

type Extent = Omit<HoleRegion, "blocks">;

/** The area grows more slowly than the hole does. */
function areaAndFactor({ box, depth, area: pixels }: Extent, map: HoleMap): Pick<Search, "area" | "factor"> {
  const margin = Math.round(Math.min(48 + 2.5 * depth, 40 + 15 * Math.sqrt(depth)));
  const area = intersection(grown(box, margin), { x: 0, y: 0, ...map });
  const cells = Math.max(pixels / MOST_HOLE_CELLS, area.width * area.height / MOST_AREA_CELLS);
  return { area, factor: Math.ceil(Math.sqrt(cells)) };
}

/** The searches for all holes, from the most work to the least. */
export function searchesFor(map: HoleMap, gain: number): Search[] {
  const { columns, counts } = map, depths = blockDepths(map), across = Math.ceil(map.width / SQUARE);
  const squareAt = (x: number, y: number): number => (y / SQUARE | 0) * across + (x / SQUARE | 0);
  const squareOf = (block: number): number => squareAt(block % columns * BLOCK, (block / columns | 0) * BLOCK);
  const [kinds, owners] = [counts.map((count) => count && THIN), new Int32Array(counts.length)];
  const extents = new Map<number, Extent>();

  function add(block: number, owner: number, depth: number): void {
    const box = scaled({ x: block % columns, y: block / columns | 0, width: 1, height: 1 }, BLOCK);
    const before = extents.get(owners[block] = owner) ?? { box, depth, area: 0 };
    const area = before.area + (depth && counts[block]);
    extents.set(owner, { box: union(before.box, box), depth: Math.max(before.depth, depth), area });
  }

  const deep = deepBlocks(map, depths).map((isDeep, i) => counts[i] && isDeep);
  for (const [index, region] of regionsOf(map, deep, depths).entries()) {
    const { box, depth, blocks } = region, { factor } = areaAndFactor(region, map);
    if (depth < DEEP * BLOCK) continue;
    const small = Math.max(box.width, box.height) <= SMALL, cut = factor > 1 && depth < LEAST_DEPTH * factor;
    const owner = small ? squareAt(box.x + box.width / 2, box.y + box.height / 2) : -1 - index;
    for (const block of blocks) {
      kinds[block] = WIDE;
      add(block, cut ? squareOf(block) : owner, depth);
    }
  }
  for (let block = 0; (block = kinds.indexOf(THIN, block)) >= 0; block++) add(block, squareOf(block), 0);

  return [...extents].map(([owner, extent]) => {
    const { x, y, width, height } = scaled(extent.box, 1 / BLOCK), blocks = new Uint8Array(width * height);
    for (let i = 0; i < blocks.length; i++) {
      const block = (y + (i / width | 0)) * columns + x + i % width;
      if (owners[block] === owner) blocks[i] = kinds[block];
    }
    const box = intersection(extent.box, { x: 0, y: 0, ...map });
    const { area, factor } = areaAndFactor(extent, map), { depth } = extent;
    const work = CELL_COST * extent.area / factor ** 2 + (depth ? AREA_COST : PATTERN_COST) * area.width * area.height;
    return { box, area, factor, blocks, depth, gain, work: work / 1e9 };
  }).sort((a, b) => b.work - a.work);
}
