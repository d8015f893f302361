import { POINT } from "../../estimate/blur/taps.ts";
import { findBlur } from "../diagnosis/blur.ts";
import type { Diagnosis } from "../diagnosis/diagnosis.ts";
import { JPEG_ERROR } from "../diagnosis/noise.ts";
import { kernelPlan } from "../methods/kernel.ts";
import type { SolveStage } from "../stages/solve/stage.ts";
import { longestKernel } from "../stages/solve/tiling.ts";
import type { TaskDefinition, TaskRequest } from "./definition.ts";
import { noiseAndGain, solveStage } from "./solve_stage.ts";

/** JPEG takes the finest noise away, so what is left is stronger than it reads. An estimated kernel amplifies that. */
const HIDDEN_BY_JPEG = 1.3;

/** Over this confidence a kernel is applied in full. */
const SURE = 0.95;

/** Blind deconvolution. The stage's kernel is a single tap if the picture is sharp, and its confidence is then 0. */
export async function blindDeblurStage(
  request: TaskRequest,
  diagnosis: Diagnosis,
  speculative = false,
): Promise<SolveStage> {
  const { noise, gain } = await noiseAndGain(request, diagnosis, JPEG_ERROR.blurred);
  const maxSide = longestKernel(request.toolkit.limits);
  const found = await findBlur(diagnosis, { noise: gain * noise.value, maxSide, speculative });
  const { kernel, confidence } = found ?? { kernel: POINT, confidence: 0 };
  return solveStage("deblur", request, {
    noise: noise.estimated && diagnosis.jpeg ? { ...noise, value: HIDDEN_BY_JPEG * noise.value } : noise,
    gain,
    kernel: kernelPlan(kernel, true),
    confidence: confidence > SURE ? 1 : confidence,
  });
}

export const deblur: TaskDefinition = {
  summary: "Undo camera shake or defocus",
  example: {
    form: { image: "@shaken.jpg", kernel: "motion:15,30" },
    command: "shaken.jpg -o sharp.png --kernel motion:15,30",
  },
  playground: { done: "deblurred", samples: [{ label: "Shaken", image: "shaken.png" }] },
  options: ["kernel", "boundary"],
  problem: "deblur",
  draft: (request) => [solveStage("deblur", request)],
  async choose(request, diagnosis) {
    if (request.kernel) {
      return { stages: [solveStage("deblur", request, await noiseAndGain(request, diagnosis, JPEG_ERROR.blurred))] };
    }
    const stage = await blindDeblurStage(request, diagnosis), { noise, kernel, confidence = 1 } = stage;
    if (confidence === 1) return { stages: [stage] };
    const outcome = kernel!.matrix.flat().length === 1
      ? "No blur was found, so the picture is unchanged."
      : `The estimate of the blur is doubtful, so the result is ${
        Math.round(100 * confidence)
      }% of the way from the input to the deblurred picture.`;
    const warnings = [`${outcome} If you know the blur, send it as kernel.`];
    return { stages: confidence ? [stage] : [], facts: { noise, kernel }, warnings };
  },
};
