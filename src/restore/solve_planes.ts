import { ReanchorError } from "../errors.ts";
import { cropPlanes, type Planes } from "../image/planes.ts";
import { blurred } from "../operators/blur.ts";
import { bicubicReduction } from "../operators/cubic.ts";
import type { DataTerm } from "../operators/data_term.ts";
import { trimmed } from "../operators/kernel.ts";
import { masked } from "../operators/mask.ts";
import { effectiveNoise, type Features, kernelFeatures, noiseFeatures } from "../priors/features.ts";
import { drive } from "../solvers/driver.ts";
import type { Vector } from "../solvers/vector.ts";
import { modelFor } from "./budget.ts";
import type { SolveHooks } from "./engine.ts";
import { kernelOf } from "./kernel_plan.ts";
import type { Attempt } from "./methods/attempt.ts";
import { learned } from "./methods/learned.ts";
import { isLearned } from "./methods/method.ts";
import { stationary } from "./methods/stationary.ts";
import { weightsFor } from "./methods/weights.ts";
import type { Plan } from "./plan.ts";
import type { Reading, Run } from "./run.ts";
import type { Toolkit } from "./toolkit.ts";

/** A degraded picture, with the noise (0–255) in its planes. */
export interface Degraded {
  picture: Planes;
  holes?: Uint8Array;
  noise: number;
}

/** The longest that a solver keeps timers and messages waiting, give or take one step. */
const BREATH_MILLISECONDS = 50;

function dataTerm(plan: Plan, { picture, holes, noise }: Degraded, { fft }: Toolkit): DataTerm {
  const { task, scale, kernel: given } = plan;
  if (task === "denoise" || task === "inpaint") return masked(picture, holes);
  const kernel = given ? trimmed(kernelOf(given)) : bicubicReduction(scale);
  const [x, y] = [kernel.width, kernel.height].map((side) => given ? Math.ceil((side >> 1) / scale) : 2);
  // A tile of a periodic picture has its neighbours in its overlap, and does not itself wrap.
  const reach = plan.periodic && !plan.tiling.wraps ? undefined : { x, y };
  return blurred(picture, { kernel, scale, reach, centred: !given, noise: effectiveNoise(noise) }, fft);
}

function features({ task, scale, kernel, noise: { estimated, blind } }: Plan, noise: number): Features {
  // In training, only a blur's data can be a little wrong; a denoise says so through its blind features.
  const doubtful = (task === "deblur" || task === "upscale") && (estimated || kernel?.estimated);
  const blur = kernel && kernelFeatures(kernelOf(kernel));
  return { ...noiseFeatures(noise), estimated: doubtful ? 1 : 0, [task]: 1, [`scale${scale}`]: 1, ...blur, ...blind };
}

function attempt(plan: Plan, data: DataTerm, noise: number, { catalogue }: Toolkit): Promise<Attempt> {
  const { task, method, scale } = plan, model = modelFor(method, catalogue);
  const schedule = isLearned(method) && model?.manifest.schedules?.[task];
  if (model && schedule) return learned(data, model, schedule, features(plan, noise));
  const fixedStrength = model?.manifest.noise === "none" ? model.manifest.level : undefined;
  const weights = weightsFor(method, { task, scale, noise, channels: data.shape.channels, fixedStrength });
  return stationary(data, method, weights, model);
}

/** Runs the plan's method on planes that fit in memory. */
export async function solvePlanes(
  plan: Plan,
  degraded: Degraded,
  toolkit: Toolkit,
  { signal, deadline, onStep }: SolveHooks,
): Promise<{ restored: Planes; run: Omit<Run, "pixels"> }> {
  const data = dataTerm(plan, degraded, toolkit);
  const method = await attempt(plan, data, degraded.noise, toolkit);
  const { iterations, tolerance, scheduled, guarantee, backend } = method;
  const history: Reading[] = [];
  let result: Vector = data.b, breathed = performance.now();

  const outcome = await drive(method.iteration, {
    iterations,
    tolerance,
    signal,
    deadline: scheduled ? undefined : deadline,
    async onStep({ x, iteration, residual }) {
      const { picture, misfit } = method.inspect(x);
      const reading = { iteration, fixedPoint: residual, data: 255 * misfit };
      result = picture;
      history.push(reading);
      onStep?.({ ...reading, iterations });
      // On Workers the clock stands still while we compute, so there every step takes a breath.
      const waited = performance.now() - breathed;
      if (waited > 0 && waited < BREATH_MILLISECONDS) return;
      await new Promise((resolve) => setTimeout(resolve));
      breathed = performance.now();
    },
  });
  if (!Number.isFinite(history[history.length - 1].data)) {
    throw new ReanchorError("diverged", "The solver's picture is not finite. Use a smaller tau or lambda.");
  }
  const stop = scheduled && outcome.stop === "iterations" ? "schedule" : outcome.stop;
  return {
    restored: cropPlanes({ ...data.shape, data: result as Float32Array }, data.frame),
    run: { history, stop, restarts: outcome.restarts, denoiserCalls: method.denoiserCalls(), guarantee, backend },
  };
}
