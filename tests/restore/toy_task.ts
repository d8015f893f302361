// Importing this file adds a stage and a task to their tables. Import it before anything that builds schemas from those.
import type { Stage, StageKind } from "../../src/restore/stages/kind.ts";
import { STAGES } from "../../src/restore/stages/table.ts";
import { denoise } from "../../src/restore/tasks/denoise.ts";
import { TASKS } from "../../src/restore/tasks/table.ts";

/** Moves the picture one pixel to the left, so its last column reads the overlap. */
const shift: StageKind = {
  reach: () => 1,
  cost: () => 1,
  *run(_, tile) {
    const { width, data } = tile.colours;
    for (let row = 0; row < data.length; row += width) data.copyWithin(row, row + 1, row + width);
    yield tile;
  },
  describe: () => ({ task: "shift", warnings: ["Shifted."] }),
};
STAGES.shift = shift;

TASKS.nudge = {
  ...denoise,
  summary: "Denoise, and move to the left",
  example: { form: { image: "@in.toy" }, command: "in.toy -o out.toy" },
  async choose(request, diagnosis) {
    const last: Stage = { kind: "shift", ...request.geometry };
    return { stages: [...(await denoise.choose(request, diagnosis)).stages, last] };
  },
};
