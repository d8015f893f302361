import type { DataTerm } from "../operators/data_term.ts";
import type { FusedStep } from "../solvers/mixing.ts";
import type { Steps } from "../solvers/primal_dual.ts";
import { zerosLike } from "../solvers/vector.ts";
import { kernelsFor } from "../solvers/workspace.ts";

/**
 * The `mix` of the primal-dual step for λf + β × total variation, where f's operator is a mask. It crosses memory once,
 * where the step made of its parts does so a dozen times.
 */
export function variationSweep(data: DataTerm, lambda: number, beta: number, steps: Steps): FusedStep["mix"] {
  const { shape: { width, height, channels }, b, seen } = data;
  if (!seen) return undefined;
  const rows = zerosLike(b, 4 * channels * (width + 8));
  return (u, other, weight) => {
    const simd = kernelsFor(u, other, b, seen, rows), { tau, s } = steps;
    if (!simd) return undefined;
    simd.setSweep(b.byteOffset, seen.byteOffset, width, height, tau, s, tau * lambda / (1 + tau * lambda), beta);
    return Math.sqrt(Math.max(0, simd.sweep(u.byteOffset, other.byteOffset, weight, channels, rows.byteOffset)));
  };
}
