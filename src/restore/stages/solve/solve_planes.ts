import type { Planes } from "../../../image/planes.ts";
import type { Rect } from "../../../image/raster.ts";
import { aligned, type Tiling } from "../../../image/tiles.ts";
import { type Blur, blurred } from "../../../operators/blur.ts";
import { bicubicReduction } from "../../../operators/cubic.ts";
import type { DataTerm } from "../../../operators/data_term.ts";
import type { FftPlanner } from "../../../operators/fft.ts";
import { trimmed } from "../../../operators/kernel.ts";
import { masked } from "../../../operators/mask.ts";
import { quantised } from "../../../operators/quantisation.ts";
import { torusSize } from "../../../operators/torus.ts";
import { effectiveNoise, type Features, kernelFeatures, noiseFeatures } from "../../../priors/features.ts";
import type { Allocate } from "../../../solvers/workspace.ts";
import { PROBLEMS } from "../../methods/inverse_problems.ts";
import { iterative } from "../../methods/iterative.ts";
import { kernelOf } from "../../methods/kernel.ts";
import { isUnrolled, modelFor } from "../../methods/method.ts";
import type { SolverSetup } from "../../methods/run.ts";
import { unrolled } from "../../methods/unrolled.ts";
import { weightsFor } from "../../methods/weights.ts";
import type { Toolkit } from "../../toolkit.ts";
import type { StageContext } from "../kind.ts";
import { runSolver, type Solved } from "./run_solver.ts";
import { operatorOf, scheduleOf, type SolveStage } from "./stage.ts";
import { isCutForSpeed, marginFor } from "./tiling.ts";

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
function blurOf(stage: SolveStage, { noise, window }: Degraded, { wraps }: Tiling): Blur | undefined {
  const { scale, kernel: given } = stage;
  if (operatorOf(stage) !== "blur") return undefined;
  const kernel = given ? trimmed(kernelOf(given)) : bicubicReduction(scale);
  const { width, height } = stage.layout;
  const between: [boolean, boolean] = [
    window.x > 0 && window.x + window.width < width,
    window.y > 0 && window.y + window.height < height,
  ];
  const margins = marginFor(kernel, isCutForSpeed(stage) ? between : undefined);
  const [x, y] = given ? margins.map((margin) => Math.ceil(margin / scale)) : [2, 2];
  // A tile of a periodic picture has its neighbours in its overlap, and does not itself wrap.
  const reach = stage.periodic && !wraps ? undefined : { x, y };
  // The border of a tile that touches no edge of the picture lies wholly in the overlap, which is dropped. On a large
  // picture the others' borders are so small a share that speed counts for more.
  const roughBorder = isUnrolled(stage.method) &&
    (between.every(Boolean) || isCutForSpeed(stage));
  return { kernel, scale, reach, centred: !given, noise: effectiveNoise(noise), roughBorder };
}

function features(
  { problem, scale, kernel, noise: { estimated, features: ofNoise } }: SolveStage,
  noise: number,
): Features {
  // In training, only a blur's data can be a little wrong; a denoise says so through its noise's features.
  const doubtful = PROBLEMS[problem].operator === "blur" && (estimated || kernel?.estimated);
  const blur = kernel && { ...kernelFeatures(kernelOf(kernel)), kernelGiven: kernel.estimated ? 0 : 1 };
  return {
    ...noiseFeatures(noise),
    estimated: doubtful ? 1 : 0,
    [problem]: 1,
    [`scale${scale}`]: 1,
    ...blur,
    ...ofNoise,
  };
}

function dataTermOf(
  stage: SolveStage,
  { picture, holes, window }: Degraded,
  blur: Blur | undefined,
  fft: FftPlanner,
  zeros: Allocate,
): DataTerm {
  if (blur) return blurred(picture, blur, fft, zeros);
  return stage.compression?.grid
    ? quantised(picture, stage.compression.grid, window, zeros)
    : masked(picture, holes, zeros);
}

function setUpSolver(stage: SolveStage, data: DataTerm, noise: number, { catalogue }: Toolkit): Promise<SolverSetup> {
  const { problem, method, scale } = stage,
    model = modelFor(method, catalogue),
    schedule = scheduleOf(stage, catalogue);
  if (schedule) {
    return unrolled(
      data,
      model!,
      schedule,
      features(stage, noise),
      operatorOf(stage) === "identity" && !stage.compression,
    );
  }
  const fixedStrength = model?.manifest.noise === "none" ? model.manifest.level : undefined;
  const { shape: { channels }, A: { norm } } = data, defaults = PROBLEMS[problem].weights;
  const situation = { defaults, scale, noise, channels, norm, fixedStrength, certified: model?.certified };
  return iterative(data, method, weightsFor(method, situation), model);
}

/** The planes that a learned schedule's tensors take in the workspace: seven whole ones, and its memory at half size. */
function tensorPlanes(stage: SolveStage, { catalogue }: Toolkit): number {
  const [manifest, schedule] = [modelFor(stage.method, catalogue)?.manifest, scheduleOf(stage, catalogue)];
  return !schedule || manifest!.mirrored ? 0 : 7 + ((schedule.memory ?? manifest!.memory ?? 0) + 1) / 4;
}

/** Runs the stage's method on planes that fit in memory. */
export async function solvePlanes(stage: SolveStage, degraded: Degraded, context: StageContext): Promise<Solved> {
  const { picture, noise } = degraded;
  const { toolkit, tiling } = context, blur = blurOf(stage, degraded, tiling);
  const padding = stage.compression ? BLOCK_PADDING : 0;
  const [width, height] = torusSize(picture.width + padding, picture.height + padding, blur ?? { scale: 1 });
  const vectors = isUnrolled(stage.method) ? VECTORS.unrolled : VECTORS.iterative;
  const planes = vectors * picture.channels + VECTORS.planes + tensorPlanes(stage, toolkit);
  const { zeros, close } = await toolkit.workspace(aligned(width) * aligned(height) * planes);
  try {
    const data = dataTermOf(stage, degraded, blur, toolkit.fft, zeros);
    return await runSolver(await setUpSolver(stage, data, noise, toolkit), data, stage.gain, context);
  } finally {
    close();
  }
}
