import { kernelsFor, type Workspace } from "../solvers/workspace.ts";

/** The exports of assembly/patches, which describes them. Arrays are given by `byteOffset`, and 0 stands for none. */
export interface PatchKernels {
  halveCells(to: number, toMissing: number, from: number, missing: number, width: number, height: number): void;
  inheritCells(to: number, missing: number, half: number, width: number, height: number): void;
  smoothCells(to: number, from: number, only: number, width: number, height: number, step: number, lane: number): void;
  setLevel(cells: number, layout: number, usable: number, sources: number, costs: number, w: number, h: number): void;
  setCosts(across: number, down: number, layoutWeight: number): void;
  improveMatches(targets: number, count: number, sweep: number, reach: number, seed: number): void;
  vote(targets: number, count: number, hole: number, weights: number, strictness: number): void;
  setWindow(probes: number, count: number, known: number, fewestPairs: number): void;
  shiftError(shift: number, most: number): number;
  matchingShifts(out: number, stride: number, reach: number, most: number): number;
}

interface ArrayKind<T> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
}

/** A stack of arrays in WebAssembly memory, with the kernels that work on them. */
export interface Arena {
  kernels: PatchKernels;
  zeros<T>(kind: ArrayKind<T>, length: number): T;
  /** Runs `work`, and then frees the arrays that it made. */
  scoped(work: () => void): void;
}

export type OpenWorkspace = (floats: number) => Promise<Workspace>;

/** Runs `work` with an arena of so many bytes, and some more for alignment. */
export async function withArena<T>(open: OpenWorkspace, bytes: number, work: (arena: Arena) => Promise<T>): Promise<T> {
  const floats = Math.ceil(bytes / 4) + 4096, workspace = await open(floats);
  try {
    const block = workspace.zeros(floats), end = block.byteOffset + block.byteLength;
    let top = block.byteOffset + 16;
    return await work({
      kernels: kernelsFor(block) as unknown as PatchKernels,
      zeros(kind, length) {
        const [at, size] = [top, kind.BYTES_PER_ELEMENT * length];
        top += 16 * Math.ceil(size / 16);
        if (top > end) throw new RangeError(`The patch search needs more than the ${bytes} bytes that it reserved.`);
        new Uint8Array(block.buffer, at, size).fill(0);
        return new kind(block.buffer, at, length);
      },
      scoped(inner) {
        const before = top;
        inner();
        top = before;
      },
    });
  } finally {
    workspace.close();
  }
}
