import type { Case } from "./cases.ts";
import { PROBLEMS } from "../../src/restore/methods/inverse_problems.ts";
import { iterative } from "../../src/restore/methods/iterative.ts";
import { chooseMethod, modelFor } from "../../src/restore/methods/method.ts";
import { weightsFor } from "../../src/restore/methods/weights.ts";
import type { Options } from "../../src/restore/options/schema.ts";
import type { Toolkit } from "../../src/restore/toolkit.ts";
import { drive } from "../../src/solvers/driver.ts";
import type { Vector } from "../../src/solvers/vector.ts";

export interface Trial {
  psnr: number;
  residual: number;
  steps: number;
  /** One value a step. */
  curves: { psnr: number[]; residual: number[] };
}

/** Of x clipped to 0..1. */
export function psnr(x: Vector, truth: Vector): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += (Math.min(1, Math.max(0, x[i])) - truth[i]) ** 2;
  return -10 * Math.log10(sum / x.length);
}

/** Runs the service's own solver on a whole picture, where every iterate can be compared with the truth. */
export async function trial(problem: Case, options: Options, { catalogue, workspace }: Toolkit): Promise<Trial> {
  const { truth } = problem, method = chooseMethod(options), model = modelFor(method, catalogue);
  const { zeros, close } = await workspace(20 * truth.data.length);
  try {
    const data = problem.data(zeros);
    const fixedStrength = model?.manifest.noise === "none" ? model.manifest.level : undefined;
    const weights = weightsFor(method, {
      ...problem,
      defaults: PROBLEMS[problem.task].weights,
      certified: model?.certified,
      channels: truth.channels,
      norm: data.A.norm,
      fixedStrength,
    });
    const attempt = await iterative(data, method, weights, model),
      curves: Trial["curves"] = { psnr: [], residual: [] };
    const { x, residual, iteration } = await drive(attempt.iteration, {
      ...attempt,
      onStep(step) {
        curves.residual.push(step.residual);
        curves.psnr.push(psnr(step.x, truth.data));
      },
    });
    return { psnr: psnr(x, truth.data), residual, steps: iteration, curves };
  } finally {
    close();
  }
}
