import type { Denoise, Gradient, StepOperator } from "./types.ts";
import { combine, distance, type Vector, zerosLike } from "./vector.ts";

/**
 * Proximal gradient: x ← D_α(x − τ∇f(x)), with D_α = αD + (1 − α)I.
 * It is stable for τ under 2 over ∇f's Lipschitz constant.
 */
export function pnpPgd(gradient: Gradient, denoise: Denoise, tau: number, alpha: number = 1): StepOperator {
  let v: Vector;
  return {
    async apply(x, out) {
      gradient(x, v ??= zerosLike(x));
      await denoise(combine(v, 1, x, -tau, v), out);
      return distance(x, combine(out, alpha, out, 1 - alpha, v));
    },
  };
}
