import { broken } from "../../errors.ts";
import type { LoadModule } from "../../format.ts";
import { WasmHeap } from "../../wasm_heap.ts";
import { blockIndex } from "./idct_basis.ts";
import { nextMarker } from "./segments.ts";
import { MARKER, ZIGZAG } from "./tables.ts";

const DECODER_MODULE = "./assembly/built/jpeg_decoder.wasm";

/** The exports of assembly/jpeg/decode/kernels.ts, whose sources describe them. */
type Exports =
  & { memory: WebAssembly.Memory }
  & Record<"state" | "order" | "heap", () => number>
  & Record<
    | "reset"
    | "readUnits"
    | "inverseDct"
    | "upsampleDown"
    | "upsampleAcross"
    | "repeatSamples"
    | "interleave"
    | "yccToRgb"
    | "applyBlack",
    (...numbers: number[]) => void
  >;

/** An instance of the decoder's WebAssembly. It serves one file at a time, and copies a few kilobytes of it at once. */
export interface DecoderKernels {
  run: Exports;
  heap: WasmHeap;
  /** Turns to another file, and frees the heap. */
  open(bytes: Uint8Array): void;
}

export async function loadDecoderKernels(load: LoadModule): Promise<DecoderKernels> {
  let file: Uint8Array;
  const host = {
    fetch(to: number, from: number, length: number): void {
      const piece = file.subarray(from, from + length);
      heap.bytes.set(piece, to);
      heap.bytes.fill(0xff, to + piece.length, to + length);
    },
    passRestart(from: number, index: number): number {
      const at = nextMarker(file, from);
      if (file[at] !== MARKER.restart + index % 8) throw broken("a restart marker is missing");
      return at + 1;
    },
    fail(corrupt: number): never {
      throw broken(corrupt ? "its coded data is corrupt" : "its coded data ends before its pixels do");
    },
  };
  const run = (await WebAssembly.instantiate(await load(DECODER_MODULE), { host })).exports as Exports;
  const heap = new WasmHeap(run.memory, run.heap());
  heap.bytes.set(ZIGZAG.map((i) => 2 * blockIndex(i)), run.order());
  return {
    run,
    heap,
    open(bytes) {
      file = bytes;
      heap.clear();
      run.reset();
    },
  };
}
