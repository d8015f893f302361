// Judges a kernel by the picture's power spectrum. A scene's own spectrum is smooth, so ripples in it come from the blur
// (Goldstein and Fattal, "Blur-Kernel Estimation from Spectral Irregularities", 2012). A wrong kernel has other ripples.
import type { Planes } from "../../image/planes.ts";
import type { Fft, FftPlanner } from "../../operators/fft.ts";
import { fastSize } from "../../operators/fft_sizes.ts";
import type { Kernel } from "../../operators/kernel.ts";
import { gaussianBlur, resample } from "../../operators/resample.ts";
import { wrapped } from "./taps.ts";

/** The side of the grid of frequencies, and the share of its lags that is kept whole before the taper. */
const GRID = 96;
const UNTAPERED = 0.4;
/** The model's terms: nine of the scene's log power, and then two of the noise's. */
const SCENE_TERMS = 9;
const TERMS = 11;
/** The weights that hold each term near 0. The scene's slope and softness are near those of a sharp photograph. */
const PRIORS = [0, 0.02, 0.02, 1e-4, 1e-4, 1e-4, 1e-4, 1e-4, 1e-4, 0, 1e-4];
const STEPS = 10;
/** The curvature only scales the steps, so it is summed over one frequency in so many. */
const CURVATURE_STRIDE = 3;
/** The fit ends once a step lowers the misfit by less than this share. */
const SETTLED = 1e-3;

/** The gradients, in grey levels, with their local contrast evened out so that a few strong edges do not decide. */
function evenGradients({ width, height, data }: Planes, step: number): Planes {
  const gradients = {
    width: width - 1,
    height: height - 1,
    channels: 1,
    data: new Float32Array((width - 1) * (height - 1)),
  };
  for (let y = 1, at = 0; y < height; y++) {
    for (let i = y * width + 1; i < (y + 1) * width; i++) gradients.data[at++] = 255 * (data[i] - data[i - step]);
  }
  const squares = { ...gradients, data: gradients.data.map((value) => value * value) };
  const coarse = gaussianBlur(resample(squares, Math.ceil(width / 8), Math.ceil(height / 8)), 1.7);
  resample(coarse, gradients.width, gradients.height).data.forEach((energy, i) => {
    gradients.data[i] *= 5 / Math.sqrt(Math.max(0, energy) + 9);
  });
  return gradients;
}

/** The sum of the power spectra of planes on the small grid, from their tapered autocorrelation (Blackman and Tukey). */
function smoothedPower(planes: Kernel[], planner: FftPlanner, small: Fft): Float32Array {
  const [across, down] = [planes[0].width, planes[0].height].map((side) => fastSize(side + GRID / 2, 8));
  const fft = planner(across, down);
  const [plane, one, power] = [new Float32Array(fft.width * fft.height), fft.spectrum(), fft.spectrum()];
  for (const { width, height, data } of planes) {
    for (let y = 0; y < height; y++) plane.set(data.subarray(y * width, (y + 1) * width), y * fft.width);
    fft.forward(plane, one);
    one.re.forEach((re, i) => power.re[i] += re ** 2 + one.im[i] ** 2);
  }
  fft.inverse(power, plane);
  const taper = (lag: number): number =>
    Math.cos(Math.PI / 2 * Math.max(0, 2 * Math.abs(lag) / GRID - UNTAPERED) / (1 - UNTAPERED)) ** 2;
  const [lags, spectrum] = [new Float32Array(GRID * GRID), small.spectrum()];
  for (let y = -GRID / 2; y < GRID / 2; y++) {
    for (let x = -GRID / 2; x < GRID / 2; x++) {
      lags[wrapped(x, y, GRID, GRID)] = taper(x) * taper(y) * plane[wrapped(x, y, fft.width, fft.height)];
    }
  }
  small.forward(lags, spectrum);
  return spectrum.re;
}

/** Solves a symmetric, positive definite system in place. Each row ends with its right side. */
function solve(rows: Float64Array[]): number[] {
  rows.forEach((pivot, k) => {
    for (const row of rows) {
      const factor = row === pivot ? 0 : row[k] / pivot[k];
      for (let j = k; j < row.length; j++) row[j] -= factor * pivot[j];
    }
  });
  return rows.map((row, k) => row[rows.length] / row[k]);
}

/** One frequency: its place in the grid, its weight, |∇|² there, and the model's terms. */
interface Bin {
  at: number;
  weight: number;
  laplacian: number;
  terms: number[];
}

