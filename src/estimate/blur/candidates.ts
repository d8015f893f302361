// Runs the kernel search with several strategies, and keeps the kernel that best explains the picture.
import type { Kernel } from "../../operators/kernel.ts";
import { gaussianKernel } from "../../operators/kernel_shapes.ts";
import { asDefocus } from "./defocus.ts";
import { inkOf } from "./ink.ts";
import { reduced, type Scene } from "./pyramid.ts";
import { richestCrop } from "./scene.ts";
import { type Found, type Halfway, searchKernel, type SearchTools, STRATEGIES } from "./search.ts";
import { spectralMisfit } from "./spectrum.ts";
import { halved } from "./taps.ts";

export interface Candidate extends Found {
  /** The kernel's spectral misfit, divided by that of the best Gaussian. */
  misfitRatio: number;
  /** The disk or Gaussian that the kernel looks like, if any. */
  defocus?: Kernel;
  /** Whether it was found as the blur of writing. Edges alone would lose it again. */
  ofInk: boolean;
}

interface SearchOptions extends SearchTools {
  /** The standard deviation of the noise, in 0..1. */
  noise: number;
  maxSide: number;
  /** Whether further searches may run when the first leaves doubt. */
  retries: boolean;
}

const GAUSSIAN_WIDTHS = [0.6, 0.9, 1.2, 1.5, 1.8, 2.2, 2.6, 3.2];
/** Under this misfit ratio, no further search runs. */
const GOOD_ENOUGH = 0.42;
/** Over this one, the first search has probably missed a part of the kernel. */
const DOUBTFUL = 0.64;

type Strategy = keyof typeof STRATEGIES;

/**
 * The first search is the best on most photographs, so a later one must beat it by these factors. A search for faint
 * trails also finds the scene's own lines, which lower the spectral misfit too.
 */
const HANDICAPS: Record<Strategy, number> = { usual: 1, ink: 1, weakEdges: 1.1, strongEdges: 1.1, faintTrail: 1.2 };

/** A later search seldom wins if, with its handicap, it is so many times as costly as the best at half the size. */
const HOPELESS = 1.05;

/** The scenes and the strategy of each search after the first. */
function laterSearches(scenes: Scene[], first: Candidate): [Scene[], Strategy][] {
  const pages = scenes.flatMap((scene) => inkOf(scene) ?? []), searches: [Scene[], Strategy][] = [];
  if (2 * pages.length > scenes.length) searches.push([pages, "ink"]);
  if (first.misfitRatio > DOUBTFUL) searches.push([scenes, "faintTrail"]);
  if (!first.defocus && searches.length < 2) searches.push([scenes, "weakEdges"], [scenes, "strongEdges"]);
  return searches;
}

/** The likeliest kernel, and the width of the Gaussian that fits the spectrum best. */
export async function bestCandidate(
  scenes: Scene[],
  options: SearchOptions,
): Promise<Candidate & { gaussianWidth: number }> {
  const { noise, maxSide, fft, retries } = options;
  const misfit = spectralMisfit(richestCrop(scenes).grey, fft);
  const [gaussian] = GAUSSIAN_WIDTHS.map((width) => ({ width, misfit: misfit(gaussianKernel(width)) }))
    .sort((a, b) => a.misfit - b.misfit);
  function judged(found: Found, strategy: Strategy): Candidate & { gaussianWidth: number } {
    const [misfitRatio, defocus] = [misfit(found.kernel) / gaussian.misfit, asDefocus(found.kernel, maxSide)];
    return { ...found, misfitRatio, defocus, ofInk: strategy === "ink", gaussianWidth: gaussian.width };
  }

  let best = judged((await searchKernel(scenes, noise, maxSide, options, STRATEGIES.usual))!, "usual");
  if (!retries || best.misfitRatio < GOOD_ENOUGH) return best;
  // A long kernel's ripples show better at half the size.
  const halfMisfit = spectralMisfit(richestCrop(scenes.map((scene) => reduced(scene, 1 / 2))).grey, fft);
  const costOf = ({ kernel, misfitRatio, halfCost }: Candidate): number =>
    Math.sqrt(misfitRatio * halfMisfit(halved(kernel)) * halfCost);
  const costHalfway = ({ halfKernel, halfCost }: Halfway): number => Math.sqrt(halfMisfit(halfKernel) * halfCost);
  let least = costOf(best);
  for (const [where, strategy] of laterSearches(scenes, best)) {
    const isPromising = (halfway: Halfway): boolean =>
      costHalfway(halfway) * HANDICAPS[strategy] < HOPELESS * costHalfway(best);
    const found = await searchKernel(where, noise, maxSide, options, STRATEGIES[strategy], isPromising);
    if (!found) continue;
    const other = judged(found, strategy), cost = costOf(other) * HANDICAPS[strategy];
    if (cost < least) [best, least] = [other, cost];
    if (best.misfitRatio < GOOD_ENOUGH || best.defocus && other.defocus) break;
  }
  return best;
}
