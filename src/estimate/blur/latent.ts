import type { Fft, Spectrum } from "../../operators/fft.ts";
import type { Kernel } from "../../operators/kernel.ts";
import type { Level } from "./pyramid.ts";
import { onTorus } from "../../operators/transfer.ts";

/** The circular correlations of ∇x with itself and with ∇y: the normal equations of the kernel. */
export interface Moments {
  auto: Float32Array;
  cross: Float32Array;
}

/** The thresholds on |∇x|², in units of the level's energy, and the steps from the first to the last. */
const [FIRST_THRESHOLD, LAST_THRESHOLD, STEPS] = [20, 20 / 1024, 11];
/** The weight of the gradients' misfit beside the pixels'. */
const GRADIENT_FIT = 0.1;
/** The |∇x|², in the same units, that counts as a whole edge. */
const FULL_EDGE = 0.05;

/** The cost of a pixel of ink, beside that of an edge. */
const INK_COST = 3;

/** a·b, or conj(a)·b when `sign` is −1, times a real gain. */
function multiply(a: Spectrum, sign: 1 | -1, b: Spectrum, gain: Float32Array | undefined, out: Spectrum): void {
  const { re: aRe, im: aIm } = a, { re: bRe, im: bIm } = b, { re: outRe, im: outIm } = out;
  for (let i = 0; i < outRe.length; i++) {
    const scale = gain ? gain[i] : 1, re = scale * aRe[i], im = sign * scale * aIm[i];
    outRe[i] = re * bRe[i] - im * bIm[i];
    outIm[i] = re * bIm[i] + im * bRe[i];
  }
}

/**
 * A cartoon x of the sharp scene behind one level y: min ‖k * x − y‖² + λ‖∇x‖₀. Only step edges survive in it, and
 * their profiles in y give the kernel away. With `ink`, x is also held to be positive and mostly zero. Capitals are
 * spectra.
 */
export class Latent {
  private readonly x: Float32Array;
  private readonly work: [Float32Array, Float32Array];
  private readonly X: Spectrum;
  private readonly Y: Spectrum;
  private readonly K: Spectrum;
  private readonly T: Spectrum;
  /** |∇|², the misfit's weight W, and W|K|², at each frequency. */
  private readonly laplacian: Float32Array;
  private readonly weight: Float32Array;
  private readonly power: Float32Array;
  private solved = false;

  constructor(private readonly level: Level, private readonly fft: Fft, private readonly ink = false) {
    this.x = level.pixels.slice();
    this.work = [this.x.slice(), this.x.slice()];
    [this.X, this.Y, this.K, this.T] = Array.from({ length: 4 }, () => fft.spectrum());
    const wave = (n: number) => Float32Array.from({ length: n }, (_, i) => 2 - 2 * Math.cos(2 * Math.PI * i / n));
    const [across, down] = [wave(fft.width), wave(fft.height)];
    this.laplacian = this.X.re.map((_, i) => across[i % fft.columns] + down[Math.floor(i / fft.columns)]);
    this.weight = this.laplacian.map((value) => 1 + GRADIENT_FIT * value);
    this.power = this.weight.slice();
    fft.forward(this.x, this.Y);
  }

  /** Half-quadratic splitting: keep the gradients over a falling threshold, and fit x to them and to y. */
  flatten(kernel: Kernel, lambda: number): void {
    const { K, T, fft, weight, power } = this;
    fft.forward(onTorus(kernel, fft, this.work[0].fill(0)), K);
    if (this.solved) this.complete();
    multiply(K, -1, this.Y, weight, T);
    for (let i = 0; i < power.length; i++) power[i] = weight[i] * (K.re[i] * K.re[i] + K.im[i] * K.im[i]);
    const steps = Array.from({ length: STEPS }, (_, n) => {
      const threshold = this.level.energy * FIRST_THRESHOLD * (LAST_THRESHOLD / FIRST_THRESHOLD) ** (n / (STEPS - 1));
      return { threshold, beta: lambda / threshold, leastInk: this.ink ? Math.sqrt(INK_COST * threshold) : undefined };
    });
    fft.split(this.x, { rightSide: T, power, laplacian: this.laplacian }, steps);
    fft.forward(this.x, this.X);
    this.solved = true;
    this.complete();
  }

  /** Valid until the next call of any method. */
  moments(): Moments {
    const [auto, cross] = this.work;
    multiply(this.X, -1, this.Y, this.laplacian, this.T);
    this.fft.inverse(this.T, cross);
    multiply(this.X, -1, this.X, this.laplacian, this.T);
    this.fft.inverse(this.T, auto);
    return { auto, cross };
  }

  /** The objective that `flatten` reaches with `kernel`, away from the border, where any kernel can fit. */
  cost(kernel: Kernel, lambda: number): number {
    this.flatten(kernel, lambda);
    const { x, work: [blurred] } = this, { width, columns, rows, pixels, observed, energy } = this.level;
    multiply(this.K, 1, this.X, undefined, this.T);
    this.fft.inverse(this.T, blurred);
    const rim = Math.ceil(Math.min(columns, rows) / 17);
    let sum = 0;
    for (let y = rim; y < rows - rim; y++) {
      for (let i = y * width + rim; i < y * width + columns - rim; i++) {
        const edge = ((x[i + 1] - x[i]) ** 2 + (x[i + width] - x[i]) ** 2) / (FULL_EDGE * energy);
        const ink = this.ink ? INK_COST * Math.min(1, x[i] ** 2 / (FULL_EDGE * energy)) : 0;
        if (observed[i]) sum += (blurred[i] - pixels[i]) ** 2 + lambda * (Math.min(1, edge) + ink);
      }
    }
    return sum;
  }

  /** Fills what is unobserved of y with k * x, so that the FFT solves for open borders and clipped lights. */
  private complete(): void {
    const [filled] = this.work, { pixels, observed } = this.level;
    multiply(this.K, 1, this.X, undefined, this.T);
    this.fft.inverse(this.T, filled);
    for (let i = 0; i < filled.length; i++) if (observed[i]) filled[i] = pixels[i];
    this.fft.forward(filled, this.Y);
  }
}
