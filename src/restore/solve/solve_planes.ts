import type { Planes } from "../../image/planes.ts";
import { type Blur, blurred } from "../../operators/blur.ts";
import { bicubicReduction } from "../../operators/cubic.ts";
import type { DataTerm } from "../../operators/data_term.ts";
import { trimmed } from "../../operators/kernel.ts";
import { masked } from "../../operators/mask.ts";
import { torusSize } from "../../operators/torus.ts";
import { effectiveNoise, type Features, kernelFeatures, noiseFeatures } from "../../priors/features.ts";
import { isHurried, marginFor } from "../plan/tiling.ts";
import { kernelOf } from "../plan/kernel.ts";
import { unrolled } from "../methods/unrolled.ts";
import { isUnrolled, modelFor } from "../methods/method.ts";
import { iterative } from "../methods/iterative.ts";
import { weightsFor } from "../methods/weights.ts";
import { type Plan, scheduleName } from "../plan/plan.ts";
import { runSolver, type SolveContext, type Solved } from "./run_solver.ts";
import type { Toolkit } from "../toolkit.ts";
import { TASKS } from "../tasks/table.ts";
import type { SolverSetup } from "../methods/run.ts";
import type { Rect } from "../../image/raster.ts";
import type { FftPlanner } from "../../operators/fft.ts";
import { quantised } from "../../operators/quantisation.ts";
import type { Allocate } from "../../solvers/workspace.ts";
import { aligned } from "../../image/tiles.ts";

/** A degraded picture, with the noise (0–255) in its planes. */
export interface Degraded {
  picture: Planes;
  holes?: Uint8Array;
  noise: number;
  /** Where the planes lie in the whole picture. */
  window: Rect;
}

/** The vectors of x's size that a run holds at most, and the single planes beside them. */
const VECTORS = { unrolled: 10, iterative: 18, planes: 3 };

/** The most that filling up a JPEG's blocks adds to a side. */
const BLOCK_PADDING = 30;

/** The blur of a deblur or an upscale. */
function blurOf(plan: Plan, { noise, window }: Degraded): Blur | undefined {
  const { task, scale, kernel: given } = plan;
  if (TASKS[task].operator !== "blur") return undefined;
  const kernel = given ? trimmed(kernelOf(given)) : bicubicReduction(scale);
  const { width, height } = plan.layout;
  const between: [boolean, boolean] = [
    window.x > 0 && window.x + window.width < width,
    window.y > 0 && window.y + window.height < height,
  ];
  const margins = marginFor(kernel, isHurried(plan) ? between : undefined);
  const [x, y] = given ? margins.map((margin) => Math.ceil(margin / scale)) : [2, 2];
  // A tile of a periodic picture has its neighbours in its overlap, and does not itself wrap.
  const reach = plan.periodic && !plan.tiling.wraps ? undefined : { x, y };
  // The border of a tile that touches no edge of the picture lies wholly in the overlap, which is dropped. On a large
  // picture the others' borders are so small a share that speed counts for more.
  const roughBorder = isUnrolled(plan.method) &&
    (between.every(Boolean) || isHurried(plan));
  return { kernel, scale, reach, centred: !given, noise: effectiveNoise(noise), roughBorder };
}

function features({ task, scale, kernel, noise: { estimated, blind } }: Plan, noise: number): Features {
  // In training, only a blur's data can be a little wrong; a denoise says so through its blind features.
  const doubtful = TASKS[task].operator === "blur" && (estimated || kernel?.estimated);
  const blur = kernel && { ...kernelFeatures(kernelOf(kernel)), kernelGiven: kernel.estimated ? 0 : 1 };
  return {
    ...noiseFeatures(noise),
    estimated: doubtful ? 1 : 0,
    [TASKS[task].schedule]: 1,
    [`scale${scale}`]: 1,
    ...blur,
    ...blind,
  };
}

function dataTermOf(
  plan: Plan,
  { picture, holes, window }: Degraded,
  blur: Blur | undefined,
  fft: FftPlanner,
  zeros: Allocate,
): DataTerm {
  if (blur) return blurred(picture, blur, fft, zeros);
  return plan.compression?.grid
    ? quantised(picture, plan.compression.grid, window, zeros)
    : masked(picture, holes, zeros);
}

function setUpSolver(plan: Plan, data: DataTerm, noise: number, { catalogue }: Toolkit): Promise<SolverSetup> {
  const { task, method, scale } = plan, model = modelFor(method, catalogue);
  if (isUnrolled(method)) {
    return unrolled(
      data,
      model!,
      scheduleName(plan, TASKS[task].schedule, model!.manifest),
      features(plan, noise),
      plan.calls,
    );
  }
  const fixedStrength = model?.manifest.noise === "none" ? model.manifest.level : undefined;
  const { shape: { channels }, A: { norm } } = data;
  const weights = weightsFor(method, { defaults: TASKS[task].weights, scale, noise, channels, norm, fixedStrength });
  return iterative(data, method, weights, model);
}

/** The planes that a learned schedule's tensors take in the workspace: seven whole ones, and its memory at half size. */
function tensorPlanes(plan: Plan, { catalogue }: Toolkit): number {
  const manifest = modelFor(plan.method, catalogue)?.manifest;
  if (!isUnrolled(plan.method) || !manifest || manifest.mirrored) return 0;
  const { memory = manifest.memory ?? 0 } =
    manifest.schedules![scheduleName(plan, TASKS[plan.task].schedule, manifest)];
  return 7 + (memory + 1) / 4;
}

/** Runs the plan's method on planes that fit in memory. */
export async function solvePlanes(degraded: Degraded, context: SolveContext): Promise<Solved> {
  const { picture, noise } = degraded;
  const { plan, toolkit } = context, blur = blurOf(plan, degraded);
  const padding = plan.compression ? BLOCK_PADDING : 0;
  const [width, height] = torusSize(picture.width + padding, picture.height + padding, blur ?? { scale: 1 });
  const vectors = isUnrolled(plan.method) ? VECTORS.unrolled : VECTORS.iterative;
  const planes = vectors * picture.channels + VECTORS.planes + tensorPlanes(plan, toolkit);
  const { zeros, close } = await toolkit.workspace(aligned(width) * aligned(height) * planes);
  try {
    const data = dataTermOf(plan, degraded, blur, toolkit.fft, zeros);
    return await runSolver(await setUpSolver(plan, data, noise, toolkit), data, context);
  } finally {
    close();
  }
}
