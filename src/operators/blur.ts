import { plane, type Planes } from "../image/planes.ts";
import { combine, plainZeros, type Vector } from "../solvers/vector.ts";
import { enlarge } from "./cubic.ts";
import type { DataTerm } from "./data_term.ts";
import type { FftPlanner, Spectrum } from "./fft.ts";
import type { Kernel } from "./kernel.ts";
import { inverseSceneSpectrum, settleBrightness, settleMargin, type Settling } from "./margin.ts";
import { maskedResidual } from "./observed.ts";
import { bridge, type Sampling, torusAround } from "./torus.ts";
import { aliasedPower, transferOf } from "./transfer.ts";

export interface Blur extends Sampling {
  kernel: Kernel;
  /** Whether the kernel aligns pixel centres, as a bicubic reduction does. It places the interpolated start. */
  centred: boolean;
  /** 0–255 and above 0. It tempers the first guess at an open border. */
  noise: number;
  /** Set if a rough first guess at the border will do. */
  roughBorder?: boolean;
}

/**
 * A convolves with a kernel and keeps every scale-th pixel: deblurring, and upscaling when the scale is above 1.
 *
 * On a torus, prox(w) = w + Aᵀ(1/weight + AAᵀ)⁻¹(b − Aw), and each factor is a Fourier filter. With an open border
 * the same holds once the margin of b − Aw is chosen so that the middle factor leaves nothing there.
 */
