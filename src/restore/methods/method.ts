import { ReanchorError, shown } from "../../errors.ts";
import { GRADIENT_NORM } from "../../operators/gradient.ts";
import { type Catalogue, INSTANT_MODEL, type Model } from "../../priors/catalogue.ts";
import { checkSteps } from "../../solvers/primal_dual.ts";
import type { Preset, SolverName } from "../options/names.ts";
import { expertOptions, type Options, type SolverOptions } from "../options/schema.ts";
import { SOLVERS } from "./solver_table.ts";

/** What will run: a preset, or a solver and a prior that were named. */
export interface Method {
  preset: Preset | null;
  solver: SolverName;
  prior: string;
  /** The expert options that were given. */
  settings: SolverOptions;
}

const PRESET_PRIORS: Record<Preset, string> = {
  instant: INSTANT_MODEL,
  fast: "fast",
  best: "best",
  converge: "certified",
};
/** The prior of a solver that was named without one, unless it defaults to total variation. */
const DEFAULT_MODEL = "fast";

export function isUnrolled({ preset }: Method): boolean {
  return preset !== null && preset !== "converge";
}

/** Whether the prior enters as g(Kx) with K the gradient. Otherwise it is a denoiser. */
export function usesGradient({ solver, prior }: Method): boolean {
  return prior === "tv" && SOLVERS[solver].takes.includes("s");
}

function accepted(method: Method): (keyof SolverOptions)[] {
  if (isUnrolled(method)) return [];
  const weight = usesGradient(method) ? "beta" : "strength";
  return ["iterations", "tolerance", "lambda", "start", weight, ...SOLVERS[method.solver].takes];
}

/** @throws {ReanchorError} `invalid-option` for an expert option that the method would ignore, or unsafe steps. */
export function chooseMethod(options: Options): Method {
  const named = options.solver ? "solver" : options.prior ? "prior" : undefined;
  if (named && options.preset) {
    const message = `preset=${options.preset} would be ignored, since a ${named} was named. Give one or the other.`;
    throw new ReanchorError("invalid-option", message, "preset");
  }
  const preset = named ? null : options.preset ?? "fast", solver = options.solver ?? "restarted-hppp";
  const prior = preset ? PRESET_PRIORS[preset] : options.prior ?? (SOLVERS[solver].prefersTv ? "tv" : DEFAULT_MODEL);
  const given = Object.entries(options).filter(([name]) =>
    name in expertOptions && !["solver", "prior"].includes(name)
  );
  const method: Method = { preset, solver, prior, settings: Object.fromEntries(given) };

  for (const [name, value] of given) {
    if (accepted(method).includes(name as keyof SolverOptions)) continue;
    const others = accepted(method).filter((other) => other !== "start").join(", ");
    const advice = isUnrolled(method)
      ? `preset ${preset}, whose steps are learned. Name a solver or a prior, or use preset=converge`
      : `solver ${solver} with ${prior === "tv" ? "prior tv" : "a model"}, which takes ${others}`;
    throw new ReanchorError("invalid-option", `${name}=${value} would be ignored by ${advice}.`, name);
  }
  const { tau, s } = options;
  if (tau && s) checkSteps({ tau, s }, usesGradient(method) ? GRADIENT_NORM : 1);
  return method;
}

/** @throws {ReanchorError} `invalid-option` when there is no such model, or it would ignore `strength`. */
export function modelFor({ preset, prior, settings }: Method, { models }: Catalogue): Model | undefined {
  const model = preset || prior !== INSTANT_MODEL ? models.get(prior) : undefined;
  if (!model && prior !== "tv") {
    const message = `prior must be one of ${
      ["tv", ...models.keys()].filter((id) => id !== INSTANT_MODEL).join(", ")
    }; got ${shown(prior)}.`;
    throw new ReanchorError("invalid-option", message, "prior");
  }
  if (model?.manifest.noise === "none" && settings.strength !== undefined) {
    const message = `strength=${settings.strength} would be ignored by ${prior}, which takes no noise level.`;
    throw new ReanchorError("invalid-option", message, "strength");
  }
  return model;
}
