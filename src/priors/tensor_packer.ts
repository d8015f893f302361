import type { Shape } from "../image/planes.ts";
import type { Tensor } from "../inference/session.ts";
import { addPlane, copyPlane, type Strided } from "../operators/copy_plane.ts";
import { plainZeros, type Vector } from "../solvers/vector.ts";

/** Moves planes between a picture and a model's tensors, whose sides are padded up to a multiple. */
export interface TensorPacker {
  /** The shape of a tensor at the padded size, or at a fraction of it if `stride` is given. */
  shape(channels: number, stride?: number): number[];
  /** Zeros of that shape. */
  tensor(channels: number, stride?: number): Tensor;
  /** Sets a tensor's channel to gain × a picture's plane + offset, reflected into the padding. */
  put(to: Tensor, channel: number, from: Vector, plane: number, gain: number, offset: number): void;
  /** Adds gain × a tensor's channel + offset to a picture's plane. */
  add(to: Vector, plane: number, from: Tensor, channel: number, gain: number, offset: number): void;
  /** Sets a picture to gain × a tensor of three channels + offset. A grey picture takes their mean. */
  readColours(to: Vector, from: Tensor, gain: number, offset: number): void;
}

/** How the tensors show the padded picture: transposed or not, and then after so many quarter turns to the left. */
export interface View {
  transposed?: boolean;
  turns?: number;
}

/** The tensors' sides, and the pixel (x, y)'s place in them: origin + x × xStep + y × yStep. */
function placement(across: number, down: number, { transposed = false, turns = 0 }: View) {
  const upright = transposed ? [across, down] : [down, across];
  const [rows, columns] = turns % 2 ? upright.toReversed() : upright;
  const [origin, along, between] = [
    [0, 1, columns],
    [(rows - 1) * columns, -columns, 1],
    [rows * columns - 1, -1, -columns],
    [columns - 1, columns, -1],
  ][turns % 4];
  const [xStep, yStep] = transposed ? [between, along] : [along, between];
  return { rows, columns, origin, xStep, yStep };
}

/** Tensors come from `zeros`. Those that share a workspace with the picture are filled and read by SIMD kernels. */
export function tensorPacker(picture: Shape, multiple: number, view: View = {}, zeros = plainZeros): TensorPacker {
  const { width, height } = picture;
  const [across, down] = [width, height].map((side) => Math.ceil(side / multiple) * multiple);
  const { rows, columns, origin, xStep, yStep } = placement(across, down, view);
  const reflected = (at: number, side: number): number => Math.max(0, Math.min(at, 2 * side - 2 - at));
  const shape = (channels: number, stride = 1): number[] => [1, channels, rows / stride, columns / stride];
  const inTensor = ({ data }: Tensor, channel: number): Strided => ({
    data,
    origin: channel * down * across + origin,
    xStep,
    yStep,
  });
  const inPicture = (data: Vector, plane: number): Strided => ({
    data,
    origin: plane * width * height,
    xStep: 1,
    yStep: width,
  });
  return {
    shape,
    tensor: (channels, stride = 1) => ({
      shape: shape(channels, stride),
      data: zeros(channels * down * across / stride ** 2),
    }),
    put(to, channel, from, plane, gain, offset) {
      const target = inTensor(to, channel), { data } = to;
      copyPlane(target, inPicture(from, plane), picture, gain, offset);
      for (let y = 0; y < down; y++) {
        const row = target.origin + y * yStep, source = target.origin + reflected(y, height) * yStep;
        for (let x = y < height ? width : 0; x < across; x++) {
          data[row + x * xStep] = data[source + reflected(x, width) * xStep];
        }
      }
    },
    add: (to, plane, from, channel, gain, offset) =>
      addPlane(inPicture(to, plane), inTensor(from, channel), picture, gain, offset),
    readColours(to, from, gain, offset) {
      const grey = picture.channels === 1;
      for (let c = 0; c < 3; c++) {
        const move = grey && c > 0 ? addPlane : copyPlane, share = grey ? 1 / 3 : 1;
        move(inPicture(to, grey ? 0 : c), inTensor(from, c), picture, share * gain, share * offset);
      }
    },
  };
}

/** Turns each plane of a tensor a quarter to the left, in place. Its last two sides change places. */
export function rotateLeft(
  tensor: Tensor,
  spare: Float32Array = new Float32Array(tensor.shape[2] * tensor.shape[3]),
): void {
  const { data, shape: [, channels, height, width] } = tensor, area = width * height;
  for (let start = 0; start < channels * area; start += area) {
    spare.set(data.subarray(start, start + area));
    const turned = { data, origin: start + (width - 1) * height, xStep: -height, yStep: 1 };
    copyPlane(turned, { data: spare, origin: 0, xStep: 1, yStep: width }, { width, height });
  }
  tensor.shape = [1, channels, width, height];
}
