// Runs the kernel search with several strategies, and keeps the kernel that best explains the picture.
import type { FftPlanner } from "../operators/fft.ts";
import type { Kernel } from "../operators/kernel.ts";
import { gaussianKernel } from "../operators/kernel_shapes.ts";
import { asDefocus } from "./blur_defocus.ts";
import { inkOf } from "./blur_ink.ts";
import { reduced, type Scene } from "./blur_pyramid.ts";
import { richestCrop } from "./blur_scene.ts";
import { type Found, searchKernel, STRATEGIES } from "./blur_search.ts";
import { spectralMisfit } from "./blur_spectrum.ts";
import { halved } from "./blur_taps.ts";

export interface Candidate extends Found {
  /** The kernel's spectral misfit, divided by that of the best Gaussian. */
  misfitRatio: number;
  /** The disk or Gaussian that the kernel looks like, if any. */
  defocus?: Kernel;
}

interface SearchOptions {
  /** The standard deviation of the noise, in 0..1. */
  noise: number;
  maxSide: number;
  fft: FftPlanner;
  /** Whether further searches may run when the first leaves doubt. */
  retries: boolean;
}

const GAUSSIAN_WIDTHS = [0.6, 0.9, 1.2, 1.5, 1.8, 2.2, 2.6, 3.2];
/** Under this misfit ratio, no further search runs. */
const GOOD_ENOUGH = 0.42;
/** The first search is the best on most photographs, so a later one must beat it by this factor, and a defocus by more. */
const HANDICAP = { shake: 1.04, defocus: 1.15 };

/** The scenes and the strategy of each search after the first. */
function laterSearches(scenes: Scene[]): [Scene[], keyof typeof STRATEGIES][] {
  const pages = scenes.flatMap((scene) => inkOf(scene) ?? []);
  return 2 * pages.length > scenes.length
    ? [[pages, "ink"], [scenes, "faintTrail"]]
    : [[scenes, "faintTrail"], [scenes, "strongEdges"]];
}

/** The likeliest kernel, and the width of the Gaussian that fits the spectrum best. */
export function bestCandidate(scenes: Scene[], options: SearchOptions): Candidate & { gaussianWidth: number } {
  const { noise, maxSide, fft, retries } = options;
  const misfit = spectralMisfit(richestCrop(scenes).grey, fft);
  const [gaussian] = GAUSSIAN_WIDTHS.map((width) => ({ width, misfit: misfit(gaussianKernel(width)) }))
    .sort((a, b) => a.misfit - b.misfit);
  function search(where: Scene[], strategy: keyof typeof STRATEGIES): Candidate & { gaussianWidth: number } {
    const found = searchKernel(where, noise, maxSide, fft, STRATEGIES[strategy]);
    const [misfitRatio, defocus] = [misfit(found.kernel) / gaussian.misfit, asDefocus(found.kernel, maxSide)];
    return { ...found, misfitRatio, defocus, gaussianWidth: gaussian.width };
  }

  let best = search(scenes, "usual");
  if (!retries || best.misfitRatio < GOOD_ENOUGH) return best;
  // A long kernel's ripples show better at half the size.
  const halfMisfit = spectralMisfit(richestCrop(scenes.map((scene) => reduced(scene, 1 / 2))).grey, fft);
  const costOf = ({ kernel, misfitRatio, halfCost }: Candidate): number =>
    Math.sqrt(misfitRatio * halfMisfit(halved(kernel)) * halfCost);
  const handicap = HANDICAP[best.defocus ? "defocus" : "shake"];
  let least = costOf(best);
  for (const [where, strategy] of laterSearches(scenes)) {
    const other = search(where, strategy), cost = costOf(other) * (strategy === "ink" ? 1 : handicap);
    if (cost < least) [best, least] = [other, cost];
    if (best.misfitRatio < GOOD_ENOUGH || best.defocus && other.defocus) break;
  }
  return best;
}
