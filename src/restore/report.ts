import { z } from "zod";
import { formatNames } from "../image/formats/table.ts";
import { GUARANTEES, STOPS } from "./methods/run.ts";
import { PRESETS, REPAIR_NAMES } from "./options/names.ts";
import { STAGES } from "./stages/table.ts";
import { foundSchema } from "./tasks/repairs/table.ts";
import { taskNames } from "./tasks/table.ts";

const count = z.int().nonnegative();

const residuals = {
  fixedPoint: z.number().describe("‖u − Tu‖_M / √(number of samples), with pixels in 0..1"),
  data: z.number().describe("Root mean square of Ax − b over the observed samples, 0–255; near `noise` is healthy"),
};

const stepSchema = z.object({
  task: z.enum([...new Set([...taskNames(), ...Object.keys(STAGES)])]).describe(
    "The task that the stage does, or else its kind",
  ),
  width: count.describe("The result's width in pixels"),
  height: count,
  channels: count.describe("1 for grey, 3 for colour; alpha is not counted"),
  preset: z.enum(PRESETS).nullable().describe("null when a solver or prior was named"),
  solver: z.string(),
  prior: z.string(),
  backend: z.string().describe("What ran the denoiser; `none` when no model ran"),
  tiles: count,
  noise: z.object({ value: z.number().describe("Standard deviation, 0–255"), estimated: z.boolean() }),
  kernel: z.object({
    width: count,
    height: count,
    estimated: z.boolean(),
    matrix: z.array(z.array(z.number())).optional().describe("Rows from the top; left out of the header"),
  }).optional(),
  iterations: count.describe("The most that any tile took"),
  denoiserCalls: count.describe("The most that any tile took"),
  restarts: count,
  stop: z.enum(STOPS),
  residual: z.object(residuals).describe("The residuals at the last step"),
  history: z.array(z.object({ iteration: count, ...residuals })).optional().describe("Left out of the header"),
  guarantee: z.enum(GUARANTEES).describe("The theorem that covers this run"),
  // A job that was stored before this field existed has a report without it.
  invented: z.boolean().optional().describe("Whether the result holds texture that the input did not"),
  warnings: z.array(z.string()),
  milliseconds: z.number().describe("In `steps`, the sum over the tiles"),
}).meta({ id: "Step" });

export type Step = z.infer<typeof stepSchema>;

export const reportSchema = z.object({
  ...stepSchema.shape,
  task: z.enum(taskNames()),
  found: foundSchema.optional(),
  repaired: z.array(z.enum(REPAIR_NAMES)).optional().describe("On enhance: the repairs that changed the picture"),
  unchanged: z.boolean().optional().describe("On enhance: true if the file holds the input's own coded pixels"),
  steps: z.array(stepSchema).optional().describe(
    "On enhance: the report of each stage that ran, in order; left out of the header",
  ),
}).meta({ id: "Report" });

/** How a picture was restored, and how far the solver converged. */
export type Report = z.infer<typeof reportSchema>;

export const maskSchema = z.object({ mediaType: z.literal("image/png"), base64: z.string() }).meta({
  id: "Mask",
  description: "With `repair=scratches` or `all`: white where a mark was found. Inpaint takes it as its `mask`",
});

export const findingsSchema = z.object({
  width: count.describe("The upright picture's width in pixels"),
  height: count,
  format: z.enum(formatNames()).nullable().describe("The file's format; null for pixels"),
  found: foundSchema,
  mask: maskSchema.optional(),
}).meta({ id: "Findings" });

/** What is wrong with a picture. */
export type Findings = Omit<z.infer<typeof findingsSchema>, "mask"> & {
  /** With `repair: "scratches"` or `"all"`: a PNG that is white on the marks, which `inpaint` takes as its mask. */
  mask?: Uint8Array<ArrayBuffer>;
};

export const progressSchema = z.object({
  fraction: z.number().describe("The share of the picture that is done, 0..1; it never falls"),
  tilesDone: count,
  tiles: count,
  iteration: count.describe("The step of the tile that made this event"),
  ...residuals,
}).meta({ id: "Progress" });

export type Progress = z.infer<typeof progressSchema>;
