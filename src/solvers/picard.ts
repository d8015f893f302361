import type { FusedStep } from "./mixing.ts";
import type { Iteration, StepOperator } from "./types.ts";
import { type Vector, zerosLike } from "./vector.ts";

/** u ← Tu. Over `primalDual` this is Chambolle–Pock. `u` is taken over as working memory. */
export async function* picard(T: StepOperator, u: Vector): Iteration {
  for (let Tu: Vector | undefined;;) {
    let residual = (T as FusedStep).mix?.(u, u, 0);
    if (residual === undefined) {
      residual = await T.apply(u, Tu ??= zerosLike(u));
      [u, Tu] = [Tu, u];
    }
    yield { x: T.solution?.(u) ?? u, residual, restarts: 0 };
  }
}
