// Takes pixels through a tone map, in WebAssembly SIMD.
import type { Assets } from "../assets.ts";
import type { Planes } from "../image/planes.ts";
import type { Layout, Raster, Rect } from "../image/raster.ts";
import { WasmHeap } from "../image/wasm_heap.ts";
import { type Kernels, TONE_MODULE } from "./kernels.ts";
import { lookupTable, NODES } from "./lookup.ts";
import { byteRows, floatRows } from "./rows.ts";
import { FULL_SHADE, GRID_LEVELS, GRID_SIDE } from "./shade.ts";
import type { ToneMap } from "./tone_map.ts";

/** Corrects in place the planes, or the 8-bit raster, that cover `window` of a picture of `layout`. */
export type ToneMapper = (map: ToneMap, part: Planes | Raster, window: Rect, layout: Layout) => Promise<void>;

/** Tiles of several pictures may take turns on a thread, so it keeps the tables of so many. */
const KEPT_TABLES = 3;
const ROW_VECTORS = (GRID_SIDE - 1) * (GRID_LEVELS - 1);

/** Lays the grid out as `sliceGrid` reads it. */
function packedGrid(shade: number[]): Float32Array {
  const packed = new Float32Array(4 * GRID_SIDE * ROW_VECTORS);
  for (let node = 0, at = 0; node < shade.length; node++) {
    if (node % GRID_LEVELS === GRID_LEVELS - 1 || Math.floor(node / GRID_LEVELS) % GRID_SIDE === GRID_SIDE - 1) {
      continue;
    }
    for (const corner of [node, node + GRID_LEVELS]) {
      packed[at++] = shade[corner] / FULL_SHADE;
      packed[at++] = (shade[corner + 1] - shade[corner]) / FULL_SHADE;
    }
  }
  return packed;
}

interface Tables {
  colours: Float32Array;
  grid?: Float32Array;
}

function mapRows(run: Kernels, tables: Tables, ...[map, part, window, layout]: Parameters<ToneMapper>): void {
  const { width, height } = part, heap = new WasmHeap(run.memory, run.heap()), line = 16 * Math.ceil(width / 4);
  const table = heap.copy(tables.colours), grid = tables.grid ? heap.copy(tables.grid) : 0;
  const [lines, colours, slice] = [
    heap.allocate(4 * line),
    heap.allocate(4 * line),
    grid && heap.allocate(16 * ROW_VECTORS),
  ];
  const memory = { run, heap, lines, line, colours };
  const rows = "channels" in part ? floatRows(memory, part, map.debands) : byteRows(memory, part, map.debands);
  const [across, down] = [(GRID_SIDE - 1) / layout.width, (GRID_SIDE - 1) / layout.height];
  for (let y = 0; y < height; y++) {
    rows.load(y);
    const place = (window.y + y + 0.5) * down, above = Math.floor(place);
    if (grid) run.sliceGrid(slice, grid + 16 * ROW_VECTORS * above, ROW_VECTORS, place - above);
    run.lookUp(
      colours,
      lines,
      line,
      width,
      table,
      NODES,
      map.skew,
      slice,
      GRID_SIDE,
      GRID_LEVELS,
      window.x + 0.5,
      across,
    );
    rows.store(y);
  }
  heap.clear();
}

/** The module is loaded on first use. */
export function createToneMapper(assets: Assets): ToneMapper {
  const kept = new Map<string, Tables>();
  let run: Kernels | undefined;
  return async (map, part, window, layout) => {
    run ??= (await WebAssembly.instantiate(await assets.wasm(TONE_MODULE))).exports as Kernels;
    const key = JSON.stringify(map);
    if (!kept.has(key)) {
      kept.set(key, { colours: lookupTable(map, map.skew), grid: map.shade && packedGrid(map.shade) });
    }
    if (kept.size > KEPT_TABLES) kept.delete(kept.keys().next().value!);
    mapRows(run, kept.get(key)!, map, part, window, layout);
  };
}
