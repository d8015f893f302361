import type { Kernel } from "../../operators/kernel.ts";
import { diskKernel, gaussianKernel } from "../../operators/kernel_shapes.ts";
import { dot } from "../../solvers/vector.ts";
import { eachTap, neighbourhood, tap } from "./taps.ts";

/** The correlation from which an estimate is taken for a noisy view of a round kernel. */
const ALIKE = 0.96;

/** The correlation of two centred kernels, each a little smoothed. */
function likeness(a: Kernel, b: Kernel): number {
  const side = Math.max(a.width, a.height, b.width, b.height) + 2;
  const [u, v] = [a, b].map((kernel) => {
    const frame = { width: side, height: side, data: new Float32Array(side * side) };
    eachTap(frame, (i, x, y) => frame.data[i] = tap(kernel, x, y));
    return neighbourhood(frame);
  });
  return dot(u, v) / Math.sqrt(dot(u, u) * dot(v, v));
}

/** The square root of the kernel's second moment about its centre. */
export function radiusOf(kernel: Kernel): number {
  let sum = 0;
  eachTap(kernel, (i, x, y) => sum += kernel.data[i] * (x * x + y * y));
  return Math.sqrt(sum);
}

/**
 * The disk or Gaussian that `kernel` looks like, if any. Defocus leaves no fine detail to fix single taps by, so a free
 * estimate of it is grainy, and one number does better.
 */
export function asDefocus(kernel: Kernel, maxSide: number): Kernel | undefined {
  const radius = radiusOf(kernel);
  let best: Kernel | undefined, most = ALIKE;
  for (let share = 0.7; share < 1.15; share += 0.02) {
    // A pixel's own width adds 1/6 to a disk's second moment.
    const disk = diskKernel(Math.sqrt(Math.max(0, 2 * (share * radius) ** 2 - 1 / 3)));
    for (const shape of [disk, gaussianKernel(share * radius * Math.SQRT1_2)]) {
      const score = shape.width <= maxSide ? likeness(kernel, shape) : 0;
      if (score > most) [best, most] = [shape, score];
    }
  }
  return best;
}

/** Whether a kernel is a disk or a Gaussian, as defocus and a soft lens give, and not the streak of a shake. */
export function isRound(kernel: Kernel): boolean {
  return asDefocus(kernel, Infinity) !== undefined;
}
