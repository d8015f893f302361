import type { StageRun } from "./methods/run.ts";
import type { Plan } from "./plan.ts";
import type { Stage } from "./stages/kind.ts";
import { STAGES } from "./stages/table.ts";

/**
 * The check afterwards. It gives the plan without the stages that failed, and with the reasons among its warnings, or
 * nothing if none did. The tiles stay as they were. A plan is revised once at most.
 */
export function withoutFailedStages(plan: Plan, runs: StageRun[]): Plan | undefined {
  const failures = plan.stages.map((stage, i) => {
    const { run } = runs[i] ?? {};
    return stage.repairs && run && STAGES[stage.kind].failure?.(stage, run);
  });
  if (plan.revised || !failures.some(Boolean)) return undefined;
  const [stages, failed] = [plan.stages.filter((_, i) => !failures[i]), plan.stages.filter((_, i) => failures[i])];
  const madeBy = (some: Stage[], name: string): boolean => some.some(({ repairs }) => repairs?.includes(name));
  const reasons = plan.stages.flatMap((stage, i) =>
    failures[i] ? `The ${STAGES[stage.kind].describe(stage).task} was dropped: ${failures[i]}.` : []
  );
  return {
    ...plan,
    revised: true,
    stages,
    reaches: plan.reaches.filter((_, i) => !failures[i]),
    repaired: plan.repaired?.filter((name) => madeBy(stages, name) || !madeBy(failed, name)),
    warnings: [...plan.warnings ?? [], ...reasons],
  };
}
