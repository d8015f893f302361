import { holesLayout, holesOf, type MaskFile, transparentHoles } from "../../image/mask.ts";
import type { Layout, Raster } from "../../image/raster.ts";
import type { Bands } from "../../image/rows.ts";
import { type RasterSource, readBands } from "../../image/source.ts";
import { isUnrolled } from "../methods/method.ts";
import type { Options } from "../options/schema.ts";
import type { DecodedInput, PlanningContext } from "../tasks/definition.ts";
import { TASKS } from "../tasks/table.ts";
import type { Toolkit } from "../toolkit.ts";
import { gainFor } from "../plan/gain.ts";
import type { DraftPlan, Plan } from "../plan/plan.ts";
import { takeSample } from "../diagnosis/sample.ts";
import { BLUR_CLASSIFIER, classifyBlur } from "../../estimate/blur/classifier.ts";
import { compressionOf } from "../plan/compression.ts";

/** A decoded request, and how its platform holds the pictures that planning makes: in memory, or in a job's store. */
interface Input extends Omit<DecodedInput, "holes"> {
  /** The warnings from reading the file. */
  warnings: string[];
  mask?: MaskFile;
  keep(name: "holes" | "filledPixels" | "filledHoles", layout: Layout, bands: Bands): Promise<RasterSource>;
}

function once<T>(compute: () => Promise<T>): () => Promise<T> {
  let result: Promise<T> | undefined;
  return () => result ??= compute();
}

async function* clearPixels(picture: RasterSource): AsyncGenerator<Raster> {
  for await (const band of readBands(picture)) yield transparentHoles(band);
}

/**
 * Completes a plan by its task's planning steps. Direct requests and jobs both plan here.
 *
 * @throws {ReanchorError} As those steps do.
 */
export async function makePlan(draft: DraftPlan, options: Options, input: Input, toolkit: Toolkit): Promise<Plan> {
  const task = TASKS[draft.task];
  const { picture, mask, lossy, bitsPerPixel, jpeg } = input;
  const holes = task.operator === "mask"
    ? await input.keep(
      "holes",
      holesLayout(draft.layout),
      mask ? holesOf(mask, options.invert ?? false) : clearPixels(picture),
    )
    : undefined;
  const gain = isUnrolled(draft.method) ? await gainFor(picture) : 1;
  const noise = { value: typeof options.noise === "number" ? options.noise : 0, estimated: false };
  const plan: Plan = { ...draft, gain, noise, warnings: [...draft.warnings, ...input.warnings] };
  const decoded = { picture, holes, lossy, bitsPerPixel, jpeg };
  const sample = once(() => takeSample(picture, gain, holes));
  const compression = once(async () => gain === 1 ? compressionOf(await sample(), decoded) : undefined);
  const blurReading = once(async () =>
    classifyBlur((await sample()).windows, await toolkit.catalogue.openShipped(BLUR_CLASSIFIER))
  );
  const context: PlanningContext = { task, options, toolkit, ...decoded, sample, compression, blurReading };
  for (const step of task.planning) await step(plan, context);
  if (plan.prefilled) {
    await input.keep("filledPixels", draft.layout, readBands(context.picture));
    await input.keep("filledHoles", holesLayout(draft.layout), readBands(context.holes!));
  }
  return plan;
}
