// A steep curve would show each level of an 8-bit slope as a band, so the slope is first restored between the levels.
import { type Raster, samplesPerPixel } from "../image/raster.ts";
import type { WasmHeap } from "../image/wasm_heap.ts";
import type { Kernels } from "./kernels.ts";

/** As in assembly/tone/deband.ts: the mean is of 8 pixels before and 7 after, and flatness is judged 2 pixels away. */
export const DEBAND_REACH = 8;
const PROBE = 2;
/** The rows of the square, and the one that leaves it. */
const KEPT_ROWS = 2 * DEBAND_REACH + 1;

/**
 * Gives a function that returns the address of row `y`, and writes its fractions of a level to `fractions`. Rows must be
 * asked for in order, and the caller may overwrite each in the raster once it has been given.
 */
export function debandedRows(run: Kernels, heap: WasmHeap, raster: Raster, fractions: number): (y: number) => number {
  const { width, height, data } = raster, n = samplesPerPixel(raster), [count, margin] = [n * width, n * DEBAND_REACH];
  const line = 16 * Math.ceil((count + 2 * margin) / 16 + 1);
  const [rows, sums, fours] = [KEPT_ROWS * line, 2 * line, 2 * line].map((size) => heap.allocate(size));
  const rowAt = (y: number): number => rows + (y + KEPT_ROWS) % KEPT_ROWS * line + margin;
  let next = -DEBAND_REACH;
  return (y) => {
    for (const { bytes } = heap; next < y + DEBAND_REACH; next++) {
      const from = Math.max(0, Math.min(height - 1, next)) * count, at = rowAt(next);
      bytes.set(data.subarray(from, from + count), at);
      for (let i = 0; i < margin; i++) {
        bytes[at - 1 - i] = bytes[at - 1 - i + n];
        bytes[at + count + i] = bytes[at + count + i - n];
      }
      run.addToColumns(sums, at - margin, rowAt(next + 1) - margin, count + 2 * margin);
    }
    run.deband(fractions, rowAt(y - PROBE), rowAt(y), rowAt(y + PROBE), sums, fours, count, n);
    return rowAt(y);
  };
}
