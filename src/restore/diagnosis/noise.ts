import type { Compression } from "../../estimate/compression.ts";
import {
  type BlockEnergies,
  blockEnergies,
  looksWhite,
  noiseProfile,
  type Profile,
} from "../../estimate/noise/profile.ts";
import { hasQuietPart, isColourlessTexture } from "../../estimate/noise/texture.ts";
import { estimateNoise } from "../../estimate/noise/white.ts";
import { blindFeatures, type Features, jpegFeatures } from "../../priors/features.ts";
import { isLarge } from "../geometry.ts";
import type { Options } from "../options/schema.ts";
import { type Diagnosis, measurement } from "./diagnosis.ts";
import { isPattern, readingsOf } from "./readings.ts";
import { sampleOf } from "./sample.ts";

/** Under this level (0–255) white noise cannot be told from a camera's. */
const FAINT = 3;
/** In a pattern, a higher level (0–255) than this is that of its own dots. */
const MOST_UNDER_PATTERN = 12;
/** A picture whose tones were stretched so much is noisy, however like texture its grain looks. */
const STEEP_SLOPE = 2;
/**
 * A camera's faint noise and a fine JPEG's own error look alike, so the net seldom calls such a file noisy. From this
 * level (0–255) it is denoised all the same, unless it is texture all over.
 */
const FAINTEST_IN_JPEG = 1.2;
/** From this mean quantisation step, which is a JPEG of quality 70, compression artefacts are visible. */
export const VISIBLE_STEP = 9.5;
/** Grass and gravel often pass even odds. Without a coarse JPEG's damage to mend anyway, noise needs this probability. */
const SURELY_NOISY = 0.9;
/** Under this probability of white noise, its level and its profile are not worth measuring. */
const SURELY_NOT_WHITE = 0.02;
/** A camera's noise reads under this probability of being white, and white noise over texture reads above it. */
const MAY_BE_WHITE = 0.2;
/** Up to this level (0–255) a cheaper net loses little, so a large picture takes one. */
export const MILD_NOISE = 6;
/** A smaller picture has too few cells for the net to tell noise from a coarse JPEG's ringing. */
const FEWEST_PIXELS = 96 ** 2;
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
  /** Set if the one call of the net for a camera's noise is to take it out. */
  ofCamera?: boolean;
}

/** The level (0–255) of white noise, after the gain. */
export const whiteLevelOf = measurement(async (diagnosis): Promise<number> => {
  const { windows, usable } = await sampleOf(diagnosis);
  return estimateNoise(windows, usable);
});

export const energiesOf = measurement(async (diagnosis): Promise<BlockEnergies> =>
  blockEnergies((await sampleOf(diagnosis)).windows)
);

const profileOf = async (diagnosis: Diagnosis): Promise<Profile> => noiseProfile(await energiesOf(diagnosis));

/** The level (0–255) of the noise that a viewer would see, after the gain, or 0. */
export const visibleNoiseOf = measurement(async (diagnosis): Promise<number> => {
  const { noisy, level } = await readingsOf(diagnosis), { jpeg, beforeTone } = diagnosis;
  const { width, height } = diagnosis.picture.layout, isCoarse = jpeg && jpeg.luma >= VISIBLE_STEP;
  if (await isPattern(diagnosis) || isCoarse && width * height < FEWEST_PIXELS) return 0;
  if (level >= FAINTEST_IN_JPEG) {
    const isStretched = (beforeTone?.slope ?? 1) >= STEEP_SLOPE;
    if (isStretched || jpeg && !isCoarse && hasQuietPart(await energiesOf(diagnosis))) return level;
  }
  return noisy >= (isCoarse ? 0.5 : SURELY_NOISY) && !isColourlessTexture(await energiesOf(diagnosis)) ? level : 0;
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

/** The level (0–255) of white noise in the flat parts between a pattern's text or dots, or 0. */
async function levelUnderPattern(diagnosis: Diagnosis): Promise<number> {
  const level = await whiteLevelOf(diagnosis), { windows } = await sampleOf(diagnosis);
  const isMild = level >= FAINT && level <= MOST_UNDER_PATTERN;
  return isMild && looksWhite(await profileOf(diagnosis), windows[0].channels === 1) ? level : 0;
}

/** The picture's noise, taken as white. */
export async function whiteNoise(diagnosis: Diagnosis, jpegError: number): Promise<NoisePlan> {
  const white = await isPattern(diagnosis) ? await levelUnderPattern(diagnosis) : await whiteLevelOf(diagnosis);
  const level = Math.max(white, jpegError * Math.sqrt(diagnosis.jpeg?.luma ?? 0));
  return { value: level / diagnosis.gain, estimated: true };
}

/** For a learned denoise: white noise, with or without a JPEG after it, a camera's noise, or none at all. */
export async function anyNoise(
  diagnosis: Diagnosis,
  lumaOnly: boolean,
  compression?: Compression,
): Promise<NoisePlan | undefined> {
  if (await isPattern(diagnosis)) {
    const value = await levelUnderPattern(diagnosis) / diagnosis.gain;
    return value ? { value, estimated: true } : undefined;
  }
  const { windows } = await sampleOf(diagnosis),
    readings = await readingsOf(diagnosis),
    grey = windows[0].channels === 1;
  const jpeg = compression && (grey || lumaOnly ? { ...compression, chroma: 0 } : compression);
  const features = jpeg ? jpegFeatures(jpeg) : {};
  const camera = { value: readings.level / diagnosis.gain, estimated: true, features, ofCamera: true };
  const needsOneCall = diagnosis.jpeg && isLarge(diagnosis.picture.layout) && readings.level <= MILD_NOISE;
  if ((readings.white < SURELY_NOT_WHITE || needsOneCall) && await visibleNoiseOf(diagnosis)) return camera;

  // Nets that are called several times, and are told the level, take out white noise better.
  const profile = await profileOf(diagnosis), level = await whiteLevelOf(diagnosis);
  const white = { value: level / diagnosis.gain, estimated: true };
  // Large flat parts, such as a border, hide from the profile a noise that the rest plainly has.
  if (profile.luma1 < CLEAN && profile.chroma1 < CLEAN) {
    return !jpeg && level >= FAINT ? white : await visibleNoiseOf(diagnosis) ? camera : undefined;
  }
  // Texture all over a picture hides from the profile that its noise is white.
  const isWhite = looksWhite(profile, grey) || !jpeg && readings.white >= MAY_BE_WHITE;
  if (level >= FAINT && isWhite && (jpeg?.luma ?? 0) <= FINE_STEP) return white;
  const isWhiteInJpeg = jpeg && readings.white >= 0.5 && !lumaOnly && !diagnosis.beforeTone;
  return isWhiteInJpeg ? { ...white, features: blindFeatures(profile, jpeg) } : camera;
}
