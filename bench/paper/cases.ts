import { noisy, type Random, seeded } from "./random.ts";
import { createPlanes, type Planes } from "../../src/image/planes.ts";
import { blurred } from "../../src/operators/blur.ts";
import type { DataTerm } from "../../src/operators/data_term.ts";
import type { FftPlanner } from "../../src/operators/fft.ts";
import type { Kernel } from "../../src/operators/kernel.ts";
import { masked } from "../../src/operators/mask.ts";
import type { ProblemName } from "../../src/restore/methods/inverse_problems.ts";
import type { Allocate } from "../../src/solvers/workspace.ts";

/** A picture, degraded. */
export interface Case {
  task: ProblemName;
  truth: Planes;
  data(zeros?: Allocate): DataTerm;
  /** 0–255 */
  noise: number;
  scale: number;
}

export type Holes = (picture: Planes, random: Random) => Uint8Array;

/** A blur that wraps, as in the paper; then the keeping of every scale-th pixel. */
export function blurCase(truth: Planes, kernel: Kernel, noise: number, seed: number, fft: FftPlanner, scale = 1): Case {
  const blur = { kernel, scale, centred: scale > 1, noise };
  const small = createPlanes(truth.width / scale, truth.height / scale, truth.channels), Ax = truth.data.slice();
  blurred(small, blur, fft).A.apply(truth.data, Ax);
  const kept = Ax.filter((_, i) => i % scale === 0 && Math.floor(i / truth.width) % scale === 0);
  const seen = { ...small, data: noisy(kept, noise, seeded(seed)) };
  const data: Case["data"] = (zeros) => blurred(seen, blur, fft, zeros);
  return { task: scale > 1 ? "upscale" : "deblur", truth, data, noise, scale };
}

export function maskCase(truth: Planes, holes: Holes | undefined, noise: number, seed: number): Case {
  const random = seeded(seed), seen = { ...truth, data: noisy(truth.data, noise, random) };
  const missing = holes?.(truth, random), data: Case["data"] = (zeros) => masked(seen, missing, zeros);
  return { task: holes ? "inpaint" : "denoise", truth, data, noise, scale: 1 };
}

export const halfThePixels: Holes = ({ width, height }, { uniform }) =>
  Uint8Array.from({ length: width * height }, () => +(uniform() < 0.5));

/** Strokes 3 pixels wide over 19% of the picture, the share that the paper's text hides. */
export const strokes: Holes = ({ width, height }, { uniform, normal }) => {
  const holes = new Uint8Array(width * height);
  for (let hidden = 0; hidden < 0.19 * holes.length;) {
    const [left, top, across, down] = [width * uniform(), height * uniform(), 14 * normal(), 14 * normal()];
    for (let t = 0; t <= 1; t += 1 / 64) {
      for (let i = 0; i < 9; i++) {
        const [x, y] = [Math.floor(left + t * across) + i % 3, Math.floor(top + t * down + Math.floor(i / 3))];
        if (x >= 0 && x < width && y >= 0 && y < height && !holes[y * width + x]) hidden += holes[y * width + x] = 1;
      }
    }
  }
  return holes;
};
