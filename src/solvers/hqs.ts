import type { Denoise, Prox, StepOperator } from "./types.ts";
import { distance, type Vector, zerosLike } from "./vector.ts";

/** Half-quadratic splitting: x ← Dₖ(prox[τₖf](x)), where `stage` gives step k's τ and denoiser. */
export function hqs(proxF: Prox, stage: (k: number) => { tau: number; denoise: Denoise }): StepOperator {
  let d: Vector, k = 0;
  return {
    async apply(x, out) {
      const { tau, denoise } = stage(k++);
      await proxF(x, tau, d ??= zerosLike(x));
      await denoise(d, out);
      return distance(x, out);
    },
  };
}
