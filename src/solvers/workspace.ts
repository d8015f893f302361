/** Solvers keep the precision of the vector that they start from. */
export type Vector = Float32Array | Float64Array;

/** The exports of assembly/vectors/kernels.ts, which describes them. Vectors are given by `byteOffset`. */
export interface VectorKernels {
  memory: WebAssembly.Memory;
  combine(out: number, a: number, x: number, b: number, y: number, n: number): void;
  pull(out: number, w: number, b: number, seen: number, share: number, n: number): void;
  maskedResidual(out: number, x: number, b: number, seen: number, n: number): number;
  subtract(out: number, x: number, d: number, n: number): number;
  dualPart(Kx: number, y: number, p: number, inverse: number, n: number): number;
  gradient(out: number, x: number, width: number, height: number, channels: number): void;
  gradientAdjoint(out: number, y: number, width: number, height: number, channels: number): void;
  project(out: number, v: number, area: number, planes: number, beta: number): void;
  copyPlane(
    to: number,
    toStep: number,
    from: number,
    xStep: number,
    yStep: number,
    count: number,
    rows: number,
    gain: number,
    offset: number,
  ): void;
  addRows(to: number, plane: number, width: number, taps: number, sources: number, weights: number): void;
  filterFourRows(
    to: number,
    count: number,
    from: number,
    width: number,
    taps: number,
    sources: number,
    weights: number,
    scratch: number,
  ): void;
  setSweep(b: number, seen: number, w: number, h: number, tau: number, s: number, share: number, beta: number): void;
  sweep(u: number, other: number, weight: number, channels: number, rows: number): number;
}

export type Allocate = (length: number) => Float32Array;

/** WebAssembly memory for the vectors of one run. Arithmetic among them takes SIMD kernels in place of loops. */
export interface Workspace {
  /** Once the workspace is full, these are ordinary arrays, which are only slower. */
  zeros: Allocate;
  /** Its vectors must not be used after this. */
  close(): void;
}

export const VECTOR_MODULE = "./assembly/built/vectors.wasm";

const PAGE = 65536;
/** Between vectors: room for a kernel's read past the end, and a stagger of their cache sets. */
const GAP = 320;
/** Memory never shrinks, so one larger than this is not kept for the next run. */
const MOST_KEPT = 64e6;
const MOST_BYTES = 2e9;

const homes = new WeakMap<ArrayBufferLike, { kernels: VectorKernels; zeros: Allocate }>();

/** The kernels of the workspace that all these vectors lie in, if there is one. */
export function kernelsFor(first: Vector, ...others: Vector[]): VectorKernels | undefined {
  const { buffer } = first;
  return others.every((other) => other.buffer === buffer) ? homes.get(buffer)?.kernels : undefined;
}

/** What allocates beside this vector, if it lies in a workspace. */
export function allocatorOf(vector: Vector): Allocate | undefined {
  return homes.get(vector.buffer)?.zeros;
}

/** Gives a function that opens a workspace for about so many floats. Runs that follow each other share one memory. */
export function workspaces(module: WebAssembly.Module): (floats: number) => Promise<Workspace> {
  let idle: VectorKernels | undefined;
  return async (floats) => {
    let kept = idle;
    idle = undefined;
    const kernels = kept ??= (await WebAssembly.instantiate(module)).exports as unknown as VectorKernels;
    const { memory } = kernels, used = memory.buffer.byteLength;
    // Kernels and loops round differently, so what fits must not depend on the runs before this one.
    const room = (Math.ceil(Math.min(4 * floats, MOST_BYTES) / PAGE) + 1) * PAGE;
    if (room > used) memory.grow((room - used) / PAGE);
    const { buffer } = memory;
    let top = 0;

    function zeros(length: number): Float32Array {
      const at = top, end = at + Math.ceil(length / 16) * 64 + GAP;
      if (end > room) return new Float32Array(length);
      top = end;
      const vector = new Float32Array(buffer, at, length);
      return at < used ? vector.fill(0) : vector;
    }

    homes.set(buffer, { kernels, zeros });
    return {
      zeros,
      close(): void {
        homes.delete(buffer);
        if (buffer.byteLength <= MOST_KEPT) idle = kernels;
      },
    };
  };
}
