import { ReanchorError } from "../errors.ts";

/** A point spread function (PSF): rows from the top, centre at floor(size / 2), summing to 1. */
export interface Kernel {
  width: number;
  height: number;
  data: Float32Array;
}

/** The share of a kernel's weight that `trimmed` may drop on each axis. */
const NEGLIGIBLE = 1e-5;

/** `weights`, whose sum is positive, scaled to sum 1. */
export function normalised(width: number, height: number, weights: Float32Array | Float64Array): Kernel {
  let sum = 0;
  const data = new Float32Array(weights.length);
  for (let i = 0; i < data.length; i++) sum += weights[i];
  for (let i = 0; i < data.length; i++) data[i] = weights[i] / sum;
  return { width, height, data };
}

/** The first tap and the length that remain of one axis, given the weight of each of its lines. */
function span(weights: Float64Array): [start: number, length: number] {
  let [start, length, dropped] = [0, weights.length, 0];
  while (length > 1) {
    // An even length has its spare tap before the centre, an odd one after it.
    const even = length % 2 === 0;
    dropped += weights[even ? start : start + length - 1];
    if (dropped > NEGLIGIBLE) break;
    if (even) start++;
    length--;
  }
  return [start, length];
}

/** Drops negligible outer rows and columns. The centre stays on the same tap, so the picture does not move. */
export function trimmed(kernel: Kernel): Kernel {
  const [columns, rows] = [new Float64Array(kernel.width), new Float64Array(kernel.height)];
  kernel.data.forEach((weight, i) => {
    columns[i % kernel.width] += Math.abs(weight);
    rows[Math.floor(i / kernel.width)] += Math.abs(weight);
  });
  const [[left, width], [top, height]] = [span(columns), span(rows)];
  if (width === kernel.width && height === kernel.height) return kernel;
  const kept = new Float32Array(width * height);
  for (let y = 0; y < height; y++) {
    const start = (top + y) * kernel.width + left;
    kept.set(kernel.data.subarray(start, start + width), y * width);
  }
  return normalised(width, height, kept);
}

/** `cause` completes a sentence that starts with "The kernel". */
export function invalidKernel(cause: string): ReanchorError {
  return new ReanchorError("invalid-kernel", `The kernel ${cause}.`, "kernel");
}

export function checkKernelSize(width: number, height: number, maxSide: number): void {
  if (width <= maxSide && height <= maxSide) return;
  throw invalidKernel(`is too large: it is ${width}x${height}, and a side may be at most ${maxSide}`);
}
