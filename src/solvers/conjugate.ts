import type { Prox } from "./types.ts";
import { combine, type Vector, zerosLike } from "./vector.ts";

/** Moreau's identity: prox[s g*](v) = s·(v/s − prox[g/s](v/s)). */
export function conjugate(proxG: Prox): Prox {
  let scaled: Vector;
  return async (v, s, out) => {
    scaled ??= zerosLike(v);
    await proxG(combine(scaled, 1 / s, v, 0, v), 1 / s, out);
    combine(out, s, scaled, -s, out);
  };
}
