import type { Assets } from "../assets.ts";
import { ReanchorError } from "../errors.ts";
import { workingSize } from "./fft_sizes.ts";

/** The module that `loadFft` asks of `Assets.wasm`. */
const FFT_MODULE = "./assembly/built/fft.wasm";

/** Half of a real plane's spectrum: `height` rows of `columns`, like numpy's rfft2. */
export interface Spectrum {
  re: Float32Array;
  im: Float32Array;
}

/** The real 2D Fourier transform of one size. */
export interface Fft {
  readonly width: number;
  readonly height: number;
  /** floor(width / 2) + 1 */
  readonly columns: number;
  /** A new spectrum of zeros. */
  spectrum(): Spectrum;
  forward(plane: Float32Array, out: Spectrum): void;
  /** Normalised, so that it undoes `forward`. Leaves the spectrum intact. */
  inverse(spectrum: Spectrum, out: Float32Array): void;
  /** inverse(gain * forward(plane)); `out` may be `plane`. */
  filter(plane: Float32Array, gain: Spectrum, out: Float32Array): void;
  /** The sum of two filtered planes, in three transforms; `out` may be either plane. */
  filterSum(
    first: Float32Array,
    firstGain: Spectrum,
    second: Float32Array,
    secondGain: Spectrum,
    out: Float32Array,
  ): void;
  /** Takes steps of half-quadratic splitting on `plane`, in place. Both sides must be multiples of 8. */
  split(plane: Float32Array, system: SplitSystem, steps: SplitStep[]): void;
}

/** The spectra of the normal equations of min ‖k ∗ x − y‖² + β‖∇x − g‖²: Kᵀy, and the real KᵀK and ∇ᵀ∇. */
export interface SplitSystem {
  rightSide: Spectrum;
  power: Float32Array;
  laplacian: Float32Array;
}

/** A step solves those equations, with g as the gradients of x whose squared length passes `threshold`. */
export interface SplitStep {
  beta: number;
  threshold: number;
  /** If set, β‖x − u‖² is added, with u as the samples of x over this. */
  leastInk?: number;
}

export type FftPlanner = (width: number, height: number) => Fft;

/** The exports of assembly/fft/kernels.ts. */
interface Kernels {
  memory: WebAssembly.Memory;
  plan(width: number, height: number, rowSize: number, columnSize: number): number;
  rowsForward(row: number): void;
  rowsBack(row: number): void;
  transformColumns(): void;
  keep(): number;
  addKept(): void;
  emit(row: number): void;
  absorb(row: number, multiply: boolean): void;
  reserveSplitting(): number;
  holdSpectrum(index: number): void;
  splittingStep(threshold: number, leastInk: number, beta: number): void;
}

const BAND_ROWS = 8;

/** A planner's transforms share one memory, about the size of the largest plane so far, and need no disposal. */
export async function loadFft(assets: Assets): Promise<FftPlanner> {
  const kernels = (await WebAssembly.instantiate(await assets.wasm(FFT_MODULE))).exports as unknown as Kernels;
  let planned = "", bandAt = 0, splitAt = 0, band: Float32Array = new Float32Array();

  return (width, height) => {
    const size = `${width}x${height}`, columns = Math.floor(width / 2) + 1;
    if (![width, height].every((side) => Number.isInteger(side) && side > 0 && side <= 2 ** 26)) {
      throw new RangeError(`an FFT's sides must be whole numbers from 1 to 2^26, not ${size}`);
    }

    function prepare(planes: Float32Array[], { re, im }: Spectrum): void {
      if (planes.some((p) => p.length < width * height) || Math.min(re.length, im.length) < columns * height) {
        throw new RangeError(`a plane or spectrum is too short for an FFT of ${size}`);
      }
      if (planned === size) return;
      [planned, splitAt] = ["", 0];
      bandAt = kernels.plan(width, height, workingSize(width), workingSize(height));
      viewBand(bandAt > 0);
    }

    /** The memory may have grown, which ends the views of it. */
    function viewBand(hasMemory: boolean): void {
      planned = hasMemory ? size : "";
      if (!hasMemory) {
        throw new ReanchorError("too-many-pixels", `there is not enough memory for an FFT of ${size}`, "image");
      }
      band = new Float32Array(kernels.memory.buffer, bandAt, 2 * BAND_ROWS * columns);
    }

    const rowsOf = (array: Float32Array, row: number, length: number) =>
      array.subarray(row * length, Math.min(row + BAND_ROWS, height) * length);
    const fill = (rows: Float32Array, from: number) => rows.set(band.subarray(from, from + rows.length));

    function analyse(plane: Float32Array): void {
      for (let row = 0; row < height; row += BAND_ROWS) {
        band.set(rowsOf(plane, row, width));
        kernels.rowsForward(row);
      }
      kernels.transformColumns();
    }

    function absorb({ re, im }: Spectrum, multiply: boolean): void {
      for (let row = 0; row < height; row += BAND_ROWS) {
        band.set(rowsOf(re, row, columns));
        band.set(rowsOf(im, row, columns), BAND_ROWS * columns);
        kernels.absorb(row, multiply);
      }
    }

    function synthesise(out: Float32Array): void {
      kernels.transformColumns();
      for (let row = 0; row < height; row += BAND_ROWS) {
        kernels.rowsBack(row);
        fill(rowsOf(out, row, width), 0);
      }
    }

    return {
      width,
      height,
      columns,
      spectrum: () => ({ re: new Float32Array(height * columns), im: new Float32Array(height * columns) }),
      forward(plane, out) {
        prepare([plane], out);
        analyse(plane);
        for (let row = 0; row < height; row += BAND_ROWS) {
          kernels.emit(row);
          fill(rowsOf(out.re, row, columns), 0);
          fill(rowsOf(out.im, row, columns), BAND_ROWS * columns);
        }
      },
      inverse(spectrum, out) {
        prepare([out], spectrum);
        absorb(spectrum, false);
        synthesise(out);
      },
      filter(plane, gain, out) {
        prepare([plane, out], gain);
        analyse(plane);
        absorb(gain, true);
        synthesise(out);
      },
      filterSum(first, firstGain, second, secondGain, out) {
        for (const gain of [firstGain, secondGain]) prepare([first, second, out], gain);
        analyse(first);
        absorb(firstGain, true);
        viewBand(kernels.keep() > 0);
        analyse(second);
        absorb(secondGain, true);
        kernels.addKept();
        synthesise(out);
      },
      split(plane, { rightSide, power, laplacian }, steps) {
        if (width % 8 || height % 8) throw new RangeError(`splitting needs sides that are multiples of 8, not ${size}`);
        const spectra = [rightSide, { re: power, im: laplacian }];
        for (const spectrum of spectra) prepare([plane], spectrum);
        viewBand((splitAt ||= kernels.reserveSplitting()) > 0);
        spectra.forEach((spectrum, index) => {
          absorb(spectrum, false);
          kernels.holdSpectrum(index);
        });
        const held = new Float32Array(kernels.memory.buffer, splitAt, width * height);
        held.set(plane.subarray(0, held.length));
        for (const { threshold, leastInk = Infinity, beta } of steps) kernels.splittingStep(threshold, leastInk, beta);
        plane.set(held);
      },
    };
  };
}
