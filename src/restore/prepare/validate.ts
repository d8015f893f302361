import { ReanchorError } from "../../errors.ts";
import { resizeFactor } from "../../image/resize/resizer.ts";
import { checkWritable } from "../../image/writing.ts";
import { Budget } from "../budget.ts";
import { givenNoise } from "../diagnosis/noise.ts";
import { type Geometry, resultLayout } from "../geometry.ts";
import { givenKernel } from "../methods/kernel.ts";
import type { Options } from "../options/schema.ts";
import { seeksMarks } from "../options/names.ts";
import { chargeTiles, type Choice, type Plan, tiled } from "../plan.ts";
import type { TaskRequest } from "../tasks/definition.ts";
import { methodFor } from "../tasks/solve_stage.ts";
import { takesHoles, TASKS } from "../tasks/table.ts";
import type { Toolkit } from "../toolkit.ts";
import { outputFor } from "./output.ts";
import { checkSize, type RequestHeaders } from "./size.ts";

/** A noise level that was given is the file's, and reducing averages it down. */
function afterReduction(options: Options, { resize }: Geometry): Options {
  return resize && typeof options.noise === "number"
    ? { ...options, noise: options.noise * resizeFactor(resize) }
    : options;
}

/** @throws {ReanchorError} For a picture that is too large, or a mask or a kernel that does not fit it. */
export async function taskRequest(request: RequestHeaders, usual: Toolkit): Promise<TaskRequest> {
  const { mask, image: { width, height, alpha } } = request;
  const task = TASKS[request.task], toolkit = { ...usual, limits: { ...usual.limits, ...request.limits } };
  const geometry = checkSize(request, toolkit.limits.maxPixels);
  const [options, result] = [afterReduction(request.options, geometry), resultLayout(geometry)];
  if (!request.examineOnly) checkWritable(outputFor(request).format, result.width, result.height);
  if (mask && (mask.width !== width || mask.height !== height)) {
    const message = `The mask is ${mask.width}x${mask.height}, and must be the size of the image, ${width}x${height}.`;
    throw new ReanchorError("invalid-mask", message, "mask");
  }
  if (takesHoles(request.task) && !mask && !alpha) {
    const message =
      "Inpainting needs a mask, white where the image is to be filled, or an image with transparent pixels.";
    throw new ReanchorError("invalid-mask", message, "mask");
  }

  const method = methodFor(task.problem, options, toolkit.catalogue);
  return { options, geometry, method, kernel: await givenKernel(options, result, toolkit), toolkit };
}

/** Completes a task's choice as a plan. */
export function planOf(headers: RequestHeaders, request: TaskRequest, choice: Choice): Plan {
  const { task, options } = headers, { geometry, method, kernel, toolkit } = request;
  const noLighterWay = options.preset === "instant" && method.preset !== "instant"
    ? [`There is no lighter way to ${task} than the preset fast, so that ran in place of instant.`]
    : [];
  return {
    task,
    ...geometry,
    ...choice,
    ...tiled(choice.stages, geometry.layout, toolkit),
    facts: { method, noise: givenNoise(options), kernel, ...choice.facts },
    warnings: [...noLighterWay, ...choice.warnings ?? []],
    output: outputFor(headers),
  };
}

/**
 * Checks all that can be checked from the headers of the picture and its mask, before anything is decoded. It gives the
 * plan of the least that the task may have to run.
 *
 * @throws {ReanchorError} For a request that is past a limit, or whose parts do not fit together.
 */
export async function validate(headers: RequestHeaders, toolkit: Toolkit): Promise<Plan> {
  const request = await taskRequest(headers, toolkit);
  const draft = planOf(headers, request, { stages: headers.examineOnly ? [] : TASKS[headers.task].draft(request) });
  chargeTiles(draft, new Budget(request.toolkit.limits.maxWork));
  return { ...draft, hasHoles: takesHoles(headers.task) || seeksMarks(headers.options) };
}
