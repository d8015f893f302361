import { GRADIENT_NORM } from "../../operators/gradient.ts";
import { effectiveNoise } from "../../priors/features.ts";
import type { SolverOptions, Weights } from "../options/schema.ts";
import {
  certifiedBalance,
  type DefaultWeights,
  type Degradation,
  networkBalance,
  totalVariationBalance,
} from "./default_weights.ts";
import { type Method, usesGradient } from "./method.ts";
import { SOLVERS } from "./solver_table.ts";

/** What the default weights depend on. Here the noise may be 0. */
export interface Situation extends Degradation {
  defaults: DefaultWeights;
  /**
   * The operator norm ‖A‖.
   * @default 1 / scale, as under a blur that leaves nothing to alias
   */
  norm?: number;
  /** The only noise level that the model knows, if it cannot be told another. */
  fixedStrength?: number;
  /** Whether the model is firmly nonexpansive by construction. */
  certified?: boolean;
}

type Tuning = Pick<Weights, "lambda" | "tau" | "iterations" | "tolerance"> & Partial<Weights>;

/** A gradient step is stable up to 2/‖A‖². */
const LONGEST_STEP = 1.9;
/** RED-PRO's step has shrunk by this after 60 steps. */
const STEP_DECAY = 1.5;
/** With a smaller share of the denoiser, a gradient method would need hundreds of steps. */
const LEAST_SHARE = 0.08;

function totalVariation(situation: Situation, given: SolverOptions): Tuning {
  const beta = given.beta ?? situation.defaults.beta(situation), tau = situation.defaults.tauBeta / beta;
  return { lambda: 1, beta, tau, iterations: 300, tolerance: 1.5e-4 / Math.sqrt(tau) };
}

/** The settings of DPIR (Zhang et al., "Plug-and-Play Image Restoration with Deep Denoiser Prior", 2021). */
function halfQuadratic({ noise, scale, fixedStrength }: Situation, given: SolverOptions): Tuning {
  const strength = given.strength ?? fixedStrength ?? Math.max(noise, scale);
  return { strength, lambda: (strength / noise) ** 2 / 0.23, tau: 1, iterations: 8, tolerance: 0 };
}

function denoiser({ solver, prior, settings }: Method, situation: Situation): Tuning {
  const { smoothed = false, explicit, networkSteps = 20 } = SOLVERS[solver];
  const rule = situation.certified ? certifiedBalance : prior === "tv" ? totalVariationBalance : networkBalance;
  const balance = rule(situation.defaults, situation, smoothed);
  const strength = settings.strength ?? situation.fixedStrength ?? balance.strength, weight = balance.weight(strength);
  // A convex prior gains from every step. A network has given its best after a few, and may then drift.
  const tuned = { strength, tolerance: 1e-4, iterations: rule === networkBalance ? networkSteps : 300 };
  if (!explicit) return { ...tuned, lambda: weight, tau: 1 };

  // The data's step cannot grow to the weight, so the denoiser's share shrinks in its place.
  const curvature = (situation.norm ?? 1 / situation.scale) ** 2;
  const step = Math.min(weight * (solver === "red-pro" ? STEP_DECAY : 1), LONGEST_STEP / curvature);
  const share = Math.min(1, Math.max(LEAST_SHARE, step / weight));
  if (solver !== "rrp") return { ...tuned, lambda: step, tau: 1, relaxation: share };
  // Its inner steps at α = 1/2 move x by about x − D(x), and its distance term has a curvature of 1.
  const lambda = settings.lambda ?? step / share;
  return { ...tuned, lambda, tau: Math.min(1, LONGEST_STEP / (1 + lambda * curvature)), relaxation: 0.5 };
}

/** Every setting of an iterative run: those that were given, and the rest from the noise level. */
export function weightsFor(method: Method, seen: Situation): Weights {
  const { solver, settings } = method, gradient = usesGradient(method);
  const situation = { ...seen, noise: effectiveNoise(seen.noise) };
  const tuned = gradient
    ? totalVariation(situation, settings)
    : solver === "hqs"
    ? halfQuadratic(situation, settings)
    : denoiser(method, situation);
  const normSquared = gradient ? GRADIENT_NORM ** 2 : 1;
  const tau = settings.tau ?? (settings.s ? 1 / (settings.s * normSquared) : tuned.tau);
  return {
    beta: 0,
    strength: situation.noise,
    mu: 1,
    anchor: "start",
    start: gradient ? "observed" : "filled",
    relaxation: gradient ? 1.6 : 1,
    restart: solver === "restarted-hppp" ? "adaptive" : undefined,
    ...tuned,
    tau,
    s: 1 / (tau * normSquared),
    ...settings,
  };
}
