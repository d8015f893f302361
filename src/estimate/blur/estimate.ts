import type { Planes } from "../../image/planes.ts";
import type { Kernel } from "../../operators/kernel.ts";
import { gaussianKernel } from "../../operators/kernel_shapes.ts";
import { bestCandidate } from "./candidates.ts";
import { radiusOf } from "./defocus.ts";
import { crispness, steepness, steepnessUnder } from "./edges.ts";
import type { Scene } from "./pyramid.ts";
import { sceneOf } from "./scene.ts";
import { type Found, polished, type SearchTools } from "./search.ts";
import { POINT } from "./taps.ts";

export interface BlurOptions extends SearchTools {
  /** The standard deviation of the noise, 0-255. */
  noise: number;
  /** The longest side that the kernel may have. */
  maxSide: number;
  /** The blur's width in pixels, as the classifier predicts it. Without it, the edges and the search alone decide. */
  predictedWidth?: number;
  /** The learned diagnosis's probability of each blur. It overrules a width that leaves the matter open. */
  chances?: { soft: number; shaken: number };
  /** Set if nobody has said that the picture is blurred. A kernel then needs the classifier or the spectrum behind it. */
  speculative?: boolean;
}

export interface BlurEstimate {
  /** Centred on the tap nearest to its centroid; a single tap when the picture is sharp. */
  kernel: Kernel;
  verdict: "blurred" | "sharp" | "unsure";
  /** How much of the deblurred picture to keep: 1 when blurred, 0 when sharp, from 0 up to 1 when unsure. */
  confidence: number;
}

/** A picture with a shorter side is not searched. */
const LEAST_SIDE = 48;
/** Edges steeper or texture crisper than these show that something in the picture is in focus. */
const [STEEP, CRISP] = [0.42, 0.11];
/** Relative costs up to which a kernel is trusted, and from which it is worthless. */
const [TRUSTED, WORTHLESS] = [1.1, 1.22];
/** A kernel of this radius is judged at half the size too, where the fine texture that it brings back costs less. */
const WIDE = 4;
/** Edges under this share of the steepness that the kernel leaves show that it is only a part of the blur. */
const PARTIAL = 0.58;
/** A steepness under this tells of low contrast more than of blur. */
const FLATTEST = 0.07;
/** From this noise level, a sharp picture's edges can no longer be told by their slope. */
const HEAVY_NOISE = 6;
/** Over this noise level, the weak priors of a polish let the noise into the kernel. */
const MOST_NOISE_TO_POLISH = 2.5;

/** The predicted widths, in pixels, from which a picture is worth a full search, and from which it is surely blurred. */
const PERHAPS_BLURRED = 0.5;
const PLAINLY_BLURRED = 0.9;
/** Noise above this level (0–255) raises the predicted width, by about `WIDTH_PER_LEVEL` for each further level. */
const MISLEADING_NOISE = 8;
const WIDTH_PER_LEVEL = 0.22;
/** Under these probabilities, the learned diagnosis leaves no room for each blur. */
export const LEAST_CHANCE = { soft: 0.1, shaken: 0.2 };
/** Bounds on a kernel's spectral misfit, divided by that of the best Gaussian. */
const MISFIT_RATIO = {
  /** Under these, the kernel is accepted: if the classifier saw no blur, and if it suspected one. */
  toAcceptAlone: 0.65,
  toAccept: 0.85,
  /** Over this, the kernel has ripples that the picture lacks. */
  toReject: 1.3,
};

const sharp = (): BlurEstimate => ({ kernel: POINT, verdict: "sharp", confidence: 0 });

/** Whether the kernel is no more than the softness of a good lens. 1 / ‖k‖² counts the taps that matter. */
function isSlight(kernel: Kernel): boolean {
  return radiusOf(kernel) < 1.6 && 1 / kernel.data.reduce((sum, weight) => sum + weight * weight, 0) < 8;
}

const certain = (kernel: Kernel): BlurEstimate => ({ kernel, verdict: "blurred", confidence: 1 });

