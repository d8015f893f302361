import type { DataTerm } from "../../operators/data_term.ts";
import type { Model } from "../../priors/catalogue.ts";
import { type Denoiser, modelDenoiser } from "../../priors/denoiser.ts";
import { totalVariationDenoiser } from "../../priors/total_variation.ts";
import type { Weights } from "../options/schema.ts";
import { type Method, usesGradient } from "./method.ts";
import { problemOf } from "./problem.ts";
import type { SolverSetup } from "./run.ts";
import { SOLVERS } from "./solver_table.ts";

/** A textbook iteration, with total variation when there is no model. */
export async function iterative(data: DataTerm, method: Method, weights: Weights, model?: Model): Promise<SolverSetup> {
  const network = await model?.open(data.shape.channels);
  const prior = network
    ? modelDenoiser(network.session, network.manifest, data.shape)
    : totalVariationDenoiser(data.shape);
  let calls = 0;
  const counted: Denoiser = (v, strength, out) => (calls++, prior(v, strength, out));
  const solver = SOLVERS[method.solver], byGradient = usesGradient(method);
  // As a denoiser, total variation is a few inner steps and so no exact prox.
  const isProx = byGradient || model?.certified;
  return {
    iteration: await solver.iterate(problemOf(data, counted, weights, byGradient), weights),
    iterations: weights.iterations,
    tolerance: weights.tolerance,
    scheduled: method.solver === "hqs",
    guarantee: isProx && solver.guarantee?.(weights) || "none",
    session: network?.session,
    denoiserCalls: () => calls,
    inspect: (x) => ({ picture: x, misfit: data.misfit(x) }),
  };
}
