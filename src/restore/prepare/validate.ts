import { ReanchorError } from "../../errors.ts";
import { checkWritable } from "../../image/writing.ts";
import { givenKernel } from "../plan/kernel.ts";
import { checkSize, type RequestHeaders } from "./size.ts";
import { chooseMethod } from "../methods/method.ts";
import { type DraftPlan, resultLayout } from "../plan/plan.ts";
import type { Toolkit } from "../toolkit.ts";
import { TASKS } from "../tasks/table.ts";
import { withTiles } from "../plan/work.ts";
import { outputFor } from "./output.ts";
import { INSTANT_MODEL } from "../../priors/catalogue.ts";

/**
 * Checks all that can be checked from the headers of the picture and its mask, before anything is decoded.
 *
 * @throws {ReanchorError} For a request that is past a limit, or whose parts do not fit together.
 */
export async function validate(request: RequestHeaders, toolkit: Toolkit): Promise<DraftPlan> {
  const { options, mask, image: { width, height, alpha } } = request;
  const task = TASKS[request.task], limits = { ...toolkit.limits, ...request.limits };
  const geometry = checkSize(request, limits.maxPixels);
  const result = resultLayout(geometry);
  const output = outputFor(request);
  checkWritable(output.format, result.width, result.height);
  if (mask && (mask.width !== width || mask.height !== height)) {
    const message = `The mask is ${mask.width}x${mask.height}, and must be the size of the image, ${width}x${height}.`;
    throw new ReanchorError("invalid-mask", message, "mask");
  }
  if (task.operator === "mask" && !mask && !alpha) {
    const message =
      "Inpainting needs a mask, white where the image is to be filled, or an image with transparent pixels.";
    throw new ReanchorError("invalid-mask", message, "mask");
  }

  const lacksInstant = options.preset === "instant" &&
    !toolkit.catalogue.models.get(INSTANT_MODEL)!.manifest.schedules![task.schedule];
  const method = chooseMethod(lacksInstant ? { ...options, preset: "fast" } : options);
  const kernel = await givenKernel(options, result, { ...toolkit, limits });
  const common = {
    task: request.task,
    ...geometry,
    output,
    method,
    ...kernel && { kernel },
    periodic: options.boundary === "periodic",
    luma: options.channels === "luma",
    blend: 1,
    keepKnown: false,
    warnings: lacksInstant
      ? [`There is no lighter way to ${request.task} than the preset fast, so that ran in place of instant.`]
      : [],
  };
  return withTiles(task, { ...common, ...task.draft?.(options, common, toolkit.catalogue) }, { ...toolkit, limits });
}
