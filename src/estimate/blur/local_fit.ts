// Judges a kernel k by the picture x that it gave from the input b. Where k is the blur, k ∗ x − b is only noise. Where
// the input is sharper than k allows, or blurred another way, it holds detail that no x explains, and x has echoes.
import { createPlanes, plane, type Planes } from "../../image/planes.ts";
import type { Rect } from "../../image/raster.ts";
import { lumaOf } from "../../image/samples.ts";
import type { FftPlanner } from "../../operators/fft.ts";
import { fastSize } from "../../operators/fft_sizes.ts";
import type { Kernel } from "../../operators/kernel.ts";
import { gaussianBlur, resample } from "../../operators/resample.ts";
import { transferOf } from "../../operators/transfer.ts";

/** The side of the cells in which the fit is measured. Tiles start on multiples of it, so they share their cells. */
export const FIT_CELL = 8;
/** The widths, in cells, over which the energies are averaged, and over which a misfit spreads. */
const [AVERAGING, SPREADING] = [0.8, 0.9];
/** The model's own error and the rounding of 8 bits, on the 0–255 scale. */
const [MODEL_ERROR, ROUNDING] = [0.6, 0.29];
/** Noise is often read too low, so a residual counts as unexplained from so many times its level. */
const NOISE_MARGIN = 1.5;
/** Easing starts and is complete at these residuals: in units of the noise, and as a share of the input's detail. */
const EASING = { ofNoise: [2, 3.5], ofDetail: [0.3, 0.5] };

/** A weighted mean that is still being summed, so that the parts of a picture can be added up. */
export interface WeightedSum {
  sum: number;
  weight: number;
}

export interface LocalFit {
  /** For each cell, how much of the deblurred picture to keep, 0..1. */
  trust: Planes;
  /** The share of the input's detail, by energy, that the kernel leaves unexplained where the result is kept. */
  unexplained: WeightedSum;
}

function smoothstep(value: number, [from, to]: number[]): number {
  const t = Math.max(0, Math.min(1, (value - from) / (to - from)));
  return t * t * (3 - 2 * t);
}

/** For each cell, the sums of (k ∗ x − b)², (k ∗ b − b)² and (x − b)², and the count of pixels whose kernel lies inside. */
function cellEnergies(b: Planes, x: Planes, kernel: Kernel, planner: FftPlanner): Planes {
  const { width, height } = b, fft = planner(fastSize(width, 8), fastSize(height, 8));
  const [transfer, work] = [transferOf(kernel, fft), new Float32Array(fft.width * fft.height)];
  const cells = createPlanes(Math.ceil(width / FIT_CELL), Math.ceil(height / FIT_CELL), 4);
  const [across, down, counts] = [kernel.width >> 1, kernel.height >> 1, plane(cells, 3)];
  for (const [channel, { data }] of [x, b, x].entries()) {
    for (let y = 0; y < height; y++) work.set(data.subarray(y * width, (y + 1) * width), y * fft.width);
    if (channel < 2) fft.filter(work, transfer, work);
    const sums = plane(cells, channel);
    for (let y = down; y < height - down; y++) {
      for (let i = across, row = Math.floor(y / FIT_CELL) * cells.width; i < width - across; i++) {
        const cell = row + (i / FIT_CELL | 0);
        sums[cell] += (255 * (work[y * fft.width + i] - b.data[y * width + i])) ** 2;
        if (channel === 0) counts[cell]++;
      }
    }
  }
  return cells;
}

/**
 * Measures where a kernel fits, from the luma of the input and of the deblurred picture. The bounds were chosen on
 * simulated blur of training pictures, whole and in part, and on real motion.
 *
 * @param noise The input's noise level, 0–255.
 * @param core The part that `unexplained` covers.
 */
export function localFit(
  input: Planes,
  deblurred: Planes,
  kernel: Kernel,
  noise: number,
  core: Rect,
  fft: FftPlanner,
): LocalFit {
  const sums = gaussianBlur(cellEnergies(lumaOf(input), lumaOf(deblurred), kernel, fft), AVERAGING);
  const counts = plane(sums, 3);
  const [residual, detail, change] = [0, 1, 2].map((c) =>
    plane(sums, c).map((sum, i) => counts[i] > 0.01 ? sum / counts[i] : 0)
  );
  const misfit = residual.map((energy, i) =>
    smoothstep(Math.sqrt(energy) / Math.hypot(noise, MODEL_ERROR), EASING.ofNoise) *
    smoothstep(Math.sqrt(energy / (detail[i] + 1e-6)), EASING.ofDetail)
  );
  // Echoes reach past the cells that show the misfit, so its edge is pushed outward.
  const trust = gaussianBlur({ ...sums, channels: 1, data: misfit }, SPREADING);
  trust.data.forEach((spread, i) => trust.data[i] = 1 - smoothstep(spread, [0, 0.6]));

  const explained = (NOISE_MARGIN * Math.max(noise, ROUNDING)) ** 2, unexplained = { sum: 0, weight: 0 };
  for (let y = Math.floor(core.y / FIT_CELL); y * FIT_CELL < core.y + core.height; y++) {
    for (let x = Math.floor(core.x / FIT_CELL); x * FIT_CELL < core.x + core.width; x++) {
      const i = y * sums.width + x, weight = counts[i] * change[i] * trust.data[i] ** 4;
      unexplained.sum += weight * Math.max(0, residual[i] - explained) / (detail[i] + explained);
      unexplained.weight += weight;
    }
  }
  return { trust, unexplained };
}

/** Takes the deblurred picture back toward the input, in place, as far as its cells are not trusted. */
export function easeOff(deblurred: Planes, input: Planes, trust: Planes): void {
  if (trust.data.every((share) => share === 1)) return;
  const { width, height, channels } = input;
  const shares =
    resample(trust, width, height, { x: 0, y: 0, width: width / FIT_CELL, height: height / FIT_CELL }).data;
  for (let c = 0; c < channels; c++) {
    const [x, b] = [plane(deblurred, c), plane(input, c)];
    for (let i = 0; i < x.length; i++) x[i] = b[i] + Math.max(0, Math.min(1, shares[i])) * (x[i] - b[i]);
  }
}
