import type { PlanningStep } from "../tasks/definition.ts";
import type { Plan } from "./plan.ts";
import { withTiles } from "./work.ts";
import { LARGE_PICTURE } from "./tiling.ts";

/** For a plan, the calls after which each preset stops. One that is left out runs its whole schedule. */
type EarlyCalls = (plan: Plan) => Partial<Record<"instant" | "fast", number>>;

/** On a large picture with noise up to `mostNoise`, a preset stops its schedule early. The last calls gain little. */
export function stopEarlyIfLarge(early: EarlyCalls, mostNoise: number): PlanningStep {
  return (plan, { task, toolkit }) => {
    const { layout: { width, height }, method: { preset }, noise, gain } = plan;
    const calls = (preset === "instant" || preset === "fast") && early(plan)[preset];
    if (!plan.blend || !calls || width * height <= LARGE_PICTURE || gain * noise.value > mostNoise) return;
    Object.assign(plan, withTiles(task, { ...plan, calls }, toolkit));
  };
}
