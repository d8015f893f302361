import type { Planes } from "../image/planes.ts";
import type { FftPlanner } from "../operators/fft.ts";
import type { Kernel } from "../operators/kernel.ts";
import { asDefocus, radiusOf } from "./blur_defocus.ts";
import { crispness, steepness, steepnessUnder } from "./blur_edges.ts";
import { sceneOf } from "./blur_scene.ts";
import { searchKernel } from "./blur_search.ts";
import { POINT } from "./blur_taps.ts";

export interface BlurOptions {
  /** The standard deviation of the noise, 0-255. */
  noise: number;
  /** The longest side that the kernel may have. */
  maxSide: number;
  fft: FftPlanner;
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
/** Past either, something in the picture is in focus. */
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

const sharp = (): BlurEstimate => ({ kernel: POINT, verdict: "sharp", confidence: 0 });

/** Whether the kernel is no more than the softness of a good lens. 1 / ‖k‖² counts the taps that matter. */
function isSlight(kernel: Kernel): boolean {
  return radiusOf(kernel) < 1.6 && 1 / kernel.data.reduce((sum, weight) => sum + weight * weight, 0) < 8;
}

/**
 * Finds camera shake or defocus that is the same all over the picture.
 *
 * @param windows The picture, or crops of it.
 */
export function estimateBlur(windows: Planes[], { noise, maxSide, fft }: BlurOptions): BlurEstimate {
  const scenes = windows.filter(({ width, height }) => Math.min(width, height) >= LEAST_SIDE).map(sceneOf);
  const sigma = noise / 255, slope = steepness(scenes, sigma);
  if (slope === undefined || slope > STEEP || crispness(scenes, sigma) > CRISP) return sharp();

  if (maxSide < 3) return sharp();
  const found = searchKernel(scenes, sigma, maxSide, fft);
  if (isSlight(found.kernel)) return sharp();

  const kernel = asDefocus(found.kernel, maxSide) ?? found.kernel, fullCost = found.relativeCost(kernel);
  if (Number.isNaN(fullCost) || (noise > HEAVY_NOISE && fullCost >= 1)) return sharp();
  const cost = radiusOf(kernel) > WIDE ? Math.min(fullCost, found.halfCost) : fullCost;
  const explained = Math.max(slope, FLATTEST) / steepnessUnder(kernel);
  const confidence = Math.min(
    Math.max(0, (WORTHLESS - cost) / (WORTHLESS - TRUSTED)),
    explained < PARTIAL ? 1.5 * explained : 1,
  );
  return { kernel, verdict: confidence < 1 ? "unsure" : "blurred", confidence };
}