export function blurred(picture: Planes, blur: Blur, planner: FftPlanner, zeros = plainZeros): DataTerm {
  const torus = torusAround(picture.width, picture.height, blur);
  const { width, height, scale, frame, margin } = torus;
  const [area, channels, fft] = [width * height, picture.channels, planner(width, height)];
  const H = transferOf(blur.kernel, fft), power = aliasedPower(H, fft, scale);
  const [gain, shrink, r] = [fft.spectrum(), fft.spectrum(), zeros(area)];
  const [b, seen, holes] = [zeros(area * channels), zeros(area), zeros(area).fill(1)];
  // For each channel: what b is taken to be in the margin, and where the exact prox last left b − Aw there.
  const [assumed, settled] = [0, 1].map(() => Array.from({ length: channels }, () => new Float32Array(margin.length)));
  const part = (x: Vector, c: number): Float32Array => x.subarray(c * area, (c + 1) * area) as Float32Array;
  let [gainFor, exact, work]: [number, Settling?, Float32Array?] = [NaN];

  for (let y = 0; y < frame.height; y++) {
    const row = (frame.y + y) * width + frame.x;
    holes.fill(0, row, row + frame.width);
    if (y % scale) continue;
    for (let c = 0; c < channels; c++) {
      const from = plane(picture, c).subarray(y / scale * picture.width), to = part(b, c);
      for (let x = 0; x < picture.width; x++) to[row + x * scale] = from[x];
    }
    for (let x = 0; x < frame.width; x += scale) seen[row + x] = 1;
  }

  function tune(weight: number): void {
    if (weight === gainFor) return;
    setGains(H, power, weight, gain, shrink.re);
    [gainFor, exact] = [weight, undefined];
  }

  function settling(weight: number): Settling {
    const [G, preconditioner] = [fft.spectrum(), fft.spectrum()];
    for (let i = 0; i < power.length; i++) G.re[i] = 1 / (preconditioner.re[i] = 1 + weight * power[i]);
    return { G, preconditioner, steps: 60, tolerance: 0.01 };
  }

  function proxWith(w: Vector, weight: number, out: Vector, fillMargin: (c: number, Hw: Float32Array) => void): void {
    tune(weight);
    for (let c = 0; c < channels; c++) {
      const Hw = part(out, c);
      fft.filter(part(w, c), H, Hw);
      maskedResidual(r, Hw, part(b, c), seen);
      if (margin.length) fillMargin(c, Hw);
      fft.filter(r, gain, r);
      combine(Hw, 1, part(w, c), 1, r);
    }
  }

  /** With every pixel kept and the margin of b assumed, the prox is (w + weight·H̄b)/(1 + weight·power). */
  function deconvolve(w: Vector, weight: number, out: Vector): void {
    tune(weight);
    for (let c = 0; c < channels; c++) {
      r.set(part(b, c));
      for (let i = 0; i < margin.length; i++) r[margin[i]] = assumed[c][i];
      fft.filterSum(part(w, c), shrink, r, gain, part(out, c));
    }
  }

  function misfit(x: Vector, remember: boolean): number {
    let sum = 0;
    for (let c = 0; c < channels; c++) {
      fft.filter(part(x, c), H, r);
      if (remember) gather(r, margin, assumed[c]);
      sum += maskedResidual(r, r, part(b, c), seen);
    }
    return Math.sqrt(sum / picture.data.length);
  }

  function filled(): Float32Array {
    const x = b.slice();
    const planes = Array.from({ length: channels }, (_, c) => part(x, c));
    for (const fine of planes) bridge(fine, torus);
    if (scale === 1 && margin.length) {
      // A wide margin takes longer to settle.
      const steps = (Math.max(frame.x, frame.y) > 12 ? 20 : 8) / (blur.roughBorder ? 4 : 1);
      const how = { G: inverseSceneSpectrum(power, blur.noise, fft), steps, tolerance: 0 };
      if (blur.roughBorder) settleBrightness(planes, margin, fft, how, r);
      else for (const fine of planes) settleMargin(fine, margin, fft, how, r);
    }
    for (const [c, fine] of planes.entries()) {
      gather(fine, margin, assumed[c]);
      if (scale === 1) continue;
      for (let y = 0, i = 0; y < height; y += scale) {
        for (let at = 0; at < width; at += scale) r[i++] = fine[y * width + at];
      }
      enlarge(r, width / scale, height / scale, { scale, centred: blur.centred, periodic: true }, fine);
    }
    return x;
  }

  return {
    shape: { width, height, channels },
    frame,
    b,
    holes,
    A: {
      inputs: b.length,
      outputs: b.length,
      get norm(): number {
        return Math.sqrt(power.reduce((most, value) => Math.max(most, value)));
      },
      apply(x, out) {
        for (let c = 0; c < channels; c++) {
          fft.filter(part(x, c), H, r);
          for (let i = 0; i < area; i++) out[c * area + i] = seen[i] * r[i];
        }
      },
      adjoint(y, out) {
        tune(0);
        for (let c = 0; c < channels; c++) {
          for (let i = 0; i < area; i++) r[i] = seen[i] * y[c * area + i];
          fft.filter(r, gain, part(out, c));
        }
      },
    },
    observed: filled,
    filled,
    prox: (w, weight, out) =>
      proxWith(w, weight, out, (c) => {
        for (let i = 0; i < margin.length; i++) r[margin[i]] = settled[c][i];
        settleMargin(r, margin, fft, exact ??= settling(weight), work ??= new Float32Array(area));
        gather(r, margin, settled[c]);
      }),
    approximateProx: (w, weight, out) =>
      scale === 1 ? deconvolve(w, weight, out) : proxWith(w, weight, out, (c, Hw) => {
        for (let i = 0; i < margin.length; i++) r[margin[i]] = assumed[c][i] - Hw[margin[i]];
      }),
    misfit: (x) => misfit(x, false),
    updateBorder: (x) => misfit(x, true),
  };
}

/** Sets `shrink` to 1/(1 + weight·power), and `gain` to H̄·weight·shrink, or to H̄ alone for weight 0. */
function setGains(H: Spectrum, power: Float32Array, weight: number, gain: Spectrum, shrink: Float32Array): void {
  const { re, im } = H, { re: gainRe, im: gainIm } = gain, scale = weight || 1;
  for (let i = 0; i < power.length; i++) {
    const factor = scale * (shrink[i] = 1 / (1 + weight * power[i]));
    gainRe[i] = factor * re[i];
    gainIm[i] = -factor * im[i];
  }
}

function gather(from: Float32Array, places: Int32Array, to: Float32Array): void {
  for (let i = 0; i < places.length; i++) to[i] = from[places[i]];
}
