import type { Shape } from "../image/planes.ts";
import { gradient } from "../operators/gradient.ts";
import { primalDual, withZeroDual } from "../solvers/primal_dual.ts";
import type { Prox } from "../solvers/types.ts";
import { combine, type Vector, zerosLike } from "../solvers/vector.ts";
import { kernelsFor } from "../solvers/workspace.ts";
import type { Denoiser } from "./denoiser.ts";

/**
 * The dual prox of β × isotropic total variation, whatever the step: at each pixel, the differences of all channels
 * are projected together onto the ball of radius β.
 */
export function projectOntoBall({ width, height, channels }: Shape, beta: number): Prox {
  const area = width * height, end = 2 * channels * area;
  return (v, _, out) => {
    const simd = kernelsFor(out, v);
    if (simd) return simd.project(out.byteOffset, v.byteOffset, area, 2 * channels, beta);
    for (let i = 0; i < area; i++) {
      let sum = 0;
      for (let at = i; at < end; at += area) sum += v[at] * v[at];
      const shrink = beta / Math.max(beta, Math.sqrt(sum));
      for (let at = i; at < end; at += area) out[at] = shrink * v[at];
    }
  };
}

/** The β that best removes white noise of this level (0–255) when λ is 1. */
export function denoisingBeta(noise: number, channels: number): number {
  return (channels === 1 ? 1.15 : 1.6) * (noise / 255) ** 1.2;
}

export const INNER_STEPS = 12;

/** Total variation's own prox as a denoiser, for solvers that take no K: a few steps, from the last call's dual. */
export function totalVariationDenoiser(shape: Shape): Denoiser {
  const K = gradient(shape), steps = { tau: 0.2, s: 1 / (0.2 * K.norm ** 2) };
  let u: Vector, Tu: Vector;
  return async (v, strength, out) => {
    const proxF: Prox = (w, tau, d) => void combine(d, 1 / (1 + tau), w, tau / (1 + tau), v);
    const proxGStar = projectOntoBall(shape, denoisingBeta(strength, shape.channels));
    const T = primalDual({ proxF, proxGStar, K }, steps);
    u ??= withZeroDual(v, K);
    Tu ??= zerosLike(u);
    // The x that goes with the dual so far.
    K.adjoint(u.subarray(v.length), out);
    combine(T.solution(u), 1, v, -1, out);
    for (let step = 0; step < INNER_STEPS; step++) {
      await T.apply(u, Tu);
      [u, Tu] = [Tu, u];
    }
    out.set(T.solution(u));
  };
}
