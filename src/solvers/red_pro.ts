import type { Denoise, Gradient, StepOperator } from "./types.ts";
import { combine, distance, type Vector, zerosLike } from "./vector.ts";

/**
 * RED-PRO, min f over the denoiser's fixed points, by hybrid steepest descent:
 * x ← D_α(x − τₖ∇f(x)), with D_α = αD + (1 − α)I and τₖ = τ/k^0.1.
 */
export function redPro(gradient: Gradient, denoise: Denoise, tau: number, alpha: number): StepOperator {
  let v: Vector, k = 0;
  return {
    async apply(x, out) {
      gradient(x, v ??= zerosLike(x));
      await denoise(combine(v, 1, x, -tau / (++k) ** 0.1, v), out);
      return distance(x, combine(out, alpha, out, 1 - alpha, v));
    },
  };
}
