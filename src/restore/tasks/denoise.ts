import type { Compression } from "../../estimate/compression.ts";
import { compressionNoise, compressionOf } from "../diagnosis/compression.ts";
import type { Diagnosis } from "../diagnosis/diagnosis.ts";
import { anyNoise, givenNoise, visibleNoiseOf } from "../diagnosis/noise.ts";
import { isUnrolled } from "../methods/method.ts";
import type { SolveStage } from "../stages/solve/stage.ts";
import type { TaskDefinition, TaskRequest } from "./definition.ts";
import { noiseAndGain, solveStage } from "./solve_stage.ts";

/** The stage for a picture whose only damage is compression. */
export function deblockStage(request: TaskRequest, compression: Compression): SolveStage {
  const noise = compressionNoise(compression, request.options.channels === "luma");
  return solveStage("denoise", request, { compression, noise });
}

/** The presets also remove noise that is not white, and have no stage for a clean picture. */
export async function denoiseStage(request: TaskRequest, diagnosis: Diagnosis): Promise<SolveStage | undefined> {
  const { options, method } = request;
  if (givenNoise(options) || !isUnrolled(method)) {
    return solveStage("denoise", request, await noiseAndGain(request, diagnosis));
  }
  const isNoisy = await visibleNoiseOf(diagnosis) > 0;
  const compression = isNoisy && diagnosis.jpeg || await compressionOf(diagnosis);
  if (compression && !isNoisy) return deblockStage(request, compression);
  const noise = await anyNoise(diagnosis, options.channels === "luma", diagnosis.jpeg ?? compression);
  return noise && solveStage("denoise", request, { noise, gain: diagnosis.gain });
}

export const denoise: TaskDefinition = {
  summary: "Remove noise and JPEG damage",
  example: { form: { image: "@noisy.jpg" }, command: "photos/ -o clean/ --format jpeg" },
  playground: { done: "denoised", samples: [{ label: "Noisy", image: "noisy.jpg" }] },
  options: [],
  problem: "denoise",
  draft: (request) => request.options.noise === 0 ? [] : [solveStage("denoise", request)],
  async choose(request, diagnosis) {
    if (request.options.noise === 0) return { stages: [] };
    const stage = await denoiseStage(request, diagnosis);
    const warning = "No noise was found, so the picture is unchanged. To denoise it anyway, give noise a number.";
    return stage
      ? { stages: [stage] }
      : { stages: [], facts: { noise: { value: 0, estimated: true } }, warnings: [warning] };
  },
};
