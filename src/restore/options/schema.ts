import { z } from "zod";
import { writableFormats } from "../../image/formats/table.ts";
import type { Raster } from "../../image/raster.ts";
import { ANCHORS, PRESETS, REPAIR_NAMES, repairWords, SOLVER_NAMES } from "./names.ts";

const MOST_ITERATIONS = 10_000;

/** `rule` completes "<option> must be …", in errors and in the reference. */
function option<T extends z.ZodType>(schema: T, rule: string, description: string): z.ZodOptional<T> {
  return schema.optional().meta({ description: `${description} Must be ${rule}.`, "x-rule": rule });
}

function choice<const T extends readonly string[]>(values: T, description: string) {
  return option(z.enum(values), `one of ${values.join(", ")}`, description);
}

function between(least: number, most: number, description: string) {
  return option(z.number().min(least).max(most), `a number from ${least} to ${most}`, description);
}

function side(description: string) {
  return option(z.int().min(1).max(1e6), "a whole number of pixels from 1 to 1000000", description);
}

const bytes = z.instanceof(Uint8Array) as z.ZodType<Uint8Array>;
const raster = z.custom<Raster>((value) => ArrayBuffer.isView((value as Raster | null)?.data));

function isRepairList(text: string): boolean {
  const words = repairWords(text);
  return ["auto", "all", "none"].includes(words.join()) ||
    words.every((word) => REPAIR_NAMES.some((name) => name === word));
}

const BOX = "The result keeps its shape and fits it, up to 4 times the input. On enhance a smaller box reduces.";

const everydayOptions = {
  repair: option(
    z.string().max(200).refine(isRepairList),
    `auto, all, none, or some of ${REPAIR_NAMES.join(", ")}, with commas between`,
    "What may be mended; `auto` by default. What is not named is not looked for, and `none` only resizes and converts.",
  ),
  amount: between(
    0,
    1,
    "How far the result goes from the input, at the result's size, to the full repair; 1 by default.",
  ),
  noise: option(
    z.union([z.number().min(0).max(255), z.literal("auto")]),
    `a number from 0 to 255, or "auto"`,
    "The noise's standard deviation on the 0–255 scale, at any bit depth; `auto` by default. " +
      "On denoise, 0 returns the pixels unchanged. On inpaint, a number above 0 also denoises the pixels that are kept.",
  ),
  kernel: option(
    z.union([z.string(), bytes, z.array(z.array(z.number()))]),
    `a shape such as gaussian:1.6, box:9, disk:3 or motion:15,30, a matrix, a picture, or "auto"`,
    "The blur's point spread function (PSF). By default deblur estimates it, and upscale undoes whatever reduction it finds.",
  ),
  boundary: choice(["open", "periodic"], "Whether the scene goes on outside the frame (the default) or wraps."),
  scale: option(
    z.int().min(1).max(4),
    "2, 3 or 4, or on enhance 1",
    "How many times larger the result is: by default 2, and 1 on enhance.",
  ),
  width: side(`In place of \`scale\`: the width of a box. ${BOX}`),
  height: side(`In place of \`scale\`: the height of a box. ${BOX}`),
  fit: choice(
    ["inside", "cover"],
    "`inside`, the default, fits the picture in the box. `cover` fills the box, and crops around the middle.",
  ),
  enlarge: option(
    z.boolean(),
    "true or false",
    "Whether a picture that is smaller than the box is enlarged, as it is by default.",
  ),
  detail: choice(
    ["faithful", "natural"],
    "`faithful` gives only what the picture holds, and is the default on upscale. `natural` adds plausible texture, " +
      "and is the default elsewhere.",
  ),
  model: option(
    z.string().min(1).max(64),
    "a model's id",
    "An upscaler or inpainter of the operator's own, whose result becomes the anchor.",
  ),
  mask: option(
    z.union([bytes, raster]),
    "a picture file",
    "A picture of the same size: white, or what is painted on transparency, is filled. " +
      "Without it, the image's transparent pixels are.",
  ),
  invert: option(z.boolean(), "true or false", "Swap what the mask fills and what it keeps."),
  preset: choice(
    PRESETS,
    "`instant`, `fast` (the default) and `best` are short learned schedules; `converge` iterates a certified denoiser to `tolerance`.",
  ),
  channels: choice(["all", "luma"], "Restore every channel (the default), or luminance alone."),
  format: choice(
    [...writableFormats(), "same", "auto"],
    "The result's file format. `same` is the input's. `auto` is AVIF or WebP where the request's Accept header " +
      "names it, and otherwise `same`. The default is png, and on enhance `same`.",
  ),
  quality: option(
    z.int().min(1).max(100),
    "a whole number from 1 to 100",
    "The quality of a jpeg, webp or avif result.",
  ),
};

export const expertOptions = {
  solver: choice(SOLVER_NAMES, "Run this textbook iteration in place of a preset."),
  prior: option(
    z.string().min(1).max(64),
    `"tv" or a model's id`,
    "The regulariser. Named without a solver, it runs under restarted-hppp.",
  ),
  iterations: option(
    z.int().min(1).max(MOST_ITERATIONS),
    `a whole number from 1 to ${MOST_ITERATIONS}`,
    "The solver stops after this many steps.",
  ),
  tolerance: between(0, 1, "Stop once the fixed-point residual is under this; 0 never does."),
  restart: option(
    z.union([z.int().min(1).max(MOST_ITERATIONS), z.literal("adaptive")]),
    `a whole number from 1 to ${MOST_ITERATIONS}, or "adaptive"`,
    "Move the anchor to the iterate every so many steps, or when the residual suggests it.",
  ),
  mu: between(0, 2, "c in the anchor's weight c/(k + 2); 1 by default."),
  anchor: choice(ANCHORS, "The point that Halpern's steps are drawn toward; the start by default."),
  start: choice(
    ["observed", "filled"],
    "On inpaint: start with zeros in the holes (the default with tv under a primal-dual solver), or fill them first.",
  ),
  tau: between(1e-6, 1e6, "The primal step."),
  s: between(1e-9, 1e6, "The dual step. tau·s·‖K‖² may not pass 1, which it is by default."),
  lambda: between(1e-6, 1e6, "The weight of the data term λ/2 ‖Ax − b‖²."),
  beta: between(1e-9, 1e3, "The weight of total variation."),
  relaxation: between(0.01, 2, "ρ in u ← u + ρ(Tu − u); for pnp-pgd, red-pro and rrp, the denoiser's share α."),
  strength: between(0.1, 255, "The noise level (0–255) that the denoiser is told."),
};

/** Every option of every task. The routes, the library, the command and the OpenAPI document all use it. */
export const optionsSchema = z.strictObject({ ...everydayOptions, ...expertOptions });

export type Options = z.infer<typeof optionsSchema>;
export type OptionName = keyof Options;
/** The expert options that tune a solver. */
export type SolverOptions = Omit<Pick<Options, keyof typeof expertOptions>, "solver" | "prior">;
/** Every setting of an iterative run. */
export type Weights = Required<Omit<SolverOptions, "restart">> & Pick<SolverOptions, "restart">;
