import type { Layout, Rect } from "../../image/raster.ts";
import type { Tiling } from "../../image/tiles.ts";
import type { Features } from "../../priors/features.ts";
import type { CoarseFill } from "./coarse_fill.ts";
import type { Method } from "../methods/method.ts";
import type { EncodeOptions } from "../../image/writing.ts";
import type { Compression } from "../../estimate/compression.ts";
import type { Found } from "./found.ts";
import type { Manifest } from "../../priors/manifest.ts";

export interface NoisePlan {
  /** The standard deviation of white noise in a channel, 0–255. */
  value: number;
  estimated: boolean;
  /** For a learned denoise whose noise is not white: what the model is told in place of `value`. */
  blind?: Features;
}

export interface KernelPlan {
  /** Rows from the top. */
  matrix: number[][];
  estimated: boolean;
}

/** An upscaler that runs once, on the small picture, and whose result is the anchor. */
export interface UpscalerPlan {
  model: string;
  /** The result is the mean over so many turned and mirrored views. */
  views: number;
  /** Set if no compression has been found, so that flat and grey parts are exactly so. */
  lossless?: boolean;
  /** A denoise of the small JPEG. It knows the blocks' grid, as the upscaler does not, so the anchor moves toward it. */
  deblocking?: Plan;
  features: Features;
}

/** All that is decided once for a picture, so that its tiles agree. It is plain JSON, and jobs store it. */
export interface Plan {
  /** The task's name in the table of tasks. */
  task: string;
  /** The input's size and channels. */
  layout: Layout;
  /** How many times larger the result is. */
  scale: number;
  /** The result's size, where a box makes it smaller than `scale` does. */
  size?: { width: number; height: number };
  method: Method;
  /** Set if the preset's schedule stops after so many calls. */
  calls?: number;
  upscaler?: UpscalerPlan;
  /** Set when a denoise finds that compression is the damage. It then runs the schedule `deblock`. */
  compression?: Compression;
  /** Whether the result holds texture that the input did not. */
  invented?: boolean;
  noise: NoisePlan;
  /** What the samples and the noise are multiplied by while they are solved. */
  gain: number;
  kernel?: KernelPlan;
  periodic: boolean;
  luma: boolean;
  /** How far the result goes from the input (0) to the solver's picture (1). At 0 nothing is solved. */
  blend: number;
  /** Whether an inpaint leaves the pixels outside its holes as they are. */
  keepKnown: boolean;
  /** Whether planning has filled holes, so that the tiles read another picture and other holes than were sent. */
  prefilled?: boolean;
  coarseFill?: CoarseFill;
  /** What a task that diagnoses has found, and the plans that each tile then goes through, in order. */
  found?: Found;
  stages?: Plan[];
  /** Whether a result in the input's format may be the input's own compressed pixels. */
  keepsFile?: boolean;
  /** The result's format and quality, with `same` resolved. */
  output: EncodeOptions;
  tiling: Tiling;
  /** Estimated arithmetic, in billions of multiply-adds. */
  work: number;
  warnings: string[];
}

/** A plan before any pixel has been looked at. */
export type DraftPlan = Omit<Plan, "noise" | "gain">;

export type Geometry = Pick<Plan, "layout" | "scale" | "size">;

/** The name of the learned schedule that a plan runs: one made for its kind of case, if the model has that. */
export function scheduleName(plan: Partial<Plan>, usual: string, { schedules = {} }: Manifest): string {
  if (plan.compression) return "deblock";
  const special = plan.kernel?.estimated ? `${usual}_blind` : plan.noise?.blind?.jpegLuma ? `${usual}_jpeg` : usual;
  return special in schedules ? special : usual;
}

/** The layout of the restored picture. */
export function resultLayout({ layout, scale, size }: Geometry): Layout {
  return { ...layout, width: layout.width * scale, height: layout.height * scale, ...size };
}

/** The part of the result that a part of the input becomes. Neighbouring parts meet exactly. */
export function resultRect(plan: Geometry, rect: Rect): Rect {
  const { width, height } = resultLayout(plan);
  const [x, right] = [rect.x, rect.x + rect.width].map((at) => Math.round(at * width / plan.layout.width));
  const [y, bottom] = [rect.y, rect.y + rect.height].map((at) => Math.round(at * height / plan.layout.height));
  return { x, y, width: right - x, height: bottom - y };
}
