import type { FftPlanner } from "../../operators/fft.ts";
import { type Kernel, normalised } from "../../operators/kernel.ts";
import { radiusOf } from "./defocus.ts";
import { fitKernel, type KernelPrior } from "./fit.ts";
import { Latent } from "./latent.ts";
import { levelOf, reduced, type Scene } from "./pyramid.ts";
import { richestCrop } from "./scene.ts";
import { POINT, reframed, withoutSpecks } from "./taps.ts";
import { fastSize } from "../../operators/fft_sizes.ts";

/** The ratio between levels, the reach of the largest kernel on the coarsest, and its room to grow on each. */
const [ZOOM, COARSEST_REACH, MARGIN] = [Math.SQRT2, 3.2, 3];
const SPECK = 0.08;
/** A round takes as long as so many multiply-adds do for each pixel of its grid. */
const ROUND_COST = 4000;
/** The level of half the size, and the reach from which a kernel counts as long. */
const [HALF, LONG] = [2, 25];

/** How one level is fitted. */
interface Settings extends KernelPrior {
  rounds: number;
  /** λ falls from `first` to `last` times the level's energy. A greater λ goes by fewer and stronger edges. */
  first: number;
  last: number;
  /** Taps under this share of the peak are dropped each round. */
  floor: number;
  /** Set if the scenes are of ink, as `inkOf` makes them. */
  ink?: boolean;
}

const FINEST: Settings = { rounds: 10, first: 0.8, last: 0.12, floor: 0.015, ridge: 0.05, sparsity: 0.02 };
const USUAL: Settings = { ...FINEST, rounds: 8, first: 1, last: 0.2, floor: 0.065 };
/** A kernel that is nearly right needs weaker priors, and gains from a larger crop than the searches can afford. */
const POLISH: Settings = { ...FINEST, rounds: 12, first: 0.4, ridge: 0.025, sparsity: 0.01 };
const POLISH_CROP = 512;
/** The coarse levels' settings. Each finds shakes that the others miss. */
export const STRATEGIES = {
  usual: USUAL,
  /** For a hand that rested for most of the exposure. The usual search keeps the resting place and loses the trail. */
  faintTrail: { ...USUAL, first: 0.35, last: 0.07, floor: 0.03, ridge: 0.2, sparsity: 0.005 },
  weakEdges: { ...USUAL, first: 0.35, last: 0.07 },
  strongEdges: { ...USUAL, first: 3, last: 0.6 },
  ink: { ...USUAL, first: 0.15, last: 0.03, floor: 0.03, sparsity: 0.005, ink: true },
} satisfies Record<string, Settings>;

/** What a search computes with. */
export interface SearchTools {
  fft: FftPlanner;
  /** Awaited after each round, with its billions of multiply-adds. It may throw to end the search. */
  advance?: (work: number) => unknown;
}

interface Fitted {
  kernel: Kernel;
  /** The cost of the scene's cartoon under a kernel, as a share of its cost under no blur. */
  relativeCost(kernel: Kernel): number;
}

/** The kernel as it stood at half the size, and its relative cost there. */
export interface Halfway {
  halfKernel: Kernel;
  halfCost: number;
}

export type Found = Fitted & Halfway;

async function refine(
  scene: Scene,
  kernel: Kernel,
  noise: number,
  plan: Settings,
  tools: SearchTools,
): Promise<Fitted> {
  const { fft, advance } = tools;
  const width = fastSize(scene.grey.width + kernel.width, 8), height = fastSize(scene.grey.height + kernel.height, 8);
  const level = levelOf(scene, width, height), latent = new Latent(level, fft(width, height), plan.ink);
  const lambda = (share: number) => share * level.energy + 2 * noise ** 2;
  for (let round = 0; round < plan.rounds && level.energy > 1e-12; round++) {
    const share = plan.first * (plan.last / plan.first) ** (round / (plan.rounds - 1));
    latent.flatten(kernel, lambda(share));
    kernel = withoutSpecks(fitKernel(kernel, latent.moments(), level, fft, { ...plan, noise }), SPECK, plan.floor);
    await advance?.(ROUND_COST * width * height / 1e9);
  }
  return { kernel, relativeCost: (other) => latent.cost(other, lambda(0.2)) / latent.cost(POINT, lambda(0.2)) };
}

/** An eighth of the picture. Past `LONG`, a tenth: with few edges to go by, a large frame fills with chance taps. */
function reachIn({ grey }: Scene): number {
  const side = 2 * Math.min(grey.width, grey.height);
  return Math.max(Math.min(LONG, side / 8), side / 10);
}

/**
 * Alternates between a cartoon and a kernel, from a size at which any blur is small. Levels of half the size and under
 * see a crop twice as wide, since a long blur needs many edges. `noise` is in 0..1.
 *
 * @param isPromising Asked at half the size, where a third of the work is done. If it says no, nothing is found.
 */
export async function searchKernel(
  scenes: Scene[],
  noise: number,
  maxSide: number,
  tools: SearchTools,
  coarse: Settings,
  isPromising?: (halfway: Halfway) => boolean,
): Promise<Found | undefined> {
  const finest = coarse.ink ? { ...coarse, floor: FINEST.floor } : FINEST;
  const near = richestCrop(scenes), wide = richestCrop(scenes.map((scene) => reduced(scene, 1 / 2)));
  const maxReach = Math.floor(Math.min((maxSide - 1) / 2, reachIn(wide)));
  const depth = Math.max(0, Math.ceil(Math.log(maxReach / COARSEST_REACH) / Math.log(ZOOM)));
  let kernel = normalised(3, 3, Float32Array.of(1, 2, 1, 2, 4, 2, 1, 2, 1));
  let halfway = { halfKernel: POINT, halfCost: Infinity };
  for (let d = depth;; d--) {
    const scale = ZOOM ** -d, scene = d < HALF ? reduced(near, scale) : reduced(wide, ZOOM ** (HALF - d));
    const start = reframed(kernel, d === depth ? 1 : ZOOM, MARGIN, Math.ceil(maxReach * scale));
    const found = await refine(scene, start, noise * scale, d ? coarse : finest, tools);
    if (d === 0) return { ...found, ...halfway, kernel: reframed(found.kernel, 1, 0, maxReach) };
    kernel = found.kernel;
    if (d !== HALF) continue;
    halfway = { halfKernel: kernel, halfCost: found.relativeCost(kernel) };
    if (isPromising?.(halfway) === false) return undefined;
  }
}

/** Further rounds for the chosen kernel, on a larger crop. It gives nothing if the kernel shrinks, as it does where the blur varies. */
export async function polished(
  kernel: Kernel,
  scenes: Scene[],
  noise: number,
  maxSide: number,
  tools: SearchTools,
): Promise<Kernel | undefined> {
  const maxReach = (maxSide - 1) >> 1, start = reframed(kernel, 1, 2, maxReach);
  const refined = await refine(richestCrop(scenes, POLISH_CROP), start, noise, POLISH, tools);
  const result = reframed(refined.kernel, 1, 0, maxReach);
  return radiusOf(result) < 0.8 * radiusOf(kernel) ? undefined : result;
}
