import type { LoadModule } from "../format.ts";
import { createRaster, type Layout, type Raster, type Rect, samplesPerPixel } from "../raster.ts";
import { type Bands, rowsOf, rowsPerBand } from "../rows.ts";
import { WasmHeap } from "../wasm_heap.ts";
import { type Filter, lanczosFilter } from "./lanczos.ts";

const RESIZE_MODULE = "./assembly/built/resize.wasm";

/** The size that a picture is to have, and the part of it that fills that size. Its corners need not be whole pixels. */
export interface Resize {
  width: number;
  height: number;
  region: Rect;
}

/** The factor by which a picture is resized. It is 1 for a mere crop. */
export const resizeFactor = ({ width, height, region }: Resize): number =>
  Math.sqrt(width * height / (region.width * region.height));

/** The exports of assembly/resize/kernels.ts, which describes them. */
type Kernels =
  & { memory: WebAssembly.Memory; heap(): number }
  & Record<
    "toFloats" | "toSamples" | "premultiply" | "unpremultiply" | "addRows" | "resampleRow",
    (...numbers: number[]) => void
  >;

type Row = Raster["data"];

/** `addRows` takes so many of the input's rows at once. */
const BATCH = 4;

/** Lays a filter out for `resampleRow`, for rows that start at the first pixel which it reads. */
function packed({ first, weights, taps }: Filter, pixelBytes: number): Float32Array {
  const floats = new Float32Array(first.length * (taps + 1)), offsets = new Int32Array(floats.buffer);
  first.forEach((at, i) => {
    offsets[i * (taps + 1)] = (at - first[0]) * pixelBytes;
    floats.set(weights.subarray(i * taps, (i + 1) * taps), i * (taps + 1) + 1);
  });
  return floats;
}

/** The most rows of the result that one batch of the input's rows adds to. */
function mostOpenRows({ first, end }: Filter): number {
  let most = 0;
  for (let top = 0, bottom = 0; top < first.length; top++) {
    while (bottom < first.length && first[bottom] < end[top] + BATCH) bottom++;
    most = Math.max(most, bottom - top);
  }
  return most;
}

/**
 * Resamples a picture as its rows arrive, down the columns first. Each row is added to the few rows of the result that it
 * reaches and is then forgotten, so memory does not depend on the picture's height or on how much it shrinks.
 */
function rowResampler(
  run: Kernels,
  layout: Layout,
  { width, height, region }: Resize,
  emit: (row: Row) => void,
): (row: Row) => void {
  const across = lanczosFilter(layout.width, region.x, region.width, width);
  const down = lanczosFilter(layout.height, region.y, region.height, height);
  const { depth, alpha } = layout, n = samplesPerPixel(layout), heap = new WasmHeap(run.memory, run.heap());
  const [left, right] = [across.first[0] * n, across.end[width - 1] * n], count = right - left;
  // A filter's last taps have no weight, but are read.
  const line = 16 * Math.ceil((count + across.taps * n) / 4), open = mostOpenRows(down);
  const [input, batch, sums, floats, output] = [2 * count, BATCH * line, open * line, 4 * n * width, 2 * n * width]
    .map((size) => heap.allocate(size));
  const filters = heap.copy(packed(across, 4 * n)), Samples = depth === 8 ? Uint8Array : Uint16Array;
  const [given, made] = [
    new Samples(heap.bytes.buffer, input, count),
    new Samples(heap.bytes.buffer, output, n * width),
  ];

  function finish(sum: number): void {
    run.resampleRow(floats, sum, width, 4 * n, filters, across.taps);
    heap.bytes.fill(0, sum, sum + line);
    if (alpha) run.unpremultiply(floats, n * width, n);
    run.toSamples(output, floats, n * width, depth);
    emit(made);
  }

  let [seen, held, finished] = [0, 0, 0];
  return (row) => {
    if (seen++ < down.first[0] || finished === height) return;
    given.set(row.subarray(left, right));
    run.toFloats(batch + held * line, input, count, depth);
    if (alpha) run.premultiply(batch + held * line, count, n);
    if (++held < BATCH && seen < down.end[height - 1]) return;
    for (let y = finished; y < height && down.first[y] < seen; y++) {
      const weight = (i: number): number => {
        const at = seen - held + i, reaches = i < held && at >= down.first[y] && at < down.end[y];
        return reaches ? down.weights[y * down.taps + at - down.first[y]] : 0;
      };
      run.addRows(sums + y % open * line, batch, line, count, weight(0), weight(1), weight(2), weight(3));
    }
    while (finished < height && down.end[finished] <= seen) finish(sums + finished++ % open * line);
    held = 0;
  };
}

/**
 * Resizes and crops a picture of `layout` with a Lanczos filter, from bands to bands of `rows` rows. Colours are weighted by
 * their alpha, so that none bleeds from under transparent pixels. Every band is read before the last is given.
 */
export async function* resizeBands(
  layout: Layout,
  bands: Bands,
  resize: Resize,
  load: LoadModule,
  rows = rowsPerBand({ ...layout, width: resize.width }),
): AsyncGenerator<Raster> {
  const run = (await WebAssembly.instantiate(await load(RESIZE_MODULE))).exports as Kernels;
  const made: Raster[] = [];
  let y = 0;
  const add = rowResampler(run, layout, resize, (row) => {
    if (y % rows === 0) {
      made.push(createRaster({ ...layout, width: resize.width, height: Math.min(rows, resize.height - y) }));
    }
    made.at(-1)!.data.set(row, y++ % rows * row.length);
  });
  for await (const band of bands) {
    for (const row of rowsOf(band)) add(row);
    yield* made.splice(0, made.length - 1);
  }
  yield* made;
}

/** As `resizeBands`, to one raster. */
export async function resizeWhole(layout: Layout, bands: Bands, resize: Resize, load: LoadModule): Promise<Raster> {
  const { value } = await resizeBands(layout, bands, resize, load, resize.height).next();
  return value;
}
