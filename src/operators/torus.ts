import type { Rect } from "../image/raster.ts";
import { scaled } from "../image/tiles.ts";
import { fastSize } from "./fft_sizes.ts";

/** A blur, and then the keeping of every scale-th pixel from the first. */
export interface Sampling {
  scale: number;
  /** How many observed pixels the scene goes on past each edge, across and down; absent when it wraps. */
  reach?: { x: number; y: number };
}

/** The wrapping grid that x lives on. An open border is a margin of it, in which nothing was observed. */
export interface Torus {
  width: number;
  height: number;
  scale: number;
  frame: Rect;
  /** The places of the samples that lie in the margin. */
  margin: Int32Array;
}

/** The denoisers' stride: a grid that is a multiple of it needs no padding. */
const STRIDE = 8;

/** A transform with this factor is a little slower, but the denoiser costs more, and it runs on the whole torus. */
const LARGEST_FACTOR = 7;

/** The torus's side for so many observed pixels and an open border of `reach` on both sides. */
export function torusSide(length: number, reach: number, scale: number): number {
  return fastSize((length + 2 * reach) * scale, STRIDE % scale ? STRIDE * scale : STRIDE, LARGEST_FACTOR);
}

/** The width and height of the torus around an observed picture. */
export function torusSize(width: number, height: number, { scale, reach }: Sampling): [number, number] {
  return reach
    ? [torusSide(width, reach.x, scale), torusSide(height, reach.y, scale)]
    : [width * scale, height * scale];
}

export function torusAround(width: number, height: number, sampling: Sampling): Torus {
  const { scale, reach } = sampling, [across, down] = torusSize(width, height, sampling);
  const { x, y } = reach ?? { x: 0, y: 0 };
  const frame = scaled({ x, y, width, height }, scale);
  if (!reach) return { width: frame.width, height: frame.height, scale, frame, margin: new Int32Array() };
  const margin = new Int32Array(across * down / scale ** 2 - width * height);
  for (let y = 0, count = 0; y < down; y += scale) {
    const inside = y >= frame.y && y < frame.y + frame.height;
    for (let x = 0; x < across; x += scale) {
      if (!inside || x < frame.x || x >= frame.x + frame.width) margin[count++] = y * across + x;
    }
  }
  return { width: across, height: down, scale, frame, margin };
}

/** Fills the margin's samples with a linear blend of the frame's opposite edges, which meet around the torus. */
export function bridge(plane: Float32Array, { width, height, scale, frame }: Torus): void {
  function along(origin: number, stride: number, first: number, length: number, side: number): void {
    const [last, gap] = [first + length - scale, (side - length) / scale];
    const [from, to] = [plane[origin + last * stride], plane[origin + first * stride]];
    for (let i = 1; i <= gap; i++) {
      plane[origin + (last + i * scale) % side * stride] = from + (to - from) * i / (gap + 1);
    }
  }
  for (let y = frame.y; y < frame.y + frame.height; y += scale) along(y * width, 1, frame.x, frame.width, width);
  for (let x = 0; x < width; x += scale) along(x, width, frame.y, frame.height, height);
}
