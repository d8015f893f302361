import type { Denoise, Prox, StepOperator } from "./types.ts";
import { combine, distance, type Vector, zerosLike } from "./vector.ts";

/**
 * ADMM: x = prox[τf](z + y), y ← y + z − x, z ← D(x − y). The state is (z, y), from `withZeroDual`.
 * Entering the cycle at the prox makes its x that of `pnpDrs` from the same start.
 */
export function pnpAdmm(proxF: Prox, denoise: Denoise, tau: number): StepOperator {
  let x: Vector, v: Vector;
  return {
    solution: () => x,
    async apply(u, out) {
      const n = u.length / 2;
      const [z, y, nextZ, nextY] = [u.subarray(0, n), u.subarray(n), out.subarray(0, n), out.subarray(n)];
      x ??= zerosLike(z);
      v ??= zerosLike(z);
      await proxF(combine(v, 1, z, 1, y), tau, x);
      combine(nextY, 1, v, -1, x);
      await denoise(combine(v, 1, x, -1, nextY), nextZ);
      return distance(x, nextZ);
    },
  };
}
