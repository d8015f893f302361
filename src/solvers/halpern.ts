import { demand, isCount } from "./checks.ts";
import { mixing } from "./mixing.ts";
import { adaptiveRestart } from "./restart.ts";
import type { Iteration, StepOperator } from "./types.ts";
import { combine, copyLike, type Vector } from "./vector.ts";

export interface HalpernOptions {
  /**
   * The point a that every step is drawn toward. It is copied.
   * @default the start
   */
  anchor?: Vector;
  /**
   * c in the anchor's weight μ = c/(k + 2), with k counted from 0 at each restart; or μ itself for each step of the run.
   * @default 1
   */
  mu?: number | ((step: number) => number);
  /**
   * Move the anchor to the iterate every so many steps; or, when the residual suggests it, take one plain step u ← Tu,
   * move the anchor there, and let T rebalance. Never by default.
   */
  restart?: number | "adaptive";
  /**
   * ρ, from 1 to 2, to iterate I + ρ(T − I) in place of T. That is still nonexpansive if T is firmly so, and takes up to
   * ρ times fewer steps.
   * @default 1
   */
  reflection?: number;
}

/** Rebalancing changes the norm, so convergence holds only because it ends. */
const MOST_REBALANCES = 64;

/**
 * u ← μa + (1 − μ)Tu, in place. Over `primalDual` this is HPPP: without restarts it tends to the solution
 * nearest the anchor, and from its own anchor with `mu` 1, ‖u − Tu‖ ≤ 2‖u⁰ − u*‖/(k + 1).
 */
export async function* halpern(T: StepOperator, u: Vector, options: HalpernOptions = {}): Iteration {
  const { anchor = u, mu = 1, restart = Infinity, reflection = 1 } = options;
  demand(anchor.length === u.length, "anchor", `as long as the state, ${u.length}`, anchor.length);
  demand(typeof mu === "function" || mu >= 0 && mu <= 2, "mu", "a number from 0 to 2, or a function", mu);
  const periodic = restart === Infinity || isCount(restart);
  demand(periodic || restart === "adaptive", "restart", `a whole number of at least 1, or "adaptive"`, restart);
  demand(reflection >= 1 && reflection <= 2, "reflection", "a number from 1 to 2", reflection);
  const [a, mix] = [copyLike(u, anchor), mixing(T, u)];
  const due = restart === "adaptive" ? adaptiveRestart() : undefined;
  for (let step = 0, k = 0, restarts = 0, plain = false;; step++) {
    const weight = plain ? 0 : typeof mu === "number" ? mu / (k + 2) : mu(step), reflected = reflection > 1 && !plain;
    const residual: number = await (reflected ? mix(u, 1 - reflection) : mix(a, weight));
    if (reflected) combine(u, weight, a, 1 - weight, u);
    yield { x: T.solution?.(u) ?? u, residual, restarts };
    if (++k === restart || plain) {
      if (++restarts <= MOST_REBALANCES && plain) T.rebalance?.(u, a);
      a.set(u);
      [k, plain] = [0, false];
    } else if (due) plain = due(residual, k);
  }
}
