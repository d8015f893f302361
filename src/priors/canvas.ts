import type { Shape } from "../image/planes.ts";
import type { Tensor } from "../inference/session.ts";
import type { Vector } from "../solvers/vector.ts";

/** Moves planes between a picture and a model's tensors, whose sides are padded up to a multiple. */
export interface Canvas {
  /** Zeros, at a fraction of the padded size if `stride` is given. */
  tensor(channels: number, stride?: number): Tensor;
  /** Sets a tensor's channel to gain × a picture's plane + offset, reflected into the padding. */
  put(to: Tensor, channel: number, from: Vector, plane: number, gain: number, offset: number): void;
  /** Adds gain × a tensor's channel + offset to a picture's plane. */
  add(to: Vector, plane: number, from: Tensor, channel: number, gain: number, offset: number): void;
}

/** @param transposed Whether the tensors' rows are the picture's columns. */
export function canvasFor({ width, height }: Shape, multiple: number, transposed = false): Canvas {
  const [across, down] = [width, height].map((side) => Math.ceil(side / multiple) * multiple);
  const [rows, columns, xStep, yStep] = transposed ? [across, down, down, 1] : [down, across, 1, across];
  const reflected = (at: number, side: number): number => Math.max(0, Math.min(at, 2 * side - 2 - at));
  return {
    tensor: (channels, stride = 1) => ({
      shape: [1, channels, rows / stride, columns / stride],
      data: new Float32Array(channels * down * across / stride ** 2),
    }),
    put({ data }, channel, from, plane, gain, offset) {
      for (let y = 0; y < down; y++) {
        const source = (plane * height + reflected(y, height)) * width, row = channel * down * across + y * yStep;
        for (let x = 0; x < width; x++) data[row + x * xStep] = gain * from[source + x] + offset;
        for (let x = width; x < across; x++) data[row + x * xStep] = data[row + reflected(x, width) * xStep];
      }
    },
    add(to, plane, { data }, channel, gain, offset) {
      for (let y = 0; y < height; y++) {
        const target = (plane * height + y) * width, row = channel * down * across + y * yStep;
        for (let x = 0; x < width; x++) to[target + x] += gain * data[row + x * xStep] + offset;
      }
    },
  };
}