/** Judges a kernel by how much simpler it makes the scene's piecewise-flat approximation, and by how much of the edges' slope it explains. */
function judgedByEdges(found: Found, kernel: Kernel, slope: number, noise: number): BlurEstimate {
  const fullCost = found.relativeCost(kernel);
  if (Number.isNaN(fullCost) || (noise > HEAVY_NOISE && fullCost >= 1)) return sharp();
  const cost = radiusOf(kernel) > WIDE ? Math.min(fullCost, found.halfCost) : fullCost;
  const explained = Math.max(slope, FLATTEST) / steepnessUnder(kernel);
  const confidence = Math.min(
    Math.max(0, (WORTHLESS - cost) / (WORTHLESS - TRUSTED)),
    explained < PARTIAL ? 1.5 * explained : 1,
  );
  return { kernel, verdict: confidence < 1 ? "unsure" : "blurred", confidence };
}

const scenesOf = (windows: Planes[]): Scene[] =>
  windows.filter(({ width, height }) => Math.min(width, height) >= LEAST_SIDE).map(sceneOf);

const withoutNoise = (width: number, noise: number): number =>
  width - WIDTH_PER_LEVEL * Math.max(0, noise - MISLEADING_NOISE);

const showsFocus = (scenes: Scene[], slope: number, sigma: number): boolean =>
  slope > STEEP || crispness(scenes, sigma) > CRISP;

/** Whether the classifier's width or the lack of sharp edges leaves room for a blur. It is far cheaper than a search. */
export function mayBeBlurred(windows: Planes[], noise: number, predictedWidth: number): boolean {
  if (withoutNoise(predictedWidth, noise) > PERHAPS_BLURRED) return true;
  const scenes = scenesOf(windows), slope = steepness(scenes, noise / 255);
  return slope !== undefined && !showsFocus(scenes, slope, noise / 255);
}

/**
 * Finds camera shake or defocus that is the same all over the picture.
 *
 * @param windows The picture, or crops of it.
 */
export async function estimateBlur(windows: Planes[], options: BlurOptions): Promise<BlurEstimate> {
  const { noise, maxSide, speculative, chances } = options;
  const predictedWidth = withoutNoise(options.predictedWidth ?? 0, noise);
  const scenes = scenesOf(windows);
  const [sigma, clearlyBlurred] = [noise / 255, predictedWidth > PLAINLY_BLURRED];
  const { soft: softChance = LEAST_CHANCE.soft, shaken: shakeChance = 0 } = chances ?? {};
  const isDoubted = speculative && softChance < LEAST_CHANCE.soft && !clearlyBlurred;
  const suspected = shakeChance >= 0.5 || predictedWidth > PERHAPS_BLURRED && !isDoubted;
  const slope = steepness(scenes, sigma);
  if (slope === undefined || maxSide < 3) return sharp();
  const inFocus = showsFocus(scenes, slope, sigma);
  if (inFocus && !suspected) return sharp();

  const found = await bestCandidate(scenes, { ...options, noise: sigma, retries: suspected && noise <= HEAVY_NOISE });
  const kernel = found.defocus ?? found.kernel;
  if (isSlight(found.kernel) || clearlyBlurred && found.misfitRatio > MISFIT_RATIO.toReject && !found.defocus) {
    // Both measures of the width include the scene's own softness, so the smaller is taken.
    const soft = gaussianKernel(0.9 * Math.min(found.gaussianWidth, predictedWidth));
    return clearlyBlurred && !isSlight(soft) && soft.width <= maxSide ? certain(soft) : sharp();
  }
  // A straight streak leaves the edges along it sharp, which misleads the classifier.
  if (clearlyBlurred || found.misfitRatio < (suspected ? MISFIT_RATIO.toAccept : MISFIT_RATIO.toAcceptAlone)) {
    const asFound = found.defocus || found.ofInk || noise > MOST_NOISE_TO_POLISH;
    const confirmed = asFound ? kernel : await polished(kernel, scenes, sigma, maxSide, options);
    // A shake that shrinks on a larger crop varies over the frame. A lens's softness is the same there.
    const isSoftness = softChance >= 0.5 && shakeChance < LEAST_CHANCE.shaken;
    return confirmed || !speculative || isSoftness
      ? certain(confirmed ?? kernel)
      : { kernel, verdict: "unsure", confidence: 0 };
  }
  return inFocus || speculative && !suspected ? sharp() : judgedByEdges(found, kernel, slope, noise);
}
