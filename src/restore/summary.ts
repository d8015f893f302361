import { tilesOf } from "../image/tiles.ts";
import { type Geometry, resultLayout } from "./geometry.ts";
import type { Run, StageRun } from "./methods/run.ts";
import type { RepairName } from "./options/names.ts";
import type { Plan } from "./plan.ts";
import type { Report, Step } from "./report.ts";
import type { StageFacts } from "./stages/kind.ts";
import { STAGES } from "./stages/table.ts";
import type { Found } from "./tasks/repairs/table.ts";
import type { Task } from "./tasks/table.ts";

const NONE = "none";

function rounded(value: number): number {
  return +value.toPrecision(4);
}

function runWarnings({ method }: StageFacts, { history: { length: iteration }, stop, gpuLost }: Run): string[] {
  const warnings = [];
  if (gpuLost) {
    warnings.push("The WebGPU device was lost, so the model ran on the CPU. Restart the service to use the GPU again.");
  }
  if (stop === "time") warnings.push(`Time ran out before the solver converged, after at most ${iteration} steps.`);
  if (stop === "iterations" && method?.preset === "converge" && method.settings.tolerance !== 0) {
    warnings.push(`The residual was still above the tolerance after ${iteration} steps.`);
  }
  return warnings;
}

function stepOf(facts: StageFacts, geometry: Geometry, tiles: number, { run, milliseconds }: StageRun): Step {
  const { task, method, noise = { value: 0, estimated: false }, kernel } = facts;
  const { width, height, colours } = resultLayout(geometry);
  const history = (run?.history ?? []).map((step) => ({
    ...step,
    fixedPoint: rounded(step.fixedPoint),
    data: rounded(step.data),
  }));
  const { fixedPoint, data } = history.at(-1) ?? { fixedPoint: 0, data: 0 };
  // Noise that is not white reads low as white noise; what the model took out measures it better.
  const level = noise.features ? Math.max(noise.value, data) : noise.value;
  return {
    task,
    width,
    height,
    channels: colours,
    preset: method?.preset ?? null,
    solver: method?.solver ?? NONE,
    prior: method?.prior ?? NONE,
    backend: run?.backend ?? NONE,
    tiles,
    noise: { value: noise.estimated ? rounded(level) : level, estimated: noise.estimated },
    ...kernel && { kernel: { width: kernel.matrix[0].length, height: kernel.matrix.length, ...kernel } },
    iterations: history.length,
    denoiserCalls: run?.denoiserCalls ?? 0,
    restarts: run?.restarts ?? 0,
    stop: run?.stop ?? "schedule",
    residual: { fixedPoint, data },
    history,
    guarantee: run?.guarantee ?? "none",
    invented: facts.invented ?? false,
    warnings: [...facts.warnings ?? [], ...run ? runWarnings(facts, run) : []],
    milliseconds: Math.round(milliseconds),
  };
}

/**
 * The report of a finished restoration.
 *
 * @param runs The merged runs of its tiles, for each stage.
 * @param ofEncoding The warnings from encoding.
 */
export function summarise(plan: Plan, runs: StageRun[], ofEncoding: string[], milliseconds: number): Report {
  const { task, stages, found, repaired } = plan, tiles = tilesOf(plan.tiling).length;
  const steps = stages.map((stage, i) => {
    const facts = STAGES[stage.kind].describe(stage, runs[i]?.run);
    const warnings = [...stage.warnings ?? [], ...facts.warnings ?? []];
    return stepOf({ ...facts, warnings }, stage, tiles, runs[i] ?? { milliseconds: 0 });
  });
  const whole = stepOf({ task, ...plan.facts }, plan, tiles, { milliseconds });
  return {
    // The solver's fields are those of the first stage that has one, which is the one that fits the input.
    ...steps.find(({ solver }) => solver !== NONE) ?? whole,
    task: task as Task,
    width: whole.width,
    height: whole.height,
    invented: steps.some((step) => step.invented),
    warnings: [...plan.warnings ?? [], ...steps.flatMap((step) => step.warnings), ...ofEncoding],
    milliseconds: whole.milliseconds,
    ...found && { found: found as Found, repaired: repaired as RepairName[], steps },
  };
}
