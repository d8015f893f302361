import type { Planes } from "../image/planes.ts";
import type { Vector } from "../solvers/vector.ts";
import type { DataTerm } from "./data_term.ts";
import { diffused } from "./diffuse.ts";

/** A keeps the pixels that are not holes: inpainting, and denoising when there are none. */
export function masked(picture: Planes, missing?: Uint8Array): DataTerm {
  const { width, height, channels } = picture;
  const [area, size] = [width * height, picture.data.length];
  const holes = new Float32Array(area);
  let seen = area;
  if (missing) { for (let i = 0; i < area; i++) seen -= holes[i] = missing[i] ? 1 : 0; }

  function keep(x: Vector, out: Vector): void {
    for (let at = 0; at < size; at += area) for (let i = 0; i < area; i++) out[at + i] = (1 - holes[i]) * x[at + i];
  }
  const b = missing ? new Float32Array(size) : picture.data;
  if (missing) keep(picture.data, b);

  function prox(w: Vector, weight: number, out: Vector): void {
    const share = weight / (1 + weight);
    for (let at = 0; at < size; at += area) {
      for (let i = 0; i < area; i++) out[at + i] = w[at + i] + share * (1 - holes[i]) * (b[at + i] - w[at + i]);
    }
  }

  function misfit(x: Vector): number {
    let sum = 0;
    for (let at = 0; at < size; at += area) {
      for (let i = 0; i < area; i++) sum += (1 - holes[i]) * (x[at + i] - b[at + i]) * (x[at + i] - b[at + i]);
    }
    return Math.sqrt(sum / Math.max(1, seen * channels));
  }

  return {
    shape: { width, height, channels },
    frame: { x: 0, y: 0, width, height },
    A: { inputs: size, outputs: size, norm: 1, apply: keep, adjoint: keep },
    b,
    holes,
    observed: () => b,
    filled: () => missing ? diffused(picture, missing).data : b,
    prox,
    quickProx: prox,
    misfit,
    assume: misfit,
  };
}
