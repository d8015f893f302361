/**
 * Splitting solvers on typed arrays, for any problem with a prox and a linear operator.
 *
 * An algorithm is a step T (`primalDual`, `grared`, `pnpAdmm`, …), an iteration over it (`picard`, `relaxed`,
 * `halpern`), and `drive`, which runs and stops it.
 *
 * @module
 */
export { ReanchorError } from "../errors.ts";
export { conjugate } from "./conjugate.ts";
export { drive, type DriveOptions, type Outcome, type Step } from "./driver.ts";
export { grared } from "./grared.ts";
export { halpern, type HalpernOptions } from "./halpern.ts";
export { hqs } from "./hqs.ts";
export { picard } from "./picard.ts";
export { pnpAdmm } from "./pnp_admm.ts";
export { pnpDrs } from "./pnp_drs.ts";
export { pnpDys } from "./pnp_dys.ts";
export { pnpPgd } from "./pnp_pgd.ts";
export { primalDual, type SaddleProblem, type Steps, withZeroDual } from "./primal_dual.ts";
export { red } from "./red.ts";
export { redPro } from "./red_pro.ts";
export { relaxed } from "./relaxed.ts";
export { rrp, type RrpOptions } from "./rrp.ts";
export type { Denoise, Gradient, Iterate, Iteration, LinearOperator, Prox, StepOperator } from "./types.ts";
export type { Vector } from "./vector.ts";
