import type { DataTerm } from "../../operators/data_term.ts";
import type { Model } from "../../priors/catalogue.ts";
import { conditioned } from "../../priors/conditioned.ts";
import { evaluate, type Features } from "../../priors/features.ts";
import type { Schedule } from "../../priors/manifest.ts";
import { grared } from "../../solvers/grared.ts";
import { halpern } from "../../solvers/halpern.ts";
import { withZeroDual } from "../../solvers/primal_dual.ts";
import type { Denoise, Iteration, Prox } from "../../solvers/types.ts";
import { combine, copyLike, type Vector, zerosLike } from "../../solvers/vector.ts";
import { allocatorOf } from "../../solvers/workspace.ts";
import type { SolverSetup } from "./run.ts";

/**
 * The first step of a denoise, without the solver's state. From u = (b, 0) the data prox stays at b, so the step only
 * moves the dual part, by (b − D(b))/τ.
 */
function oneCall(
  data: DataTerm,
  tau: number,
  denoise: (out: Vector) => Promise<void>,
): Pick<SolverSetup, "iteration" | "denoiserCalls" | "inspect"> {
  const picture = zerosLike(data.b);
  let misfit = 0;
  async function* iteration(): Iteration {
    await denoise(picture);
    misfit = data.misfit(picture);
    while (true) yield { x: picture, residual: misfit * Math.sqrt(picture.length / tau), restarts: 0 };
  }
  return { iteration: iteration(), denoiserCalls: () => 1, inspect: () => ({ picture, misfit }) };
}

/**
 * Restarted GraRED-HP³ with each step's weights from a schedule. The result is the last denoised picture.
 *
 * @param isIdentity Whether the data term is that of a plain denoise.
 */
export async function unrolled(
  data: DataTerm,
  model: Model,
  schedule: Schedule,
  features: Features,
  isIdentity: boolean,
): Promise<SolverSetup> {
  const { session } = await model.open(data.shape.channels, schedule.file), { turning } = schedule;
  const manifest = { ...model.manifest, memory: schedule.memory ?? model.manifest.memory };
  // A mirrored model has twice the tensors, and a workspace that held them would keep that memory from later requests.
  const grid = { shape: data.shape, holes: data.holes, zeros: manifest.mirrored ? undefined : allocatorOf(data.b) };
  const network = conditioned(session, manifest, grid, { turning });
  const mirror = manifest.mirrored && conditioned(session, manifest, grid, { turning, transposed: true });
  const unit = schedule.strengthUnit === "noise" ? features.noise : 1 / 25;
  const outline = {
    tolerance: 0,
    scheduled: true,
    guarantee: "none",
    session,
    iterations: schedule.steps.length,
  } as const;
  const conditionAt = (k: number): Features => ({
    ...features,
    strength: unit * evaluate(schedule.steps[k].strength, features),
    [`step${k}`]: 1,
  });
  if (isIdentity && schedule.steps.length === 1 && !mirror) {
    return {
      ...outline,
      ...oneCall(data, schedule.steps[0].tau, (out) => network(data.b, data.b, conditionAt(0), out)),
    };
  }

  // Until the first step, z is the guess that it starts from.
  const z = copyLike(data.b, data.filled()), u = withZeroDual(z);
  if (schedule.start) {
    const x = u.subarray(0, z.length);
    data.approximateProx(z, evaluate(schedule.start, features), x);
    data.updateBorder(x);
  }

  let k = 0, d: Vector;
  const proxF: Prox = (w, _, out) => data.approximateProx(w, evaluate(schedule.steps[k].weight, features), d = out);
  const denoise: Denoise = async (v, out) => {
    const condition = conditionAt(k);
    await network(v, d, condition, z);
    if (mirror) {
      await mirror(v, d, condition, out);
      combine(z, 0.5, z, 0.5, out);
    }
    out.set(z);
  };
  const steps = { tau: 1, s: 1 }, { apply, solution } = grared(proxF, denoise, steps);
  async function step(state: Vector, out: Vector): Promise<number> {
    steps.s = 1 / (steps.tau = schedule.steps[k].tau);
    const residual = await apply(state, out);
    k++;
    return residual;
  }

  return {
    iteration: halpern({ apply: step, solution }, u, { mu: (at) => schedule.steps[at].mu, restart: schedule.restart }),
    ...outline,
    denoiserCalls: () => k,
    inspect() {
      if (k === schedule.steps.length) data.constrain?.(z);
      return { picture: z, misfit: data.updateBorder(z) };
    },
  };
}
