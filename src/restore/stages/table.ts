import { fillKind } from "./fill/kind.ts";
import type { StageKind } from "./kind.ts";
import { solveKind } from "./solve/kind.ts";
import { toneKind } from "./tone.ts";
import { upscaleKind } from "./upscale/kind.ts";

/** Every kind of stage, by the name that a plan gives as `kind`. */
export const STAGES: Record<string, StageKind> = {
  fill: fillKind,
  solve: solveKind,
  tone: toneKind,
  upscale: upscaleKind,
};
