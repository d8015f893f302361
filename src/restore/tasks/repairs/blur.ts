import { z } from "zod";
import { isRound, radiusOf } from "../../../estimate/blur/defocus.ts";
import { kernelOf } from "../../methods/kernel.ts";
import { blindDeblurStage } from "../deblur.ts";
import { type Repair, roundedMeasure } from "./repair.ts";

export const blurMeasure = z.object({
  radius: z.number().describe("The root mean square distance of the kernel's weight from its centre, in pixels"),
  kind: z.enum(["shake", "defocus"]),
});

export const blurRepair: Repair<z.infer<typeof blurMeasure>> = {
  auto: true,
  async find(diagnosis, request) {
    const stage = await blindDeblurStage(request, diagnosis, true), kernel = kernelOf(stage.kernel!);
    if (stage.confidence !== 1) return undefined;
    const measure = { radius: roundedMeasure(radiusOf(kernel)), kind: isRound(kernel) ? "defocus" : "shake" } as const;
    return { measure, mend: (stages) => [...stages, stage] };
  },
};