function binsOf({ columns }: Fft): Bin[] {
  const bins = Array.from({ length: GRID * columns }, (_, at): Bin => {
    const [u, v] = [at % columns, (Math.floor(at / columns) + GRID / 2) % GRID - GRID / 2].map((k) =>
      2 * Math.PI * k / GRID
    );
    const [laplacian, angle] = [4 - 2 * Math.cos(u) - 2 * Math.cos(v), Math.atan2(v, u)];
    const slope = Math.log(4 * laplacian) / 2;
    const [c2, s2, c4, s4] = [2, 4].flatMap((k) => [Math.cos(k * angle), Math.sin(k * angle)]);
    const terms = [1, slope, laplacian, c2, s2, c4, s4, c2 * slope, s2 * slope, 1, laplacian / 4];
    return { at, weight: 1 / Math.max(0.4, Math.sqrt(laplacian)), laplacian, terms };
  }).filter(({ laplacian }) => laplacian > 0.12 ** 2);
  const total = bins.reduce((sum, { weight }) => sum + weight, 0);
  return bins.map((bin) => ({ ...bin, weight: bin.weight / total }));
}

let knownBins: Bin[] | undefined;

/** Whittle's misfit of scene × |K|² + noise to the spectrum, with the smooth scene and noise fitted by Fisher scoring. */
function misfitOf(bins: Bin[], observed: Float32Array, transfer: Float32Array): number {
  const meanOver = (some: Bin[], value: (bin: Bin) => number): number =>
    some.reduce((sum, bin) => sum + value(bin), 0) / some.length;
  const [p, slopes] = [new Float64Array(TERMS), new Float64Array(TERMS)];
  p[0] = Math.log(
    meanOver(bins.filter((bin) => bin.laplacian < 0.09), ({ at }) => observed[at] / Math.max(transfer[at], 0.02)),
  );
  p[SCENE_TERMS] = Math.log(
    meanOver(bins.filter((bin) => bin.laplacian > 4), ({ at, laplacian }) => observed[at] / laplacian),
  );
  let [least, change] = [Infinity, [] as number[]];
  for (let step = 0; step <= STEPS; step++) {
    const rows = PRIORS.map((prior, k) =>
      new Float64Array(TERMS + 1).with(k, 2 * prior + 1e-3).with(TERMS, -2 * prior * p[k])
    );
    let misfit = PRIORS.reduce((sum, prior, k) => sum + prior * p[k] ** 2, 0);
    for (let i = 0; i < bins.length; i++) {
      const { at, weight, laplacian, terms } = bins[i];
      let logScene = 0;
      for (let k = 0; k < SCENE_TERMS; k++) logScene += p[k] * terms[k];
      const scene = Math.exp(logScene) * transfer[at];
      const noise = Math.exp(p[SCENE_TERMS] + p[TERMS - 1] * terms[TERMS - 1]) * laplacian;
      const ratio = observed[at] / (scene + noise);
      misfit += weight * (ratio - Math.log(ratio) - 1);
      const share = scene / (scene + noise), pull = weight * Math.min(ratio - 1, 3);
      for (let k = 0; k < TERMS; k++) {
        slopes[k] = terms[k] * (k < SCENE_TERMS ? share : 1 - share);
        rows[k][TERMS] += pull * slopes[k];
      }
      if (i % CURVATURE_STRIDE) continue;
      for (let k = 0; k < TERMS; k++) {
        const row = rows[k], scaled = CURVATURE_STRIDE * weight * slopes[k];
        for (let j = 0; j <= k; j++) row[j] += scaled * slopes[j];
      }
    }
    if (step && !(misfit < least)) {
      // The last step went too far, so half of it is taken back.
      change = change.map((value) => value / 2);
      change.forEach((value, k) => p[k] -= value);
      continue;
    }
    if (misfit > (1 - SETTLED) * least) return misfit;
    least = misfit;
    for (let k = 0; k < TERMS; k++) for (let j = 0; j < k; j++) rows[j][k] = rows[k][j];
    const full = solve(rows), largest = Math.max(1, ...full.map(Math.abs));
    change = full.map((value) => value / largest);
    change.forEach((value, k) => p[k] += value);
  }
  return least;
}

/** Gives a measure of how badly a kernel explains this picture. Only its differences between kernels mean anything. */
export function spectralMisfit(grey: Planes, planner: FftPlanner): (kernel: Kernel) => number {
  const fft = planner(GRID, GRID);
  const [gradients, bins] = [[1, grey.width].map((step) => evenGradients(grey, step)), knownBins ??= binsOf(fft)];
  const count = gradients[0].data.length;
  const observed = smoothedPower(gradients, planner, fft).map((sum) => Math.max(sum / count, 1e-3));
  // The taper takes a long kernel's finest ripples out of the picture's spectrum, so it must take them out of its own.
  return (kernel) => misfitOf(bins, observed, smoothedPower([kernel], planner, fft).map(Math.abs));
}
