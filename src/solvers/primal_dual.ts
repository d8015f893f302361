import { ReanchorError } from "../errors.ts";
import { demand } from "./checks.ts";
import type { LinearOperator, Prox, StepOperator } from "./types.ts";
import { combine, distance, type Vector, zerosLike } from "./vector.ts";
import { kernelsFor } from "./workspace.ts";

/** min f(x) + g(Kx). */
export interface SaddleProblem {
  proxF: Prox;
  /** The prox of g's conjugate. `conjugate` makes it from g's own. */
  proxGStar: Prox;
  /** @default the identity */
  K?: LinearOperator;
}

/** The primal and dual step sizes. T reads them at each step, and rebalancing writes them. */
export interface Steps {
  tau: number;
  s: number;
}

/** @throws `ReanchorError` unless τ and s are positive and τs‖K‖² ≤ 1, without which M is no norm. */
export function checkSteps({ tau, s }: Steps, norm: number): void {
  const product = tau * s * norm ** 2;
  if (tau > 0 && s > 0 && product <= 1 + 1e-6) return;
  const rule = `tau and s must be positive with tau·s·‖K‖² at most 1, and here ‖K‖² is ${+(norm ** 2).toPrecision(6)}`;
  throw new ReanchorError("invalid-option", `${rule}; got tau=${tau}, s=${s}: ${+product.toPrecision(7)}.`, "tau");
}

/**
 * The step on u = (x, y), stored one after the other:
 * T(x, y) = (d, p), d = prox[τf](x − τK*y), p = prox[s g*](y + sK(2d − x)).
 * It is firmly nonexpansive in ‖u‖²_M = ‖x‖²/τ − 2⟨Kx, y⟩ + ‖y‖²/s.
 *
 * @throws As `checkSteps` does.
 */
export function primalDual({ proxF, proxGStar, K }: SaddleProblem, steps: Steps): Required<StepOperator> {
  checkSteps(steps, K?.norm ?? 1);
  const primal = (u: Vector): Vector => u.subarray(0, K?.inputs ?? u.length / 2);
  const dual = (u: Vector): Vector => u.subarray(K?.inputs ?? u.length / 2);
  let w: Vector, v: Vector;
  const forward = (x: Vector): Vector => K ? (K.apply(x, v), v) : x;
  const back = (y: Vector): Vector => K ? (K.adjoint(y, w), w) : y;

  return {
    solution: primal,
    async apply(u, out) {
      const fits = K ? u.length === K.inputs + K.outputs : u.length % 2 === 0;
      demand(fits, "u", "as long as x and y together, as withZeroDual makes it", u.length);
      const [{ tau, s }, x, y, d, p] = [steps, primal(u), dual(u), primal(out), dual(out)];
      w ??= zerosLike(x);
      v ??= K ? zerosLike(y) : w;
      await proxF(combine(w, 1, x, -tau, back(y)), tau, d);
      await proxGStar(combine(v, 1, y, s, forward(combine(w, 2, d, -1, x))), s, p);
      const primalPart = subtract(w, x, d) / tau;
      return Math.sqrt(Math.max(0, primalPart + dualPart(forward(w), y, p, s)));
    },
    // √(τ/s) moves halfway, on a log scale, to the ratio of the distances that x and y have travelled.
    rebalance(u, anchor) {
      const ratio = distance(primal(u), primal(anchor)) / distance(dual(u), dual(anchor));
      if (!(ratio > 0 && ratio < Infinity)) return;
      const factor = Math.min(10, Math.max(0.1, Math.sqrt(ratio / Math.sqrt(steps.tau / steps.s))));
      steps.tau *= factor;
      steps.s /= factor;
    },
  };
}

/** Writes x − d, and returns its squared length. */
function subtract(out: Vector, x: Vector, d: Vector): number {
  const simd = kernelsFor(out, x, d);
  if (simd) return simd.subtract(out.byteOffset, x.byteOffset, d.byteOffset, out.length);
  let sum = 0;
  for (let i = 0, n = out.length; i < n; i++) {
    out[i] = x[i] - d[i];
    sum += out[i] * out[i];
  }
  return sum;
}

/** ‖y − p‖²/s − 2⟨Kx, y − p⟩ */
function dualPart(Kx: Vector, y: Vector, p: Vector, s: number): number {
  const simd = kernelsFor(Kx, y, p);
  if (simd) return simd.dualPart(Kx.byteOffset, y.byteOffset, p.byteOffset, 1 / s, y.length);
  let sum = 0;
  for (let i = 0, n = y.length, inverse = 1 / s; i < n; i++) {
    const change = y[i] - p[i];
    sum += change * (change * inverse - 2 * Kx[i]);
  }
  return sum;
}

/** The state (x, 0) for `primalDual` with this K. */
export function withZeroDual(x: Vector, K?: LinearOperator): Vector {
  const u = zerosLike(x, x.length + (K?.outputs ?? x.length));
  u.set(x);
  return u;
}
