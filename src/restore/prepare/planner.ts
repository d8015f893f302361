import { holesLayout, holesOf, type MaskFile, transparentHoles } from "../../image/mask.ts";
import type { Layout, Raster } from "../../image/raster.ts";
import type { Bands } from "../../image/rows.ts";
import { type RasterSource, readBands } from "../../image/source.ts";
import { Budget } from "../budget.ts";
import type { DecodedInput, Diagnosis } from "../diagnosis/diagnosis.ts";
import { gainFor } from "../diagnosis/gain.ts";
import { isUnrolled } from "../methods/method.ts";
import { chargeTiles, type Plan } from "../plan.ts";
import type { Stage } from "../stages/kind.ts";
import { STAGES } from "../stages/table.ts";
import { takesHoles, TASKS } from "../tasks/table.ts";
import type { Toolkit } from "../toolkit.ts";
import type { RequestHeaders } from "./size.ts";
import { planOf, taskRequest } from "./validate.ts";

export type KeptName = "holes" | "filledPixels" | "filledHoles";

/** A decoded request, and how its platform holds the pictures that planning makes: in memory, or in a job's store. */
interface Input extends Omit<DecodedInput, "holes"> {
  /** The warnings from reading the file. */
  warnings: string[];
  mask?: MaskFile;
  keep(name: KeptName, layout: Layout, bands: Bands): Promise<RasterSource>;
  /** Is given the marks that were found, whether or not they are to be filled. */
  onMarks?(holes: RasterSource): void;
}

async function* clearPixels(picture: RasterSource): AsyncGenerator<Raster> {
  for await (const band of readBands(picture)) yield transparentHoles(band);
}

/** Does the stages' work on the whole picture, and keeps what the tiles are to read. */
async function runWholeStages(
  chosen: Stage[],
  diagnosis: Diagnosis,
  input: Input,
): Promise<{ stages: Stage[]; prefilled: boolean }> {
  const stages: Stage[] = [];
  let current = diagnosis;
  for (const stage of chosen) {
    const done = await STAGES[stage.kind].whole?.(stage, current);
    stages.push(done?.stage ?? stage);
    if (done?.filled) current = { ...current, ...done.filled };
  }
  const { picture, holes } = current, prefilled = picture !== diagnosis.picture;
  if (prefilled) await input.keep("filledPixels", picture.layout, readBands(picture));
  if (prefilled) await input.keep("filledHoles", holes!.layout, readBands(holes!));
  return { stages, prefilled };
}

/**
 * Diagnoses the picture, lets its task choose the stages, and prices them. Direct requests and jobs both plan here.
 *
 * @throws {ReanchorError} Past the limit on work, or as the task does.
 */
export async function makePlan(headers: RequestHeaders, input: Input, usual: Toolkit): Promise<Plan> {
  const [task, request] = [TASKS[headers.task], await taskRequest(headers, usual)];
  const { options, toolkit } = request, { picture, mask, metadata, lossy, bitsPerPixel, jpeg } = input;
  const keepHoles = (bands: Bands): Promise<RasterSource> => input.keep("holes", holesLayout(picture.layout), bands);
  const given = takesHoles(headers.task)
    ? await keepHoles(mask ? holesOf(mask, options.invert ?? false) : clearPixels(picture))
    : undefined;
  const [gain, budget] = [isUnrolled(request.method) ? await gainFor(picture) : 1, new Budget(toolkit.limits.maxWork)];
  const diagnosis = { picture, holes: given, metadata, lossy, bitsPerPixel, jpeg, gain, toolkit, budget };

  const { diagnosis: last, ...choice } = await (headers.examineOnly ? task.examine! : task.choose)(request, diagnosis);
  const warnings = [...input.warnings, ...choice.warnings ?? []];
  chargeTiles(planOf(headers, request, choice), budget);
  const marks = last?.holes !== given ? last?.holes : undefined, found = choice.repaired?.length ? marks : undefined;
  if (marks) input.onMarks?.(marks);
  const withHoles = found ? { ...diagnosis, holes: await keepHoles(readBands(found)) } : diagnosis;
  const { stages, prefilled } = await runWholeStages(choice.stages, withHoles, input);
  return {
    ...planOf(headers, request, { ...choice, stages, warnings }),
    hasHoles: Boolean(withHoles.holes),
    prefilled,
    keepsFile: Boolean(choice.found) && !stages.length && !request.geometry.resize && options.quality === undefined &&
      !headers.examineOnly,
  };
}
