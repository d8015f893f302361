import type { Vector } from "./vector.ts";

/** A linear map K from `inputs` numbers to `outputs` numbers. `out` is never the argument. */
export interface LinearOperator {
  readonly inputs: number;
  readonly outputs: number;
  /** ‖K‖, or a bound on it. */
  readonly norm: number;
  apply(x: Vector, out: Vector): void;
  adjoint(y: Vector, out: Vector): void;
}

/** Writes argmin step·h(x) + ½‖x − v‖² to `out`, which is never `v`. */
export type Prox = (v: Vector, step: number, out: Vector) => void | Promise<void>;

/** Writes a denoised `v` to `out`, which is never `v`. */
export type Denoise = (v: Vector, out: Vector) => void | Promise<void>;

/** Writes ∇f(x) to `out`, which is never `x`. */
export type Gradient = (x: Vector, out: Vector) => void;

/** One step T of an algorithm, on its whole state u. Picard, relaxed and Halpern iterations run any such T. */
export interface StepOperator {
  /** Writes Tu to `out`, and returns ‖u − Tu‖ in the norm in which T is nonexpansive. */
  apply(u: Vector, out: Vector): number | Promise<number>;
  /** The answer x that goes with the state, as a view. By default it is the state itself. */
  solution?(u: Vector): Vector;
  /** Retunes the step sizes at an adaptive restart, from the way that the state has come since the last one. */
  rebalance?(u: Vector, anchor: Vector): void;
}

/** Where an iteration stands after a step. `x` is a view, which the next step overwrites. */
export interface Iterate {
  x: Vector;
  /** ‖u − Tu‖ before the step. */
  residual: number;
  restarts: number;
}

/** An algorithm never ends by itself; `drive` stops it. */
export type Iteration = AsyncIterable<Iterate>;
