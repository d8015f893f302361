import { blurWeights } from "../methods/default_weights.ts";
import { estimatedKernel } from "../plan/kernel.ts";
import { estimateNoiseLevel, JPEG_ERROR } from "../plan/noise.ts";
import { longestKernel } from "../plan/tiling.ts";
import { withTiles } from "../plan/work.ts";
import type { PlanningStep, TaskDefinition } from "./definition.ts";
import { stopEarlyIfLarge } from "../plan/calls.ts";

/** JPEG takes the finest noise away, so what is left is stronger than it reads. An estimated kernel amplifies that. */
const HIDDEN_BY_JPEG = 1.3;

/** Blind deconvolution: without a kernel, one is estimated, and the tiles are cut again to suit its size. */
const estimateKernel: PlanningStep = async (plan, { task, sample, toolkit, blurReading, jpeg, speculative }) => {
  if (plan.kernel) return;
  const search = {
    noise: plan.gain * plan.noise.value,
    maxSide: longestKernel(task, toolkit.limits),
    fft: toolkit.fft,
    speculative,
    predictedWidth: (await blurReading()).width,
  };
  const { warnings, ...found } = estimatedKernel(await sample(), search);
  Object.assign(plan, found).warnings.push(...warnings);
  if (plan.blend) Object.assign(plan, withTiles(task, plan, toolkit));
  if (plan.noise.estimated && jpeg) plan.noise.value *= HIDDEN_BY_JPEG;
};

export const deblur: TaskDefinition = {
  summary: "Undo camera shake or defocus",
  example: {
    form: { image: "@shaken.jpg", kernel: "motion:15,30" },
    command: "shaken.jpg -o sharp.png --kernel motion:15,30",
  },
  playground: { done: "deblurred", samples: [{ label: "Shaken", image: "shaken.png" }] },
  options: ["kernel", "boundary"],
  planning: [
    estimateNoiseLevel(JPEG_ERROR.blurred),
    estimateKernel,
    stopEarlyIfLarge(({ kernel }) => ({ instant: 3, fast: kernel?.estimated ? 7 : 6 }), Infinity),
  ],
  operator: "blur",
  schedule: "deblur",
  trainedNoise: 25,
  receptiveField: 16,
  weights: { ...blurWeights(() => 0.5, 6), certified: (level) => [6.5 * level ** 0.7, 20 / level ** 0.9] },
};
