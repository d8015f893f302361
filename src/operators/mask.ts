import type { Planes } from "../image/planes.ts";
import { plainZeros, type Vector } from "../solvers/vector.ts";
import type { DataTerm } from "./data_term.ts";
import { diffused } from "./diffuse.ts";
import { maskedResidual, pull } from "./observed.ts";

/** A keeps the pixels that are not holes: inpainting, and denoising when there are none. */
export function masked(picture: Planes, missing?: Uint8Array, zeros = plainZeros): DataTerm {
  const { width, height, channels } = picture;
  const [area, size] = [width * height, picture.data.length];
  const [b, seen, r, holes] = [zeros(size), zeros(area).fill(1), zeros(area), zeros(area)];
  const part = (x: Vector, at: number): Vector => x.subarray(at, at + area);
  let observed = area;

  function keep(x: Vector, out: Vector): void {
    for (let at = 0; at < size; at += area) for (let i = 0; i < area; i++) out[at + i] = seen[i] * x[at + i];
  }
  if (missing) {
    for (let i = 0; i < area; i++) if (missing[i]) seen[i] = 0, holes[i] = 1, observed--;
    keep(picture.data, b);
  } else b.set(picture.data);

  function prox(w: Vector, weight: number, out: Vector): void {
    for (let at = 0; at < size; at += area) pull(part(out, at), part(w, at), part(b, at), seen, weight / (1 + weight));
  }

  function misfit(x: Vector): number {
    let sum = 0;
    for (let at = 0; at < size; at += area) sum += maskedResidual(r, part(x, at), part(b, at), seen);
    return Math.sqrt(sum / Math.max(1, observed * channels));
  }

  return {
    shape: { width, height, channels },
    frame: { x: 0, y: 0, width, height },
    A: { inputs: size, outputs: size, norm: 1, apply: keep, adjoint: keep },
    b,
    holes,
    seen,
    observed: () => b,
    filled: () => missing ? diffused(picture, missing).data : b,
    prox,
    approximateProx: prox,
    misfit,
    updateBorder: misfit,
  };
}
