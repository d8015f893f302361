import { ReanchorError } from "../errors.ts";
import { demand, isCount } from "./checks.ts";
import type { Iterate, Iteration } from "./types.ts";

/** An iterate with its number, from 1. Here `residual` is divided by √(length of x). */
export interface Step extends Iterate {
  iteration: number;
}

export interface DriveOptions {
  /** The most steps. */
  iterations: number;
  /**
   * Stop once the residual is under this.
   * @default 0, never
   */
  tolerance?: number;
  /** Stop with the iterate so far once `Date.now()` passes this. */
  deadline?: number;
  signal?: AbortSignal;
  /** Awaited after each step. */
  onStep?(step: Step): void | Promise<void>;
}

export interface Outcome extends Step {
  stop: "tolerance" | "iterations" | "time";
}

/**
 * Runs an iteration until it is to stop.
 *
 * @throws The signal's reason when aborted; `ReanchorError` with the code `diverged` when the residual overflows.
 * @example
 * ```ts
 * import { drive, picard } from "reanchor/solvers";
 *
 * const cosine = picard({
 *   apply(u, out) {
 *     out[0] = Math.cos(u[0]);
 *     return Math.abs(out[0] - u[0]);
 *   },
 * }, Float64Array.of(1));
 * const { x, stop } = await drive(cosine, { iterations: 100, tolerance: 1e-9 });
 * console.log(x[0].toFixed(6), stop); // 0.739085 tolerance
 * ```
 */
export async function drive(iteration: Iteration, options: DriveOptions): Promise<Outcome> {
  const { iterations, tolerance = 0, deadline = Infinity, signal, onStep } = options;
  demand(isCount(iterations), "iterations", "a whole number of at least 1", iterations);
  demand(tolerance >= 0, "tolerance", "at least 0", tolerance);
  signal?.throwIfAborted();
  let count = 0;
  for await (const iterate of iteration) {
    const step = { ...iterate, iteration: ++count, residual: iterate.residual / Math.sqrt(iterate.x.length) };
    // Far under float32's largest number, so that no infinity has yet entered the iterate.
    if (!(step.residual < 1e30)) {
      throw new ReanchorError("diverged", `The solver diverged at step ${count}. Use a smaller tau or lambda.`);
    }
    await onStep?.(step);
    signal?.throwIfAborted();
    if (step.residual < tolerance) return { ...step, stop: "tolerance" };
    if (count >= iterations) return { ...step, stop: "iterations" };
    if (Date.now() > deadline) return { ...step, stop: "time" };
  }
  throw new TypeError(`Cannot drive an iteration that ends by itself; it ended after ${count} steps.`);
}
