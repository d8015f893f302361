import type { Compression } from "../../../estimate/compression.ts";
import type { Catalogue } from "../../../priors/catalogue.ts";
import type { Manifest, Schedule } from "../../../priors/manifest.ts";
import { MILD_NOISE, type NoisePlan } from "../../diagnosis/noise.ts";
import { isLarge } from "../../geometry.ts";
import { type InverseProblem, type ProblemName, PROBLEMS } from "../../methods/inverse_problems.ts";
import type { KernelPlan } from "../../methods/kernel.ts";
import { isUnrolled, type Method, modelFor } from "../../methods/method.ts";
import type { Stage } from "../kind.ts";

/** What a solver needs to know of its inverse problem. */
export interface SolveStage extends Stage {
  problem: ProblemName;
  method: Method;
  /** The learned schedule to run, in place of the one that suits the case. */
  schedule?: string;
  noise: NoisePlan;
  /** What the samples and the noise are multiplied by while they are solved. */
  gain: number;
  kernel?: KernelPlan;
  /** Set when compression is the damage that a denoise mends. It then runs the schedule `deblock`. */
  compression?: Compression;
  periodic: boolean;
  lumaOnly: boolean;
  /** For a doubtful kernel: how far the result goes from the input (0) to the solver's picture (1). */
  confidence?: number;
  /** Set if the result is kept only where the kernel fits. It has the noise level (0–255) that the fit allows for. */
  easing?: { noise: number };
}

export function operatorOf({ problem }: SolveStage): InverseProblem["operator"] {
  return PROBLEMS[problem].operator;
}

/** The name of the learned schedule that a stage runs: one made for its kind of case, if the model has that. */
function scheduleName(
  { schedule, problem, compression, kernel, noise, gain, layout }: SolveStage,
  { schedules = {} }: Manifest,
): string {
  if (schedule || compression) return schedule ?? "deblock";
  const hurries = isLarge(layout) && gain * noise.value <= MILD_NOISE && "denoise_large" in schedules;
  if (noise.ofCamera) return hurries ? "denoise_large" : "denoise_camera";
  const special = kernel?.estimated ? `${problem}_blind` : noise.features?.jpegLuma ? `${problem}_jpeg` : problem;
  return special in schedules ? special : problem;
}

/** The learned schedule that a stage runs, if any. On a large picture it may stop early, as its last calls gain little. */
export function scheduleOf(stage: SolveStage, catalogue: Catalogue): Schedule | undefined {
  if (!isUnrolled(stage.method)) return undefined;
  const { layout, gain, noise, method } = stage, { manifest } = modelFor(method, catalogue)!;
  const schedule = manifest.schedules![scheduleName(stage, manifest)];
  const { calls, mostNoise = Infinity } = schedule.whenLarge ?? {};
  const stopsEarly = isLarge(layout) && gain * noise.value <= mostNoise;
  return stopsEarly ? { ...schedule, steps: schedule.steps.slice(0, calls) } : schedule;
}
