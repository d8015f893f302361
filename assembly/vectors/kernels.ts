// @ts-nocheck: AssemblyScript, which its own compiler checks
// The module has no data of its own: all of its memory is the caller's to lay vectors in.
export { combine, dualPart, maskedResidual, pull, subtract } from "./pointwise.ts";
export * from "./sweep.ts";
export * from "./variation.ts";
export * from "./copy.ts";
export * from "./filter.ts";
// The patch search is here so that it shares the solvers' memory, which never shrinks.
export * from "../patches/cells.ts";
export * from "../patches/patch_match.ts";
export * from "../patches/shifts.ts";
