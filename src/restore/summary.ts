import { tilesOf } from "../image/tiles.ts";
import { type Plan, resultLayout } from "./plan/plan.ts";
import type { Report } from "./report.ts";
import type { Run } from "./methods/run.ts";
import type { Task } from "./tasks/table.ts";

function rounded(value: number): number {
  return +value.toPrecision(4);
}

function runWarnings({ noise, kernel, method, upscaler }: Plan, { history, stop, gpuLost }: Run): string[] {
  const warnings = [], { data, iteration } = history[history.length - 1];
  // An upscaler does not know the filter that reduced the picture, which leaves a misfit at sharp edges.
  if (!noise.blind && data > 1.5 * noise.value + (upscaler ? 25 : 2)) {
    const suspect = upscaler
      ? "model's manifest or the noise level"
      : kernel
      ? "kernel or the noise level"
      : "noise level";
    const weights = method.preset ? "" : ", unless the solver's weights or its few iterations are the cause";
    warnings.push(
      `The result misses the input by ${data.toFixed(1)} grey levels where the noise is ${noise.value.toFixed(1)}, ` +
        `so the ${suspect} is probably wrong${weights}.`,
    );
  }
  if (gpuLost) {
    warnings.push("The WebGPU device was lost, so the model ran on the CPU. Restart the service to use the GPU again.");
  }
  if (stop === "time") warnings.push(`Time ran out before the solver converged, after at most ${iteration} steps.`);
  if (stop === "iterations" && method.preset === "converge" && method.settings.tolerance !== 0) {
    warnings.push(`The residual was still above the tolerance after ${iteration} steps.`);
  }
  return warnings;
}

function reportOf(plan: Plan, run: Run | undefined, warnings: string[], milliseconds: number): Report {
  const { task, method: { preset, solver, prior }, noise, kernel } = plan,
    { width, height, colours } = resultLayout(plan);
  const history = (run?.history ?? []).map((step) => ({
    ...step,
    fixedPoint: rounded(step.fixedPoint),
    data: rounded(step.data),
  }));
  const { fixedPoint, data } = history.at(-1) ?? { fixedPoint: 0, data: 0 };
  // Noise that is not white reads low as white noise; what the model took out measures it better.
  const level = noise.blind ? Math.max(noise.value, data) : noise.value;
  return {
    task: task as Task,
    width,
    height,
    channels: colours,
    preset,
    solver,
    prior,
    backend: run?.backend ?? "none",
    tiles: tilesOf(plan.tiling).length,
    noise: { value: noise.estimated ? rounded(level) : level, estimated: noise.estimated },
    ...kernel && { kernel: { width: kernel.matrix[0].length, height: kernel.matrix.length, ...kernel } },
    iterations: history.length,
    denoiserCalls: run?.denoiserCalls ?? 0,
    restarts: run?.restarts ?? 0,
    stop: run?.stop ?? "schedule",
    residual: { fixedPoint, data },
    history,
    guarantee: run?.guarantee ?? "none",
    invented: plan.invented ?? false,
    warnings: [...plan.warnings, ...run ? runWarnings(plan, run) : [], ...warnings],
    milliseconds: Math.round(milliseconds),
  };
}

/**
 * The report of a finished restoration.
 *
 * @param run The merged runs of its tiles; absent when none had anything to solve.
 * @param warnings From encoding.
 */
export function summarise(plan: Plan, run: Run | undefined, warnings: string[], milliseconds: number): Report {
  const whole = reportOf(plan, plan.stages ? undefined : run, warnings, milliseconds);
  if (!plan.stages) return whole;
  const steps = plan.stages.map((stage, i) =>
    reportOf({ ...stage, tiling: plan.tiling }, run?.stages?.[i].run, [], run?.stages?.[i].milliseconds ?? 0)
  );
  // The solver's fields are those of the first stage, which is the one that fits the input.
  return {
    ...steps[0] ?? whole,
    task: whole.task,
    width: whole.width,
    height: whole.height,
    invented: steps.some((step) => step.invented),
    warnings: [...whole.warnings, ...steps.flatMap((step) => step.warnings)],
    milliseconds: whole.milliseconds,
    found: plan.found,
    steps,
  };
}
