import { z } from "zod";
import { ReanchorError } from "../../../errors.ts";
import { isRound, radiusOf } from "../../../estimate/blur/defocus.ts";
import { visibleNoiseOf } from "../../diagnosis/noise.ts";
import { kernelOf } from "../../methods/kernel.ts";
import { tiled } from "../../plan.ts";
import type { Stage } from "../../stages/kind.ts";
import type { SolveStage } from "../../stages/solve/stage.ts";
import type { Toolkit } from "../../toolkit.ts";
import { blindDeblurStage } from "../deblur.ts";
import { type Repair, roundedMeasure } from "./repair.ts";

export const blurMeasure = z.object({
  radius: z.number().describe("The root mean square distance of the kernel's weight from its centre, in pixels"),
  kind: z.enum(["shake", "defocus"]),
});

/** A real blur is never quite its kernel. The solver allows for an error of at least this (0–255), or it adds grit. */
const KERNEL_ERROR = 1.5;

function fitsTiles(stage: SolveStage, toolkit: Toolkit): boolean {
  try {
    tiled([stage], stage.layout, toolkit);
    return true;
  } catch (error) {
    if (error instanceof ReanchorError && error.field === "kernel") return false;
    throw error;
  }
}

export const blurRepair: Repair<z.infer<typeof blurMeasure>> = {
  auto: true,
  async find(diagnosis, request) {
    const stage = await blindDeblurStage(request, diagnosis, true), kernel = kernelOf(stage.kernel!);
    if (kernel.data.length === 1) return undefined;
    const measure = { radius: roundedMeasure(radiusOf(kernel)), kind: isRound(kernel) ? "defocus" : "shake" } as const;
    if (stage.confidence !== 1) {
      return {
        measure,
        warnings: ["The picture is blurred, but no kernel that can be trusted was found, so the blur was left."],
      };
    }
    if (!fitsTiles({ ...stage, easing: { noise: 0 } }, request.toolkit)) {
      return { measure, warnings: ["The blur is too long for the limit on a tile's size, so it was left."] };
    }
    async function mend(stages: Stage[]): Promise<Stage[]> {
      const noise = Math.max(stage.noise.value, await visibleNoiseOf(diagnosis) / diagnosis.gain);
      const allowed = { ...stage.noise, value: Math.max(stage.noise.value, KERNEL_ERROR / diagnosis.gain) };
      const eased: SolveStage = { ...stage, noise: stage.noise.estimated ? allowed : stage.noise, easing: { noise } };
      return [...stages, eased];
    }
    return { measure, mend };
  },
};
