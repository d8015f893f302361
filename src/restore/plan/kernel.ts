import { type BlurOptions, estimateBlur } from "../../estimate/blur/estimate.ts";
import { sniff } from "../../image/formats/table.ts";
import type { Layout } from "../../image/raster.ts";
import { invalidKernel, type Kernel, trimmed } from "../../operators/kernel.ts";
import { kernelFromRaster, readKernel } from "../../operators/kernel_input.ts";
import type { KernelPlan, Plan } from "./plan.ts";
import type { Sample } from "../diagnosis/sample.ts";
import type { Options } from "../options/schema.ts";
import type { Toolkit } from "../toolkit.ts";

/** Few kernels longer than this are found, and their tiles would be mostly overlap. */
const LARGEST_ESTIMATE = 101;

function planned({ width, height, data }: Kernel, estimated: boolean): KernelPlan {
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
export async function givenKernel({ kernel: source }: Options, sharp: Layout, { limits, codecs }: Toolkit) {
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
  return planned(kernel, false);
}

/** The blur found in the picture, and how far to trust it. */
export function estimatedKernel(
  { windows }: Sample,
  options: BlurOptions,
): Pick<Plan, "kernel" | "blend" | "warnings"> {
  const maxSide = Math.min(options.maxSide, LARGEST_ESTIMATE);
  const { kernel, verdict, confidence } = estimateBlur(windows, { ...options, maxSide });
  if (verdict === "sharp") {
    const warning = "No blur was found, so the picture is unchanged. If you know the blur, send it as kernel.";
    return { kernel: { matrix: [[1]], estimated: true }, blend: 0, warnings: [warning] };
  }
  if (confidence > 0.95) return { kernel: planned(kernel, true), blend: 1, warnings: [] };
  const warning = `The estimate of the blur is doubtful, so the result is ${Math.round(100 * confidence)}% of the ` +
    "way from the input to the deblurred picture. If you know the blur, send it as kernel.";
  return { kernel: planned(kernel, true), blend: confidence, warnings: [warning] };
}
