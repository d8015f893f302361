import { conjugate } from "./conjugate.ts";
import { primalDual, type Steps } from "./primal_dual.ts";
import type { Denoise, Prox, StepOperator } from "./types.ts";

/**
 * The primal-dual step with K = I, whose dual prox is s·R(v/s) for the denoiser's residual R = I − D.
 * Under `relaxed` it is GraRED-P³, and under `halpern` GraRED-HP³.
 *
 * It never rebalances: a denoiser stands for prox[g/s] at one s, so another s would be another problem.
 */
export function grared(proxF: Prox, denoise: Denoise, steps: Steps): StepOperator {
  const { apply, solution } = primalDual({ proxF, proxGStar: conjugate((v, _, out) => denoise(v, out)) }, steps);
  return { apply, solution };
}
