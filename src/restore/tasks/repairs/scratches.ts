import { z } from "zod";
import { marksOf, withoutMarks } from "../../diagnosis/marks.ts";
import type { FillStage } from "../../stages/fill/kind.ts";
import { fillStage } from "../inpaint.ts";
import { type Repair, roundedMeasure } from "./repair.ts";

export const scratchesMeasure = z.object({
  share: z.number().describe("The share of the pixels that are marked, 0..1"),
});

/** Dust, hairs, scratches and cracks. Only on request, since a speck may belong to the picture. */
export const scratchesRepair: Repair<z.infer<typeof scratchesMeasure>> = {
  auto: false,
  async find(diagnosis, request) {
    const marks = await marksOf(diagnosis);
    if (!marks) return undefined;
    const after = withoutMarks(diagnosis, marks.holes);
    return {
      measure: { share: roundedMeasure(marks.share) },
      after,
      async mend(stages) {
        const fill: FillStage = { ...await fillStage(request, after), matchesGrain: true };
        return [...stages, fill];
      },
    };
  },
};
