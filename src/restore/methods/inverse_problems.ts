import { denoisingBeta } from "../../priors/total_variation.ts";
import { blurWeights, type DefaultWeights } from "./default_weights.ts";

/** An inverse problem, as its solvers see it. */
export interface InverseProblem {
  /** The forward model A keeps every pixel, keeps those outside the holes, or blurs and subsamples. */
  operator: "identity" | "mask" | "blur";
  /** How many pixels away the input still affects a result's pixel, apart from the kernel's radius. */
  receptiveField: number;
  weights: DefaultWeights;
}

/** Each name is also that of the learned schedule that a preset runs. */
export const PROBLEMS = {
  denoise: {
    operator: "identity",
    receptiveField: 16,
    weights: {
      beta: ({ noise, channels }) => denoisingBeta(noise, channels),
      tauBeta: 0.008,
      network: (noise, smoothed) => smoothed ? [Math.min(0.7 * noise, 6 + 0.1 * noise), 1.8] : [noise, 1],
      certified: (level) => [1.3 * level ** 0.65, 0.85 / level ** 0.72],
    },
  },
  deblur: {
    operator: "blur",
    receptiveField: 16,
    weights: { ...blurWeights(() => 0.5, 6), certified: (level) => [6.5 * level ** 0.7, 20 / level ** 0.9] },
  },
  inpaint: {
    operator: "mask",
    receptiveField: 32,
    weights: {
      beta: ({ noise, channels }) => denoisingBeta(noise, channels),
      tauBeta: 0.03,
      network: (noise, smoothed) => smoothed ? [6 + 0.1 * noise, 2] : [Math.hypot(11, 1.1 * noise), 1.1],
      certified: (level) => [4.5 * level ** 0.55, 5 / level ** 0.9],
    },
  },
  upscale: {
    operator: "blur",
    receptiveField: 16,
    weights: {
      ...blurWeights((scale) => 0.8 / scale, 11),
      certified: (level, scale) => [6.5 * level ** 0.7, 10 * scale / level ** 0.9],
    },
  },
} satisfies Record<string, InverseProblem>;

export type ProblemName = keyof typeof PROBLEMS;
