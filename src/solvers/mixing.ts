import type { StepOperator } from "./types.ts";
import { combine, type Vector, zerosLike } from "./vector.ts";

export interface FusedStep extends StepOperator {
  /**
   * A faster way to u ← weight·other + (1 − weight)·Tu, in place, which returns ‖u − Tu‖. If it returns nothing it has
   * changed nothing, and `apply` is used.
   */
  mix?(u: Vector, other: Vector, weight: number): number | undefined;
}

/** Gives the update u ← weight·other + (1 − weight)·Tu, in place, which returns ‖u − Tu‖. `other` may be `u`. */
export function mixing(T: FusedStep, u: Vector): (other: Vector, weight: number) => Promise<number> {
  let Tu: Vector;
  return async (other, weight) => {
    const fused = T.mix?.(u, other, weight);
    if (fused !== undefined) return fused;
    const residual = await T.apply(u, Tu ??= zerosLike(u));
    combine(u, weight, other, 1 - weight, Tu);
    return residual;
  };
}
