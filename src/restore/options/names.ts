export const PRESETS = ["instant", "fast", "best", "converge"] as const;
export type Preset = (typeof PRESETS)[number];

export const ANCHORS = ["start", "observed", "adjoint", "denoised", "ones"] as const;

export const SOLVER_NAMES = [
  "cp",
  "ppp",
  "hppp",
  "restarted-hppp",
  "grared-p3",
  "grared-hp3",
  "pnp-admm",
  "pnp-drs",
  "pnp-pgd",
  "pnp-dys",
  "hqs",
  "red",
  "red-pro",
  "rrp",
] as const;
export type SolverName = (typeof SOLVER_NAMES)[number];

/** What enhance can mend, in the order in which it does. */
export const REPAIR_NAMES = [
  "scratches",
  "exposure",
  "colour",
  "blur",
  "noise",
  "compression",
] as const;
export type RepairName = (typeof REPAIR_NAMES)[number];

/** The words of the option `repair`, in the spelling of `REPAIR_NAMES`. */
export function repairWords(text: string): string[] {
  return text.toLowerCase().split(",").map((word) => word.trim().replace(/^color$/, "colour"));
}

/** Whether the option `repair` has marks looked for. They become holes, and come back as a mask. */
export function seeksMarks({ repair = "" }: { repair?: string }): boolean {
  return repairWords(repair).some((word) => word === "scratches" || word === "all");
}
