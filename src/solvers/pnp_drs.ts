import type { Denoise, Prox, StepOperator } from "./types.ts";
import { combine, distance, type Vector, zerosLike } from "./vector.ts";

/** Douglas–Rachford: x = prox[τf](w), w ← w + D(2x − w) − x. The state is w. */
export function pnpDrs(proxF: Prox, denoise: Denoise, tau: number): StepOperator {
  let x: Vector, v: Vector;
  return {
    solution: () => x,
    async apply(w, out) {
      x ??= zerosLike(w);
      v ??= zerosLike(w);
      await proxF(w, tau, x);
      await denoise(combine(v, 2, x, -1, w), out);
      return distance(w, combine(out, 1, w, 1, combine(out, 1, out, -1, x)));
    },
  };
}
