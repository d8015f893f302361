// Moves a picture's rows into and out of the kernels' memory.
import { plane, type Planes } from "../image/planes.ts";
import { createRaster, type Raster, samplesPerPixel } from "../image/raster.ts";
import { writePlane } from "../image/samples.ts";
import type { WasmHeap } from "../image/wasm_heap.ts";
import { debandedRows } from "./deband.ts";
import type { Kernels } from "./kernels.ts";

/** Where `lookUp` reads three lines of floats, `line` bytes apart, and where it writes colours of four floats. */
export interface RowMemory {
  run: Kernels;
  heap: WasmHeap;
  lines: number;
  line: number;
  colours: number;
}

/** Each row is loaded and then stored, from the top. */
export interface Rows {
  load(y: number): void;
  store(y: number): void;
}

/** For a raster of 8 bits, whose alpha is kept. */
export function byteRows({ run, heap, lines, line, colours }: RowMemory, raster: Raster, debands: boolean): Rows {
  const { width, data } = raster, n = samplesPerPixel(raster), count = n * width;
  const result = heap.allocate(count), fractions = debands ? heap.allocate(count) : 0;
  const debanded = debands && debandedRows(run, heap, raster, fractions);
  let original = debands ? 0 : heap.allocate(count);
  return {
    load(y) {
      if (debanded) original = debanded(y);
      else heap.bytes.set(data.subarray(y * count, (y + 1) * count), original);
      run.fromBytes(lines, line, original, fractions, width, n);
    },
    store(y) {
      run.toBytes(result, colours, original, width, n);
      data.set(heap.bytes.subarray(result, result + count), y * count);
    },
  };
}

function rounded(planes: Planes): Raster {
  const raster = createRaster({ ...planes, colours: planes.channels === 3 ? 3 : 1, alpha: false, depth: 8 });
  for (let c = 0; c < planes.channels; c++) writePlane(plane(planes, c), raster, c);
  return raster;
}

/** Planes that are to be debanded are first rounded to 8 bits. */
export function floatRows(memory: RowMemory, planes: Planes, debands: boolean): Rows {
  const { run, heap, lines, line, colours } = memory, { width, height, channels, data } = planes;
  const bytes = debands && byteRows(memory, rounded(planes), true);
  const views = [0, 1, 2].map((c) => new Float32Array(heap.bytes.buffer, lines + c * line, width));
  const startOf = (c: number, y: number): number => (c % channels * height + y) * width;
  return {
    load(y) {
      if (bytes) return bytes.load(y);
      views.forEach((view, c) => view.set(data.subarray(startOf(c, y), startOf(c, y) + width)));
    },
    store(y) {
      run.toLines(lines, line, colours, width);
      for (let c = 0; c < channels; c++) data.set(views[c], startOf(c, y));
    },
  };
}
