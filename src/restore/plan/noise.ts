import { estimateNoise } from "../../estimate/noise/white.ts";
import { looksWhite, noiseProfile, type Profile } from "../../estimate/noise/profile.ts";
import { lumaOf } from "../../image/samples.ts";
import { blindFeatures } from "../../priors/features.ts";
import type { NoisePlan } from "./plan.ts";
import type { Sample } from "../diagnosis/sample.ts";
import { isUnrolled } from "../methods/method.ts";
import type { PlanningStep } from "../tasks/definition.ts";
import type { Compression } from "../../estimate/compression.ts";

/** Under this level (0–255) white noise cannot be told from a camera's. */
const FAINT = 3;
/** Floors under this are rounding, as in a drawing or a screenshot. */
const CLEAN = 0.1;
/** Quantisation steps up to this leave white noise white. */
const FINE_STEP = 2.5;

const levels = new WeakMap<Sample, number>();

/** The level (0–255) of white noise in a sample. Several planning steps ask, and it is measured once. */
export function whiteLevel(sample: Sample): number {
  return levels.get(sample) ?? levels.set(sample, estimateNoise(sample.windows, sample.usable)).get(sample)!;
}

const whiteNoise = (sample: Sample): NoisePlan => ({ value: whiteLevel(sample), estimated: true });

/**
 * JPEG's error lies in the frequencies that it keeps, where the white-noise estimator does not look. A blurred
 * picture has less detail to lose than a sharp one.
 */
export const JPEG_ERROR = { sharp: 1.6, blurred: 1.15 };

/** Settles the noise level, unless it was given or an earlier step estimated it. */
export function estimateNoiseLevel(jpegError: number): PlanningStep {
  return async (plan, { task, options, sample, jpeg }) => {
    if (typeof options.noise !== "number" && !plan.noise.estimated) {
      plan.noise = whiteNoise(await sample());
      plan.noise.value = Math.max(plan.noise.value, jpegError * Math.sqrt(jpeg?.luma ?? 0));
    }
    if (plan.noise.estimated) plan.noise.value /= plan.gain;
    const most = task.trainedNoise / plan.gain;
    if (!isUnrolled(plan.method) || plan.noise.value <= 1.1 * most) return;
    plan.warnings.push(
      `The models were trained to ${plan.task} at noise up to ${+most.toPrecision(2)}; this is noisier.`,
    );
  };
}

/** For a learned denoise: white noise, noise that only its profile describes, or, with `value` 0, none at all. */
export function anyNoise(sample: Sample, profile: Profile, luma: boolean, jpeg?: Compression): NoisePlan {
  const white = whiteNoise(sample), grey = sample.windows[0].channels === 1;
  const flat = profile.luma1 < CLEAN && profile.chroma1 < CLEAN;
  // Large flat parts, such as a border, hide from the profile a noise that the rest plainly has.
  if (white.value >= FAINT && flat && !jpeg) return white;
  if (white.value >= FAINT && looksWhite(profile, grey) && (jpeg?.luma ?? 0) <= FINE_STEP) return white;
  if (flat && !jpeg) return { value: 0, estimated: true };
  const seen = luma ? noiseProfile(sample.windows.map(lumaOf)) : profile;
  return { ...white, blind: blindFeatures(seen, jpeg && (grey || luma ? { ...jpeg, chroma: 0 } : jpeg)) };
}
