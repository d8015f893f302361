import { easeOff, localFit } from "../../../estimate/blur/local_fit.ts";
import { createPlanes, isFlat, plane, type Planes } from "../../../image/planes.ts";
import { LUMA_NOISE, lumaOf, replaceLuma } from "../../../image/samples.ts";
import { type Tile, within } from "../../../image/tiles.ts";
import { enlarge } from "../../../operators/cubic.ts";
import { diffused } from "../../../operators/diffuse.ts";
import { INNER_STEPS } from "../../../priors/total_variation.ts";
import { combine } from "../../../solvers/vector.ts";
import { stretch } from "../../diagnosis/gain.ts";
import { resultRect } from "../../geometry.ts";
import { PROBLEMS } from "../../methods/inverse_problems.ts";
import { isUnrolled, modelFor, usesGradient } from "../../methods/method.ts";
import type { Run } from "../../methods/run.ts";
import { SOLVERS } from "../../methods/solver_table.ts";
import { weightsFor } from "../../methods/weights.ts";
import type { Toolkit } from "../../toolkit.ts";
import { onResultGrid, visibleColours } from "../float_tile.ts";
import type { FloatTile, StageContext, StageFacts, StageKind } from "../kind.ts";
import { kernelFailure, misfitFailure, misfitWarnings } from "../misfit.ts";
import type { Solved } from "./run_solver.ts";
import { type Degraded, solvePlanes } from "./solve_planes.ts";
import { operatorOf, scheduleOf, type SolveStage } from "./stage.ts";
import { blurOfStage, solverReach, solverTiling } from "./tiling.ts";

/** The multiply-adds that a step costs for each pixel, outside the denoiser. */
const STEP_COST = { identity: 2_000, mask: 2_000, blur: 6_000 };

/** A pixel moves at most so many standard deviations, since the nets remove what looks like noise at any level. */
const LARGEST_NOISE = 5;

function keepNear(restored: Float32Array, input: Float32Array, reach: number): void {
  for (let i = 0; i < input.length; i++) {
    const change = restored[i] - input[i];
    if (Math.abs(change) > reach) restored[i] = input[i] + Math.sign(change) * reach;
  }
}

/** What planes become with no solver: their holes diffused into, and their size interpolated. */
export function interpolated(planes: Planes, { scale, kernel }: SolveStage, holes?: Uint8Array): Planes {
  const filled = holes ? diffused(planes, holes) : planes;
  if (scale === 1) return filled;
  const large = createPlanes(planes.width * scale, planes.height * scale, planes.channels);
  const how = { scale, centred: !kernel, periodic: false };
  for (let c = 0; c < planes.channels; c++) {
    enlarge(plane(filled, c), planes.width, planes.height, how, plane(large, c));
  }
  return large;
}

/** Restores the colours of a whole window. `picture` is overwritten. */
export async function restoreColours(
  stage: SolveStage,
  { picture, holes, window, core }: Omit<Degraded, "noise"> & Tile,
  context: StageContext,
): Promise<{ restored: Planes; run?: Solved["run"] }> {
  const { method, gain, confidence = 1, easing } = stage;
  if (!holes && method.preset && isFlat(picture)) return { restored: interpolated(picture, stage) };

  stretch(picture.data, gain);
  const lumaOnly = stage.lumaOnly && picture.channels === 3, level = gain * stage.noise.value;
  const noise = level * (lumaOnly ? LUMA_NOISE : 1);
  const solved = await solvePlanes(
    stage,
    { picture: lumaOnly ? lumaOf(picture) : picture, holes, noise, window },
    context,
  );
  const restored = lumaOnly
    ? replaceLuma(interpolated({ ...picture, data: picture.data.slice() }, stage, holes), solved.restored)
    : solved.restored;
  if (operatorOf(stage) === "identity" && isUnrolled(method) && !stage.noise.estimated) {
    keepNear(restored.data, picture.data, LARGEST_NOISE * level / 255);
  }
  if (confidence < 1) combine(restored.data, confidence, restored.data, 1 - confidence, picture.data);
  const fit = easing &&
    localFit(picture, restored, blurOfStage(stage)!, gain * easing.noise, within(core, window), context.toolkit.fft);
  if (fit) easeOff(restored, picture, fit.trust);
  stretch(restored.data, 1 / gain);
  return { restored, run: { ...solved.run, ...fit && { unexplained: fit.unexplained } } };
}

function cost(stage: SolveStage, { catalogue }: Toolkit): number {
  const { scale, method, problem } = stage;
  const [model, schedule] = [modelFor(method, catalogue), scheduleOf(stage, catalogue)];
  const situation = { defaults: PROBLEMS[problem].weights, scale, noise: 5, channels: 3, certified: model?.certified };
  const steps = schedule?.steps.length ?? weightsFor(method, situation).iterations;
  const views = schedule && model?.manifest.mirrored ? 2 : 1;
  const withoutModel = usesGradient(method) ? 0 : INNER_STEPS * STEP_COST.identity;
  const call = model ? views * (schedule?.cost ?? model.manifest.cost) : withoutModel;
  return scale ** 2 * steps * (STEP_COST[operatorOf(stage)] + call * (SOLVERS[method.solver].calls ?? 1));
}

/** Denoising, deblocking, deconvolution, and super-resolution by a solver. */
export const solveKind = {
  reach: solverReach,
  cost,
  tiling: solverTiling,
  blends: true,
  async *run(stage: SolveStage, tile: FloatTile, context: StageContext): AsyncGenerator<FloatTile> {
    const { window } = tile, core = resultRect(stage, tile.core);
    const { restored, run } = await restoreColours(
      stage,
      { picture: visibleColours(tile), window, core: tile.core },
      context,
    );
    const colours = onResultGrid(stage, restored, window, core);
    const alpha = tile.alpha && onResultGrid(stage, interpolated(tile.alpha, stage), window, core).planes;
    const pixels = tile.core.width * tile.core.height;
    yield { core, window: colours.window, colours: colours.planes, alpha, run: run && { ...run, pixels } };
  },
  describe({ problem, method, noise, kernel, easing }: SolveStage, run?: Run): StageFacts {
    const warnings = misfitWarnings({ method, noise }, run, kernel ? "kernel or the noise level" : "noise level", 2);
    const eased = "The blur is not the same all over the picture, so the parts that its kernel does not fit were left.";
    return { task: problem, method, noise, kernel, warnings: easing && warnings.length ? [eased] : warnings };
  },
  failure: ({ noise }: SolveStage, run: Run): string | undefined =>
    run.unexplained ? kernelFailure(run.unexplained) : misfitFailure(noise, run),
} satisfies StageKind<SolveStage>;
