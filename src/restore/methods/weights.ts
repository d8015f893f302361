import { GRADIENT_NORM } from "../../operators/gradient.ts";
import { effectiveNoise } from "../../priors/features.ts";
import { denoisingBeta } from "../../priors/total_variation.ts";
import type { SolverName, Task } from "../vocabulary.ts";
import { type Method, type Settings, usesGradient } from "./method.ts";

/** Every setting of a stationary run: those given, and the rest from the noise level. */
export type Weights = Required<Omit<Settings, "restart">> & Pick<Settings, "restart">;

export interface Situation {
  task: Task;
  /** 0–255 */
  noise: number;
  channels: number;
  scale: number;
  /** The only noise level that the model knows, if it cannot be told another. */
  fixedStrength?: number;
}

type Tuning = Pick<Weights, "lambda" | "tau" | "iterations" | "tolerance"> & Partial<Weights>;

/** With λ = 1. The step that converges soonest is inversely proportional to β. */
function totalVariation({ task, noise, channels, scale }: Situation, given: Settings): Tuning {
  const sigma = effectiveNoise(noise) / 255, colour = channels === 1 ? 1 : 1.3;
  const [suited, reach] = {
    denoise: [denoisingBeta(effectiveNoise(noise), channels), 0.008],
    deblur: [0.5 * colour * sigma ** 1.5, 0.02],
    inpaint: [denoisingBeta(effectiveNoise(noise), channels), 0.03],
    upscale: [0.8 * colour * sigma ** 1.5 / scale, 0.02],
  }[task];
  const beta = given.beta ?? suited, tau = reach / beta;
  return { lambda: 1, beta, tau, iterations: 300, tolerance: 1.5e-4 / Math.sqrt(tau) };
}

/** With τ = 1. A denoiser of strength σ_d is the prox of σ_d² × the prior, so λ goes as (σ_d / noise)². */
function denoiser(solver: SolverName, situation: Situation, given: Settings): Tuning {
  const { task, scale, fixedStrength } = situation, noise = effectiveNoise(situation.noise);
  const chosen = (suited: number): number => given.strength ?? fixedStrength ?? suited;
  const base = { tau: 1, iterations: 30, tolerance: 2e-4 };
  if (solver === "hqs") {
    const strength = chosen(Math.max(noise, task === "upscale" ? scale : 0, 1));
    return { ...base, strength, lambda: (strength / noise) ** 2 / 0.23, iterations: 8, tolerance: 0 };
  }
  if (["pnp-pgd", "red-pro", "rrp"].includes(solver)) {
    // Explicit steps are stable only up to 2/‖A‖², which ties the denoiser to a low strength and takes more steps.
    const lambda = task === "denoise" || task === "inpaint" ? 1 : 1.9 * scale ** 2;
    const strength = chosen(
      task === "denoise" ? noise : task === "inpaint" ? Math.hypot(noise, 8) : Math.hypot(noise, 1.5),
    );
    if (solver !== "rrp") return { ...base, strength, lambda, iterations: 100, tolerance: 1e-4 };
    return { ...base, strength, lambda, tau: 1.9 / (1 + lambda / scale ** 2), iterations: 60, tolerance: 1e-4 };
  }
  const strength = chosen(task === "denoise" ? noise : 6 * noise ** 0.5 + 0.5 * noise);
  return { ...base, strength, lambda: (task === "denoise" ? 1 : 1.6) * (strength / noise) ** 2 };
}

export function weightsFor(method: Method, situation: Situation): Weights {
  const { solver, settings } = method, gradient = usesGradient(method);
  const tuned = gradient ? totalVariation(situation, settings) : denoiser(solver, situation, settings);
  const normSquared = gradient ? GRADIENT_NORM ** 2 : 1;
  const tau = settings.tau ?? (settings.s ? 1 / (settings.s * normSquared) : tuned.tau);
  return {
    beta: 0,
    strength: effectiveNoise(situation.noise),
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
