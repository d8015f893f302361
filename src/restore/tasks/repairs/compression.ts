import { z } from "zod";
import { type Compression, qualityOfStep } from "../../../estimate/compression.ts";
import { compressionOf } from "../../diagnosis/compression.ts";
import type { Diagnosis } from "../../diagnosis/diagnosis.ts";
import { givenNoise, VISIBLE_STEP } from "../../diagnosis/noise.ts";
import { isUnrolled } from "../../methods/method.ts";
import type { Stage } from "../../stages/kind.ts";
import { deblockStage, denoiseStage } from "../denoise.ts";
import { cleansAnyway, type Repair, type RepairRequest, roundedMeasure } from "./repair.ts";

export const compressionMeasure = z.object({
  step: z.number().describe("The mean quantisation step of luma's low frequencies"),
  quality: z.int().describe("The JPEG quality that is as coarse"),
});

/** Faint noise that came through the compression goes with it, unless noise is ruled out. */
async function stageFor(compression: Compression, diagnosis: Diagnosis, request: RepairRequest): Promise<Stage> {
  const { options, method, sought } = request;
  if (isUnrolled(method) && (givenNoise(options) || !sought.includes("noise"))) {
    return deblockStage(request, compression);
  }
  return (await denoiseStage({ ...request, options: { ...options, noise: undefined } }, diagnosis))!;
}

export const compressionRepair: Repair<z.infer<typeof compressionMeasure>> = {
  auto: true,
  async find(diagnosis, request) {
    const compression = await compressionOf(diagnosis);
    if (!compression || compression.luma < VISIBLE_STEP) return undefined;
    return {
      measure: { step: roundedMeasure(compression.luma), quality: qualityOfStep(compression.luma) },
      mend: async (stages) =>
        cleansAnyway(stages, request) ? stages : [...stages, await stageFor(compression, diagnosis, request)],
    };
  },
};
