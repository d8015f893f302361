import type { Shape } from "../image/planes.ts";
import type { Session } from "../inference/session.ts";
import type { Vector } from "../solvers/vector.ts";
import type { Allocate } from "../solvers/workspace.ts";
import { rotateLeft, tensorPacker } from "./tensor_packer.ts";
import type { Features } from "./features.ts";
import type { Manifest } from "./manifest.ts";

/** Denoises `v`, seeing also the data prox `guide` that it came from, and what the call before it left in memory. */
export type ConditionedDenoiser = (v: Vector, guide: Vector, features: Features, out: Vector) => Promise<void>;

type Grid = { shape: Shape; holes?: Vector; zeros?: Allocate };
/** With `turning`, each later call sees the picture, and the memory, a quarter turn further round. */
type Views = { transposed?: boolean; turning?: boolean };

/** A model that was trained through schedules. It starts afresh at each call whose features have `step0`. */
export function conditioned(session: Session, manifest: Manifest, grid: Grid, view: Views = {}): ConditionedDenoiser {
  const { shape, holes, zeros } = grid, { transposed = false, turning = false } = view;
  const { range: [black, white], condition: names = [] } = manifest;
  let turns = 0, packer = tensorPacker(shape, manifest.multiple, { transposed }, zeros);
  // A net that is called only once sees less: it has no `image` beside its guide, and no memory.
  const remembers = session.inputs.includes("memory");
  const seesHoles = session.inputs.includes("holes");
  const inputs = {
    image: packer.tensor(remembers ? 3 : 0),
    guide: packer.tensor(3),
    holes: packer.tensor(seesHoles ? 1 : 0),
    condition: { shape: [1, names.length, 1, 1], data: new Float32Array(names.length) },
    memory: packer.tensor(remembers ? manifest.memory ?? 0 : 0, 2),
  };
  const taken = Object.fromEntries(Object.entries(inputs).filter(([name]) => session.inputs.includes(name)));
  const spare = packer.tensor(turning ? 1 : 0, 2).data;

  function faceBy(quarters: number): void {
    packer = tensorPacker(shape, manifest.multiple, { transposed, turns: turns = quarters });
    for (const tensor of [inputs.image, inputs.guide, inputs.holes]) tensor.shape = packer.shape(tensor.shape[1]);
    if (holes && seesHoles) packer.put(inputs.holes, 0, holes, 0, 1, 0);
  }

  return async (v, guide, features, out) => {
    if (features.step0) {
      faceBy(0);
      inputs.memory.shape = packer.shape(inputs.memory.shape[1], 2);
      inputs.memory.data.fill(0);
    } else if (turning) {
      faceBy(turns + 1);
      rotateLeft(inputs.memory, spare);
    }
    // A grey picture goes in as three equal planes.
    for (let c = 0; c < 3; c++) {
      if (remembers) packer.put(inputs.image, c, v, c % shape.channels, white - black, black);
      packer.put(inputs.guide, c, guide, c % shape.channels, white - black, black);
    }
    inputs.condition.data.set(names.map((name) => name === "grey" ? +(shape.channels === 1) : features[name] ?? 0));
    await session.run(taken, { denoised: inputs.guide, ...remembers && { next_memory: inputs.memory } });
    packer.readColours(out, inputs.guide, 1 / (white - black), -black / (white - black));
  };
}
