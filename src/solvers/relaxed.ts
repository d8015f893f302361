import type { Iteration, StepOperator } from "./types.ts";
import { combine, type Vector, zerosLike } from "./vector.ts";

/** u ← u + ρ(Tu − u), in place. Over `primalDual` this is PPP, which converges for 0 < ρ < 2. */
export async function* relaxed(T: StepOperator, u: Vector, rho: number): Iteration {
  for (const Tu = zerosLike(u);;) {
    const residual = await T.apply(u, Tu);
    combine(u, 1 - rho, u, rho, Tu);
    yield { x: T.solution?.(u) ?? u, residual, restarts: 0 };
  }
}
