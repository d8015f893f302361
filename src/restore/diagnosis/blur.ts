import { BLUR_CLASSIFIER, type BlurReading, classifyBlur } from "../../estimate/blur/classifier.ts";
import { isRound } from "../../estimate/blur/defocus.ts";
import {
  type BlurEstimate,
  type BlurOptions,
  estimateBlur,
  LEAST_CHANCE,
  mayBeBlurred,
} from "../../estimate/blur/estimate.ts";
import { type Diagnosis, measurement } from "./diagnosis.ts";
import { visibleNoiseOf } from "./noise.ts";
import { isPattern, readingsOf } from "./readings.ts";
import { sampleOf } from "./sample.ts";

/** Few kernels longer than this are found, and their tiles would be mostly overlap. */
const LARGEST_ESTIMATE = 101;
/** A search takes as long as so many multiply-adds do for each pixel of its crop, which has at most so many pixels. */
const SEARCH = { cost: 400_000, pixels: 512 ** 2 };

export const blurReadingOf = measurement(async (diagnosis): Promise<BlurReading> =>
  classifyBlur((await sampleOf(diagnosis)).windows, await diagnosis.toolkit.catalogue.openShipped(BLUR_CLASSIFIER))
);

/** Noise that is less likely than this to be white is a camera's. */
const LEAST_WHITE_SHARE = 0.2;

/** Whether the kernel search is worth running. `noise` is a level (0–255) after the gain. */
async function suspectsBlur(diagnosis: Diagnosis, noise: number, speculative = false): Promise<boolean> {
  const { soft, shaken } = await readingsOf(diagnosis);
  if (await isPattern(diagnosis) || speculative && soft < LEAST_CHANCE.soft && shaken < LEAST_CHANCE.shaken) {
    return false;
  }
  return mayBeBlurred((await sampleOf(diagnosis)).windows, noise, (await blurReadingOf(diagnosis)).width);
}

/** The search takes noise to be white, and finds streaks in a camera's smoothed grain. There it needs even odds. */
async function believesStreak(diagnosis: Diagnosis): Promise<boolean> {
  const { soft, shaken, noisy, white } = await readingsOf(diagnosis);
  const hasGrain = white < LEAST_WHITE_SHARE * noisy && await visibleNoiseOf(diagnosis) > 0;
  return Math.max(soft, shaken) >= 0.5 || !hasGrain && shaken >= LEAST_CHANCE.shaken;
}

/** The blur found in the picture and how far to trust it, or nothing if the picture is sharp. */
export async function findBlur(
  diagnosis: Diagnosis,
  { noise, maxSide, speculative }: Pick<BlurOptions, "noise" | "maxSide" | "speculative">,
): Promise<BlurEstimate | undefined> {
  if (!await suspectsBlur(diagnosis, noise, speculative)) return undefined;
  const { picture: { layout }, budget, toolkit: { fft, yieldAfter: advance } } = diagnosis;
  budget.spend(SEARCH.cost * Math.min(SEARCH.pixels, layout.width * layout.height) / 1e9, {
    what: "The search for the blur",
    advice: speculative ? "Leave blur out of repair." : "Send the blur as kernel.",
    field: "image",
  });
  const predictedWidth = (await blurReadingOf(diagnosis)).width;
  const evidence = { predictedWidth, chances: await readingsOf(diagnosis), speculative };
  const search = { noise, maxSide: Math.min(maxSide, LARGEST_ESTIMATE), fft, advance, ...evidence };
  const estimate = await estimateBlur((await sampleOf(diagnosis)).windows, search);
  const isImplausible = speculative && !isRound(estimate.kernel) && !await believesStreak(diagnosis);
  return estimate.verdict === "sharp" || isImplausible ? undefined : estimate;
}
