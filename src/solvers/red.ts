import type { Denoise, Prox, StepOperator } from "./types.ts";
import { distance, type Vector, zerosLike } from "./vector.ts";

/** Regularisation by denoising, in its fixed-point form x ← prox[τf](D(x)): at rest, τ∇f(x) + x − D(x) = 0. */
export function red(proxF: Prox, denoise: Denoise, tau: number): StepOperator {
  let z: Vector;
  return {
    async apply(x, out) {
      await denoise(x, z ??= zerosLike(x));
      await proxF(z, tau, out);
      return distance(x, out);
    },
  };
}
