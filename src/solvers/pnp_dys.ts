import type { Denoise, Prox, StepOperator } from "./types.ts";
import { distance, type Vector, zerosLike } from "./vector.ts";

/**
 * Davis–Yin splitting of f, the box [low, high], and the smooth term whose gradient is R = I − D:
 * d = prox[τf](w), x = clip(2d − w − R(d)), w ← w + x − d. The state is w.
 */
export function pnpDys(proxF: Prox, denoise: Denoise, tau: number, [low, high]: [number, number]): StepOperator {
  let d: Vector, x: Vector;
  return {
    solution: () => x,
    async apply(w, out) {
      d ??= zerosLike(w);
      x ??= zerosLike(w);
      await proxF(w, tau, d);
      await denoise(d, x);
      for (let i = 0; i < w.length; i++) {
        x[i] = Math.min(high, Math.max(low, d[i] - w[i] + x[i]));
        out[i] = w[i] + x[i] - d[i];
      }
      return distance(x, d);
    },
  };
}
