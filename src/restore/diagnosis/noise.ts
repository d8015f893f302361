import type { Compression } from "../../estimate/compression.ts";
import { looksWhite, noiseProfile, type Profile } from "../../estimate/noise/profile.ts";
import { visibleNoise } from "../../estimate/noise/visible.ts";
import { estimateNoise } from "../../estimate/noise/white.ts";
import { lumaOf } from "../../image/samples.ts";
import { blindFeatures, type Features } from "../../priors/features.ts";
import type { Options } from "../options/schema.ts";
import { type Diagnosis, measurement } from "./diagnosis.ts";
import { sampleOf } from "./sample.ts";

/** Under this level (0–255) white noise cannot be told from a camera's. */
const FAINT = 3;
/** A picture whose tones were stretched so much is noisy, however like texture its grain looks. */
const STEEP_SLOPE = 2;
/** Floors under this are rounding, as in a drawing or a screenshot. */
const CLEAN = 0.1;
/** Quantisation steps up to this leave white noise white. */
const FINE_STEP = 2.5;

export interface NoisePlan {
  /** The standard deviation of white noise in a channel, 0–255. */
  value: number;
  estimated: boolean;
  /** For a learned denoise whose noise is not white: what the model is told in place of `value`. */
  features?: Features;
}

/** The level (0–255) of white noise, after the gain. */
export const whiteLevelOf = measurement(async (diagnosis): Promise<number> => {
  const { windows, usable } = await sampleOf(diagnosis);
  return estimateNoise(windows, usable);
});

export const profileOf = measurement(async (diagnosis): Promise<Profile> =>
  noiseProfile((await sampleOf(diagnosis)).windows)
);

/** The level (0–255) of the noise that a viewer would see, after the gain, or 0. */
export const visibleNoiseOf = measurement(async (diagnosis): Promise<number> => {
  const white = await whiteLevelOf(diagnosis), visible = visibleNoise((await sampleOf(diagnosis)).windows, white);
  return visible || ((diagnosis.beforeTone?.slope ?? 1) >= STEEP_SLOPE && white >= FAINT ? white : 0);
});

/**
 * JPEG's error lies in the frequencies that it keeps, where the white-noise estimator does not look. A blurred
 * picture has less detail to lose than a sharp one.
 */
export const JPEG_ERROR = { sharp: 1.6, blurred: 1.15 };

/** The noise level that the options give, if any. */
export function givenNoise({ noise }: Options): NoisePlan | undefined {
  return typeof noise === "number" ? { value: noise, estimated: false } : undefined;
}

/** The picture's noise, taken as white. */
export async function whiteNoise(diagnosis: Diagnosis, jpegError: number): Promise<NoisePlan> {
  const level = Math.max(await whiteLevelOf(diagnosis), jpegError * Math.sqrt(diagnosis.jpeg?.luma ?? 0));
  return { value: level / diagnosis.gain, estimated: true };
}

/** For a learned denoise: white noise, noise that only its profile describes, or none at all. */
export async function anyNoise(
  diagnosis: Diagnosis,
  lumaOnly: boolean,
  jpeg?: Compression,
): Promise<NoisePlan | undefined> {
  const [{ windows }, profile, level] = [
    await sampleOf(diagnosis),
    await profileOf(diagnosis),
    await whiteLevelOf(diagnosis),
  ];
  const white = { value: level / diagnosis.gain, estimated: true }, grey = windows[0].channels === 1;
  // Large flat parts, such as a border, hide from the profile a noise that the rest plainly has.
  if (profile.luma1 < CLEAN && profile.chroma1 < CLEAN && !jpeg) return level >= FAINT ? white : undefined;
  if (level >= FAINT && looksWhite(profile, grey) && (jpeg?.luma ?? 0) <= FINE_STEP) return white;
  const seen = lumaOnly ? noiseProfile(windows.map(lumaOf)) : profile;
  return { ...white, features: blindFeatures(seen, jpeg && (grey || lumaOnly ? { ...jpeg, chroma: 0 } : jpeg)) };
}
