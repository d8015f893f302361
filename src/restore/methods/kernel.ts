import { sniff } from "../../image/formats/table.ts";
import type { Layout } from "../../image/raster.ts";
import { invalidKernel, type Kernel, trimmed } from "../../operators/kernel.ts";
import { kernelFromRaster, readKernel } from "../../operators/kernel_input.ts";
import type { Options } from "../options/schema.ts";
import type { Toolkit } from "../toolkit.ts";

export interface KernelPlan {
  /** Rows from the top. */
  matrix: number[][];
  estimated: boolean;
}

export function kernelPlan({ width, height, data }: Kernel, estimated: boolean): KernelPlan {
  const row = (y: number): number[] =>
    Array.from(data.subarray(y * width, (y + 1) * width), (tap) => +tap.toPrecision(7));
  return { matrix: Array.from({ length: height }, (_, y) => row(y)), estimated };
}

export function kernelOf({ matrix }: KernelPlan): Kernel {
  return { width: matrix[0].length, height: matrix.length, data: Float32Array.from(matrix.flat()) };
}

export function isGiven(kernel: Options["kernel"]): kernel is NonNullable<Options["kernel"]> {
  return kernel !== undefined && !(typeof kernel === "string" && kernel.trim().toLowerCase() === "auto");
}

/** The kernel that an option gives, if any. `sharp` is the picture that it blurs. */
export async function givenKernel(
  { kernel: source }: Options,
  sharp: Layout,
  { limits, codecs }: Toolkit,
): Promise<KernelPlan | undefined> {
  const maxSide = limits.maxKernel;
  if (!isGiven(source)) return undefined;
  const kernel = source instanceof Uint8Array && sniff(source)
    ? kernelFromRaster((await codecs.decode(source, { field: "kernel", maxPixels: maxSide ** 2 })).raster, maxSide)
    : readKernel(source, maxSide);
  // Rows and columns of next to nothing around a kernel do not count against it.
  const { width, height } = trimmed(kernel);
  if (width > sharp.width || height > sharp.height) {
    const sizes = `${kernel.width}x${kernel.height}, larger than the picture's ${sharp.width}x${sharp.height}`;
    throw invalidKernel(`is ${sizes}. Send a smaller kernel, or swap the two`);
  }
  return kernelPlan(kernel, false);
}
