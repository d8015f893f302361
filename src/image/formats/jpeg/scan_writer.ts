import type { Bytes } from "../../../bytes.ts";
import type { LoadModule } from "../../format.ts";
import type { Layout, Raster } from "../../raster.ts";
import { codesOf, quantisationTable, STANDARD_HUFFMAN, transposedIndex, ZIGZAG } from "./tables.ts";

const JPEG_MODULE = "./assembly/built/jpeg.wasm";

/** The exports of assembly/jpeg/scan.ts, which describes them. */
interface Kernels {
  memory: WebAssembly.Memory;
  tables(): number;
  order(): number;
  heap(): number;
  writeRow(to: number, pixels: number, width: number, colours: number, side: number, last: boolean): number;
}

/** Takes a picture's next row, and gives the scan's bytes whenever that completes a row of MCUs. */
export type ScanWriter = (pixels: Raster["data"]) => Bytes | undefined;

/** 64 codes of 27 bits, if every byte were stuffed. */
const LONGEST_BLOCK = 432;
const TABLE_WORDS = 64 + 2 * 256;
const PAGE = 65536;

/** The gain that the transform leaves on the frequency k. */
const gain = (k: number): number => k === 0 ? Math.sqrt(8) : 4 * Math.cos(k * Math.PI / 16);

function fillTables(kernels: Kernels, quality: number): void {
  const { buffer } = kernels.memory;
  new Uint8Array(buffer, kernels.order(), 64).set(Array.from(ZIGZAG, (i) => 2 * transposedIndex(i)));
  for (const id of [0, 1]) {
    const at = kernels.tables() + 4 * id * TABLE_WORDS;
    const [scales, codes] = [new Float32Array(buffer, at, 64), new Int32Array(buffer, at + 256, 512)];
    quantisationTable(id, quality).forEach((step, i) =>
      scales[transposedIndex(i)] = 1 / (step * gain(i >> 3) * gain(i & 7))
    );
    for (const [start, key] of [[0, id], [256, 16 | id]]) {
      for (const { symbol, code, length } of codesOf(STANDARD_HUFFMAN[key])) codes[start + symbol] = code << 5 | length;
    }
  }
}

/** @param side The pixels along an MCU: 16 halves the chroma, and 8 keeps it whole. */
export async function scanWriter(layout: Layout, quality: number, side: number, load: LoadModule): Promise<ScanWriter> {
  const kernels = (await WebAssembly.instantiate(await load(JPEG_MODULE))).exports as unknown as Kernels;
  const { height, colours } = layout;
  const width = Math.ceil(layout.width / side) * side;
  const [first, line] = [kernels.heap(), width * colours];
  const out = first + side * line;
  kernels.memory.grow(Math.ceil(side * line * (1 + LONGEST_BLOCK / 64) / PAGE) + 1);
  fillTables(kernels, quality);
  const memory = new Uint8Array(kernels.memory.buffer);
  let y = 0;
  // The last column and the last row are repeated to fill their MCUs.
  return (pixels) => {
    const start = first + y++ % side * line;
    memory.set(pixels, start);
    for (let at = start + pixels.length; at < start + line; at++) memory[at] = memory[at - colours];
    if (y % side && y < height) return;
    for (let at = start + line; at < out; at += line) memory.copyWithin(at, start, start + line);
    return memory.slice(out, kernels.writeRow(out, first, width, colours, side, y === height));
  };
}
