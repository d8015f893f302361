import type { PlanningStep } from "../tasks/definition.ts";
import type { Plan } from "./plan.ts";
import { withTiles } from "./work.ts";
import { LARGE_PICTURE } from "./tiling.ts";

/**
 * On a large picture, `fast` stops its schedule after `calls`. Up to the noise level `mostNoise`, the calls that are
 * left out gain about 0.03 dB on pictures set aside from training.
 */
export function stopEarlyIfLarge(calls: (plan: Plan) => number, mostNoise: number): PlanningStep {
  return (plan, { task, toolkit }) => {
    const { layout: { width, height }, method, noise, gain } = plan;
    if (!plan.blend || method.preset !== "fast" || width * height <= LARGE_PICTURE || gain * noise.value > mostNoise) {
      return;
    }
    Object.assign(plan, withTiles(task, { ...plan, calls: calls(plan) }, toolkit));
  };
}
