import type { Vector } from "../solvers/vector.ts";
import { kernelsFor } from "../solvers/workspace.ts";

/** A plane whose sample (x, y) is data[origin + x × xStep + y × yStep]. One of the two steps is 1 or −1. */
export interface Strided {
  data: Vector;
  origin: number;
  xStep: number;
  yStep: number;
}

type Size = { width: number; height: number };

const transposed = (plane: Strided): Strided => ({ ...plane, xStep: plane.yStep, yStep: plane.xStep });

const flipped = (plane: Strided, width: number): Strided => ({
  ...plane,
  origin: plane.origin + (width - 1) * plane.xStep,
  xStep: -plane.xStep,
});

// The loops over a row are functions of their own, because V8 compiles them better than inside a closure.
function copyRow(to: Strided, from: Strided, y: number, width: number, gain: number, offset: number): void {
  const { data: target, xStep: toStep } = to, { data: source, xStep: fromStep } = from;
  let [at, i] = [to.origin + y * to.yStep | 0, from.origin + y * from.yStep | 0];
  for (let x = 0; x < width; x++, at = at + toStep | 0, i = i + fromStep | 0) target[at] = gain * source[i] + offset;
}

function addRow(to: Strided, from: Strided, y: number, width: number, gain: number, offset: number): void {
  const { data: target, xStep: toStep } = to, { data: source, xStep: fromStep } = from;
  let [at, i] = [to.origin + y * to.yStep | 0, from.origin + y * from.yStep | 0];
  for (let x = 0; x < width; x++, at = at + toStep | 0, i = i + fromStep | 0) target[at] += gain * source[i] + offset;
}

/** to = gain × from + offset. The two must not overlap. */
export function copyPlane(to: Strided, from: Strided, { width, height }: Size, gain = 1, offset = 0): void {
  if (Math.abs(to.xStep) !== 1) [to, from, width, height] = [transposed(to), transposed(from), height, width];
  if (to.xStep < 0) [to, from] = [flipped(to, width), flipped(from, width)];
  const simd = kernelsFor(to.data, from.data);
  if (simd) {
    const [target, source] = [to, from].map(({ data, origin }) => data.byteOffset + 4 * origin);
    return simd.copyPlane(target, 4 * to.yStep, source, 4 * from.xStep, 4 * from.yStep, width, height, gain, offset);
  }
  for (let y = 0; y < height; y++) copyRow(to, from, y, width, gain, offset);
}

/** to += gain × from + offset. */
export function addPlane(to: Strided, from: Strided, { width, height }: Size, gain: number, offset: number): void {
  for (let y = 0; y < height; y++) addRow(to, from, y, width, gain, offset);
}
