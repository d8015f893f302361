import type { Iteration, StepOperator } from "./types.ts";
import { type Vector, zerosLike } from "./vector.ts";

/** u ← Tu. Over `primalDual` this is Chambolle–Pock. `u` is taken over as working memory. */
export async function* picard(T: StepOperator, u: Vector): Iteration {
  for (let Tu = zerosLike(u);;) {
    const residual = await T.apply(u, Tu);
    [u, Tu] = [Tu, u];
    yield { x: T.solution?.(u) ?? u, residual, restarts: 0 };
  }
}
