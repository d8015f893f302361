import { z } from "zod";
import { compressionOf } from "../../diagnosis/compression.ts";
import type { Diagnosis } from "../../diagnosis/diagnosis.ts";
import { givenNoise, visibleNoiseOf } from "../../diagnosis/noise.ts";
import { isUnrolled } from "../../methods/method.ts";
import type { Stage } from "../../stages/kind.ts";
import { deblockStage, denoiseStage } from "../denoise.ts";
import { cleansAnyway, type Repair, type RepairRequest, roundedMeasure } from "./repair.ts";

export const noiseMeasure = z.object({ level: z.number().describe("Standard deviation, 0–255") });

async function stageFor(level: number, diagnosis: Diagnosis, request: RepairRequest): Promise<Stage> {
  const compression = request.sought.includes("compression") ? await compressionOf(diagnosis) : undefined;
  // A noise that was given and is fainter than the compression's error leaves that as the damage to mend.
  if (givenNoise(request.options) && compression && isUnrolled(request.method) && level < compression.luma / 7) {
    return deblockStage(request, compression);
  }
  return (await denoiseStage(request, diagnosis))!;
}

export const noiseRepair: Repair<z.infer<typeof noiseMeasure>> = {
  auto: true,
  async find(diagnosis, request) {
    const level = givenNoise(request.options)?.value ?? await visibleNoiseOf(diagnosis) / diagnosis.gain;
    if (!level) return undefined;
    return {
      measure: { level: roundedMeasure(level) },
      mend: async (stages) =>
        cleansAnyway(stages, request) ? stages : [...stages, await stageFor(level, diagnosis, request)],
    };
  },
};
