import type { WeightedSum } from "../../estimate/blur/local_fit.ts";
import type { Session } from "../../inference/session.ts";
import type { Iteration } from "../../solvers/types.ts";
import type { Vector } from "../../solvers/workspace.ts";

/** The reasons for which a solver stops, from the best to the worst. */
export const STOPS = ["schedule", "tolerance", "iterations", "time"] as const;
export const GUARANTEES = ["O(1/k)", "O(1/sqrt(k))", "converges", "none"] as const;
export type Guarantee = (typeof GUARANTEES)[number];

/** The residuals after one step. */
export type Residuals = { iteration: number; fixedPoint: number; data: number };

/** How the solver fared on one tile, or on several together. */
export interface Run {
  /** The number of input pixels that the run covers. */
  pixels: number;
  history: Residuals[];
  denoiserCalls: number;
  restarts: number;
  stop: (typeof STOPS)[number];
  guarantee: Guarantee;
  backend: string;
  /** Set if a lost GPU made the model move to the CPU. */
  gpuLost?: boolean;
  /** For a deblur that eases off: the share of the detail that its kernel leaves unexplained. */
  unexplained?: WeightedSum;
}

/** The part of a run that tells where its model ran, if it had one. */
export function ranOn(session?: Session): Pick<Run, "backend" | "gpuLost"> {
  return { backend: session?.backend ?? "none", ...session?.gpuLost && { gpuLost: true } };
}

/** Counts are the larger of the two. Residuals are root mean squares, in which a run that has ended stands still. */
export function merged(a: Run | undefined, b: Run | undefined): Run | undefined {
  if (!a || !b) return a ?? b;
  const pixels = a.pixels + b.pixels;
  const history = Array.from({ length: Math.max(a.history.length, b.history.length) }, (_, i) => {
    const [first, second] = [a, b].map((run) => run.history[Math.min(i, run.history.length - 1)]);
    const mean = (name: keyof Residuals): number =>
      Math.sqrt((a.pixels * first[name] ** 2 + b.pixels * second[name] ** 2) / pixels);
    return { iteration: i + 1, fixedPoint: mean("fixedPoint"), data: mean("data") };
  });
  return {
    ...b.gpuLost ? b : a,
    ...a.unexplained && b.unexplained && {
      unexplained: { sum: a.unexplained.sum + b.unexplained.sum, weight: a.unexplained.weight + b.unexplained.weight },
    },
    pixels,
    history,
    denoiserCalls: Math.max(a.denoiserCalls, b.denoiserCalls),
    restarts: Math.max(a.restarts, b.restarts),
    stop: STOPS[Math.max(STOPS.indexOf(a.stop), STOPS.indexOf(b.stop))],
  };
}

/** How one stage fared on one tile, or on several together. It has no run where no solver ran. */
export interface StageRun {
  run?: Run;
  milliseconds: number;
}

/** Merges the runs of two sets of tiles, stage by stage. */
export function mergedStages(a: StageRun[], b: StageRun[]): StageRun[] {
  if (!a.length || !b.length) return a.length ? a : b;
  return a.map(({ run, milliseconds }, i) => ({
    run: merged(run, b[i].run),
    milliseconds: milliseconds + b[i].milliseconds,
  }));
}

/** A method set up on one picture, ready for the driver. */
export interface SolverSetup {
  iteration: Iteration;
  iterations: number;
  tolerance: number;
  /** Whether its steps are a fixed sequence, which gives no usable picture until its end. */
  scheduled: boolean;
  guarantee: Guarantee;
  /** The model's session, unless the prior is total variation. */
  session?: Session;
  denoiserCalls(): number;
  /** Called after each step: the picture that goes with the iterate, and its misfit. */
  inspect(x: Vector): { picture: Vector; misfit: number };
}
