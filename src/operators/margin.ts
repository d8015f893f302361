import { combine, dot, type Vector } from "../solvers/vector.ts";
import type { Fft, Spectrum } from "./fft.ts";

export interface Settling {
  /** The real, positive spectrum of G. */
  G: Spectrum;
  /** The spectrum of G⁻¹, which cuts the steps needed at twice the cost of each. */
  preconditioner?: Spectrum;
  /** The most steps, and the share of the first residual at which to stop sooner. */
  steps: number;
  tolerance: number;
}

/** Moves the samples of `r` that lie in the margin toward the minimum of rᵀGr, by conjugate gradients. */
export function settleMargin(r: Float32Array, margin: Int32Array, fft: Fft, how: Settling, work: Float32Array): void {
  const { G, preconditioner, steps, tolerance } = how;
  if (margin.length === 0) return;
  function gathered(): Float32Array {
    const values = new Float32Array(margin.length);
    for (let i = 0; i < margin.length; i++) values[i] = work[margin[i]];
    return values;
  }
  function filtered(values: Vector, gain: Spectrum): Float32Array {
    work.fill(0);
    for (let i = 0; i < margin.length; i++) work[margin[i]] = values[i];
    fft.filter(work, gain, work);
    return gathered();
  }

  fft.filter(r, G, work);
  const [slope, direction] = [gathered(), new Float32Array(margin.length)];
  for (let step = 0, first = 0, before = Infinity; step < steps; step++) {
    const z = preconditioner ? filtered(slope, preconditioner) : slope;
    const size = dot(slope, z);
    first ||= size;
    if (!(size > tolerance ** 2 * first)) break;
    const turned = filtered(combine(direction, -1, z, size / before, direction), G);
    const length = size / dot(direction, turned);
    if (!(length > 0 && length < Infinity)) break;
    for (let i = 0; i < margin.length; i++) r[margin[i]] += length * direction[i];
    combine(slope, 1, slope, length, turned);
    before = size;
  }
}

/** Settles the middle plane, which is green in colour, and moves the others' margins by as much. */
export function settleBrightness(
  planes: Float32Array[],
  margin: Int32Array,
  fft: Fft,
  how: Settling,
  work: Float32Array,
): void {
  const middle = planes[planes.length >> 1], others = planes.filter((plane) => plane !== middle);
  function addMiddle(sign: number): void {
    for (const plane of others) for (let i = 0; i < margin.length; i++) plane[margin[i]] += sign * middle[margin[i]];
  }
  addMiddle(-1);
  settleMargin(middle, margin, fft, how, work);
  addMiddle(1);
}

/** The inverse spectrum of a blurred, noisy scene whose own spectrum is 1/f²: |∇|² / (|H|² + (noise/15)²|∇|²). */
export function inverseSceneSpectrum(power: Float32Array, noise: number, fft: Fft): Spectrum {
  const G = fft.spectrum(), floor = (noise / 15) ** 2;
  const across = Float64Array.from({ length: fft.columns }, (_, x) => 2 - 2 * Math.cos(2 * Math.PI * x / fft.width));
  for (let y = 0, i = 0; y < fft.height; y++) {
    const down = 2 - 2 * Math.cos(2 * Math.PI * y / fft.height);
    for (let x = 0; x < fft.columns; x++, i++) G.re[i] = (across[x] + down) / (power[i] + floor * (across[x] + down));
  }
  return G;
}
