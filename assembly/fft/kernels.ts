// @ts-nocheck: AssemblyScript, which its own compiler checks
export { absorb, addKept, emit, keep, plan, rowsBack, rowsForward, transformColumns } from "./plane.ts";
export { holdSpectrum, reserveSplitting, splittingStep } from "./splitting.ts";
