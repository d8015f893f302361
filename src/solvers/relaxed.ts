import { demand } from "./checks.ts";
import { mixing } from "./mixing.ts";
import type { Iteration, StepOperator } from "./types.ts";
import type { Vector } from "./vector.ts";

/** u ← u + ρ(Tu − u), in place. Over `primalDual` this is PPP, which converges for 0 < ρ < 2. */
export async function* relaxed(T: StepOperator, u: Vector, rho: number): Iteration {
  demand(rho > 0 && rho <= 2, "rho", "above 0 and at most 2", rho);
  for (const mix = mixing(T, u);;) {
    const residual = await mix(u, 1 - rho);
    yield { x: T.solution?.(u) ?? u, residual, restarts: 0 };
  }
}
