import { denoisingBeta } from "../../priors/total_variation.ts";
import { isUnrolled } from "../methods/method.ts";
import { anyNoise, estimateNoiseLevel, JPEG_ERROR } from "../plan/noise.ts";
import type { PlanningStep, TaskDefinition } from "./definition.ts";
import { noiseProfile } from "../../estimate/noise/profile.ts";
import { compressionNoise, isNoisy } from "../plan/compression.ts";
import { withTiles } from "../plan/work.ts";
import { stopEarlyIfLarge } from "../plan/calls.ts";

/** The presets also remove noise that is not white, and leave a clean picture as it is. */
const estimateAnyNoise: PlanningStep = async (plan, context) => {
  if (typeof context.options.noise === "number" || !isUnrolled(plan.method)) return;
  const sample = await context.sample();
  const profile = noiseProfile(sample.windows);
  const compression = await context.compression();
  if (compression && !isNoisy(sample, profile, compression)) {
    Object.assign(
      plan,
      withTiles(denoise, { ...plan, compression, noise: compressionNoise(compression, plan.luma) }, context.toolkit),
    );
    return;
  }
  plan.noise = anyNoise(sample, profile, plan.luma, context.jpeg ?? compression);
  if (plan.noise.value || plan.noise.blind) return;
  plan.blend = 0;
  plan.warnings.push("No noise was found, so the picture is unchanged. To denoise it anyway, give noise a number.");
};

export const denoise: TaskDefinition = {
  summary: "Remove noise and JPEG damage",
  example: { form: { image: "@noisy.jpg" }, command: "photos/ -o clean/ --format jpeg" },
  playground: { done: "denoised", samples: [{ label: "Noisy", image: "noisy.jpg" }] },
  options: [],
  draft: ({ noise }) => ({ blend: noise === 0 ? 0 : 1 }),
  planning: [estimateAnyNoise, estimateNoiseLevel(JPEG_ERROR.sharp), stopEarlyIfLarge(() => ({ fast: 2 }), 12)],
  operator: "identity",
  schedule: "denoise",
  trainedNoise: 75,
  receptiveField: 16,
  weights: {
    beta: ({ noise, channels }) => denoisingBeta(noise, channels),
    tauBeta: 0.008,
    network: (noise, smoothed) => smoothed ? [Math.min(0.7 * noise, 6 + 0.1 * noise), 1.8] : [noise, 1],
    certified: (level) => [1.3 * level ** 0.65, 0.85 / level ** 0.72],
  },
};
