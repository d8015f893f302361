import type { Shape } from "../image/planes.ts";
import type { Session } from "../inference/session.ts";
import type { Vector } from "../solvers/vector.ts";
import { canvasFor } from "./canvas.ts";
import type { Features } from "./features.ts";
import type { Manifest } from "./manifest.ts";

/** Denoises `v`, seeing also the data prox `guide` that it came from, and what the call before it left in memory. */
export type ConditionedDenoiser = (v: Vector, guide: Vector, features: Features, out: Vector) => Promise<void>;

/** A model that was trained through schedules. Its memory is cleared at each call whose features have `step0`. */
export function conditioned(
  session: Session,
  manifest: Manifest,
  shape: Shape,
  holes?: Vector,
  transposed = false,
): ConditionedDenoiser {
  const { range: [black, white], condition: names = [] } = manifest;
  const canvas = canvasFor(shape, manifest.multiple, transposed);
  const inputs = {
    image: canvas.tensor(3),
    guide: canvas.tensor(3),
    holes: canvas.tensor(1),
    condition: { shape: [1, names.length, 1, 1], data: new Float32Array(names.length) },
    memory: canvas.tensor(manifest.memory ?? 0, 2),
  };
  if (holes) canvas.put(inputs.holes, 0, holes, 0, 1, 0);
  // A grey picture goes in as three equal planes, and comes out as their mean.
  const gain = shape.channels / 3 / (white - black);

  return async (v, guide, features, out) => {
    for (let c = 0; c < 3; c++) {
      canvas.put(inputs.image, c, v, c % shape.channels, white - black, black);
      canvas.put(inputs.guide, c, guide, c % shape.channels, white - black, black);
    }
    inputs.condition.data.set(names.map((name) => name === "grey" ? +(shape.channels === 1) : features[name] ?? 0));
    if (features.step0) inputs.memory.data.fill(0);
    await session.run(inputs, { denoised: inputs.image, next_memory: inputs.memory });
    out.fill(0);
    for (let c = 0; c < 3; c++) canvas.add(out, c % shape.channels, inputs.image, c, gain, -black * gain);
  };
}
