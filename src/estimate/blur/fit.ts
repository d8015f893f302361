import type { FftPlanner } from "../../operators/fft.ts";
import { type Kernel, normalised } from "../../operators/kernel.ts";
import type { Moments } from "./latent.ts";
import type { Level } from "./pyramid.ts";
import { eachTap, neighbourhood, wrapped } from "./taps.ts";
import { fastSize } from "../../operators/fft_sizes.ts";

/** In units of ‖∇x‖². The ridge stands for the doubt in x; without it a trajectory breaks up into beads. */
export interface KernelPrior {
  ridge: number;
  sparsity: number;
}

/** Noise adds to that doubt, by its share of the level's energy. */
const NOISE_RIDGE = 0.3;
/** ε of the sparse prior, as a share of the peak. */
const FAINT = 0.1;
const STEPS = 25;

/**
 * The next kernel: k ≥ 0 that minimises ‖k * ∇x − ∇y‖² plus its priors, by accelerated projected
 * gradients from `start`. Its normal matrix is the autocorrelation of x, applied on a grid twice the kernel's size.
 */
export function fitKernel(
  start: Kernel,
  moments: Moments,
  level: Level,
  planner: FftPlanner,
  { ridge, sparsity, noise }: KernelPrior & { noise: number },
): Kernel {
  const { auto, cross } = moments, taps = start.data.length;
  const fft = planner(fastSize(2 * start.width - 1, 4), fastSize(2 * start.height - 1, 4));
  const grid = new Float32Array(fft.width * fft.height), image = grid.slice(), normal = fft.spectrum();
  for (let y = 1 - start.height; y < start.height; y++) {
    for (let x = 1 - start.width; x < start.width; x++) {
      grid[wrapped(x, y, fft.width, fft.height)] = auto[wrapped(x, y, level.width, level.height)];
    }
  }
  grid[0] *= 1 + ridge + NOISE_RIDGE * noise ** 2 / level.energy;
  fft.forward(grid, normal);
  const step = 1 / normal.re.reduce((most, value) => Math.max(most, value), 0);
  if (!Number.isFinite(step)) return start;

  // The prior is log(k + ε) of each tap's neighbourhood, linearised: lone taps cost more than those on the trajectory.
  const near = neighbourhood(start), peak = Math.max(...near);
  const places = new Int32Array(taps), target = new Float32Array(taps);
  eachTap(start, (i, x, y) => {
    places[i] = wrapped(x, y, fft.width, fft.height);
    const price = sparsity * grid[0] * peak / (1 + near[i] / (FAINT * peak));
    target[i] = cross[wrapped(x, y, level.width, level.height)] - price;
  });

  const k = start.data.slice();
  grid.fill(0);
  for (let i = 0; i < taps; i++) grid[places[i]] = k[i];
  for (let n = 0; n < STEPS; n++) {
    fft.filter(grid, normal, image);
    for (let i = 0; i < taps; i++) {
      const at = places[i], next = Math.max(0, grid[at] + step * (target[i] - image[at]));
      grid[at] = next + n / (n + 3) * (next - k[i]);
      k[i] = next;
    }
  }
  // The sum is fixed only now: as a constraint it draws the kernel toward a point.
  return k.some((weight) => weight > 0) ? normalised(start.width, start.height, k) : start;
}
