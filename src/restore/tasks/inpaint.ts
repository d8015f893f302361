import { ReanchorError } from "../../errors.ts";
import { namedModel } from "../../priors/catalogue.ts";
import type { Diagnosis } from "../diagnosis/diagnosis.ts";
import { givenNoise } from "../diagnosis/noise.ts";
import { isUnrolled } from "../methods/method.ts";
import type { FillStage } from "../stages/fill/kind.ts";
import { holeMapOf } from "../stages/fill/prefill.ts";
import type { SolveStage } from "../stages/solve/stage.ts";
import type { TaskDefinition, TaskRequest } from "./definition.ts";
import { noiseAndGain, solveStage } from "./solve_stage.ts";

/** Warns of a mask that is probably not what was meant. @throws {ReanchorError} `invalid-mask` when it covers all. */
function checkHoles(share: number, mask: boolean): string[] {
  if (share === 1) {
    const cause = mask ? "The mask covers every pixel" : "No pixel of the image is opaque, and there is no mask";
    const advice = "In a mask white is filled and black is kept; invert=true swaps them.";
    throw new ReanchorError("invalid-mask", `${cause}, so nothing is left to fill from. ${advice}`, "mask");
  }
  if (share === 0) {
    return [`${mask ? "The mask is empty" : "There is no mask and no pixel is transparent"}, so nothing was filled.`];
  }
  if (!mask || share <= 0.9) return [];
  return [`The mask fills ${Math.floor(100 * share)}% of the picture. If you meant to keep that part, switch invert.`];
}

/** Holes that are too wide for the net get texture, unless the request asks for the faithful fill or for a solver's own result. */
function draftFill(request: TaskRequest, measured?: Partial<SolveStage>): FillStage {
  const { model, detail = isUnrolled(request.method) ? "natural" : "faithful" } = request.options;
  if (model) namedModel(request.toolkit.catalogue.inpainters, model, "inpainter");
  const stage = solveStage("inpaint", request, measured);
  return { ...stage, kind: "fill", keepKnown: true, inpainter: model, searchesPatches: detail === "natural" };
}

/** The stage that fills the holes of a diagnosis, and keeps every other pixel. */
export async function fillStage(request: TaskRequest, diagnosis: Diagnosis): Promise<FillStage> {
  return draftFill(request, await noiseAndGain(request, diagnosis));
}

export const inpaint: TaskDefinition = {
  summary: "Remove objects and scratches",
  example: {
    form: { image: "@old.png", mask: "@scratches.png" },
    command: "old.png --mask scratches.png -o mended.png",
  },
  playground: {
    done: "inpainted",
    samples: [{ label: "Scratched", image: "scratched.png", mask: "scratches.png" }, {
      label: "Stamped",
      image: "stamped.jpg",
      mask: "stamp.png",
    }],
  },
  options: ["mask", "invert", "start", "detail", "model"],
  problem: "inpaint",
  draft: (request) => [draftFill(request)],
  async choose(request, diagnosis) {
    const { total, width, height } = await holeMapOf(diagnosis);
    const warnings = checkHoles(total / (width * height), Boolean(request.options.mask));
    const stage: FillStage = { ...await fillStage(request, diagnosis), keepKnown: !givenNoise(request.options)?.value };
    return { stages: [stage], warnings };
  },
};
