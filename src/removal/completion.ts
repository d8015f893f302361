// Fills a hole with the picture's own patches, from coarse to fine: Wexler, Shechtman and Irani, "Space-Time Completion
// of Video", 2007.
import type { Arena } from "./arena.ts";
import { bandedness } from "./bands.ts";
import { LANES } from "./cells.ts";
import { distancesTo } from "./hole_map.ts";
import { CERTAIN, FEATURES, layoutOf } from "./layout.ts";
import { COARSEST_DEPTH, indexOf, type Level, RADIUS } from "./level.ts";

/** The rounds of matching and voting on the coarsest level, and on the finest. */
const [FIRST_ROUNDS, LAST_ROUNDS] = [8, 2];
/** A hole so narrow that it has one level takes so many, and is searched within so many cells. */
const [ONLY_ROUNDS, ONLY_REACH] = [3, 24];
/** A hole that is this many cells deep, or less, is searched all over in every round. */
const SHALLOW = 20;
/** A patch's vote falls by this factor with each cell of depth, so that what is known spreads inward. */
const DEPTH_DISCOUNT = 1.8;
/** The discount ends at this depth, where single precision still holds it. */
const DEEPEST_DISCOUNT = 60;
/** A match as far away as the hole is deep costs this share more. Along level bands it costs half of that. */
const DISTANCE_COST = 1;
/**
 * The layout starts to guide at the first bandedness, and guides fully from the second. In other scenes it breaks more
 * edges than it saves.
 */
const BANDED = [0.45, 0.65];
/** The layout's weight beside a patch's own cells, and the distance from it at which a cell's vote falls to a quarter. */
const [LAYOUT_WEIGHT, UNLIKE_LAYOUT] = [3, 25];
/** The guidance falls by this factor on each finer level, and ends where the hole is so many cells deep. */
const [GUIDANCE_DECAY, DEEPEST_GUIDED] = [0.7, 40];
/** The typical cost is found among so many targets. */
const COST_SAMPLES = 256;
/** A round takes as long as so many multiply-adds do for each target. */
const ROUND_COST = 5e4;

/** Is told the share of a search that is done, and the billions of multiply-adds since the last call. */
export type Advance = (share: number, work: number) => Promise<void>;

/** Marsaglia's xorshift, which never gives 0. */
function seededRandom(seed: number): () => number {
  return () => {
    seed ^= seed << 13;
    seed ^= seed >>> 17;
    seed ^= seed << 5;
    return seed >>> 0;
  };
}

/** Gives each target the match of the coarser level, or a random one where that does not hold here. */
function startMatches({ width, targets, usable, sources, costs }: Level, random: () => number, coarser?: Level): void {
  const spares: number[] = [];
  for (let i = 0; i < COST_SAMPLES; i++) {
    const next = usable.indexOf(1, random() % usable.length), at = next < 0 ? usable.indexOf(1) : next;
    spares.push(at % width | at / width << 16);
  }
  for (const place of targets) {
    const at = indexOf(place, width), parent = coarser ? indexOf(place >>> 1 & 0x7fff7fff, coarser.width) : 0;
    const inherited = coarser ? coarser.sources[parent] << 1 | place & 0x10001 : 0;
    const holds = usable[indexOf(inherited, width)];
    sources[at] = holds ? inherited : spares[random() % spares.length];
    costs[at] = holds ? coarser!.costs[parent] : Infinity;
  }
}

/** Sets the hole from its patches. One counts for less if it matches badly, or lies deep in the hole. */
function vote(arena: Arena, { width, hole, targets, costs }: Level, depths: Uint8Array, guidance: number): void {
  const sample = (_: unknown, i: number): number =>
    costs[indexOf(targets[i * targets.length / COST_SAMPLES | 0], width)];
  const typical = Math.min(1e12, Float32Array.from({ length: COST_SAMPLES }, sample).sort()[0.75 * COST_SAMPLES]);
  const discount = Math.log(DEPTH_DISCOUNT);
  const strictness = guidance / CERTAIN / UNLIKE_LAYOUT ** 2;
  arena.scoped(() => {
    const weights = arena.zeros(Float32Array, hole.length);
    for (const place of targets) {
      const at = indexOf(place, width), depth = Math.min(DEEPEST_DISCOUNT, depths[at]);
      weights[at] = Math.exp(-Math.min(30, costs[at] / (2 * typical)) - discount * depth);
    }
    arena.kernels.vote(targets.byteOffset, targets.length, hole.byteOffset, weights.byteOffset, strictness);
  });
}

/** Points the kernels at a level, and at its layout if it is guided. The coarsest level starts from that layout. */
function enter(arena: Arena, level: Level, coarsest: boolean, trust: number, guidance: number): void {
  const { width, height, data, hole, targets, usable, sources, costs, depth } = level;
  const layout = guidance ? layoutOf(arena, level).data : undefined;
  for (const place of coarsest && layout ? targets : []) {
    const at = indexOf(place, width);
    if (!hole[at]) continue;
    for (let i = LANES * at; i < LANES * at + FEATURES; i++) data[i] += guidance * (layout![i] - data[i]);
  }
  const planes = [data, layout, usable, sources, costs].map((plane) => plane?.byteOffset ?? 0);
  arena.kernels.setLevel(planes[0], planes[1], planes[2], planes[3], planes[4], width, height);
  const layoutWeight = guidance * LAYOUT_WEIGHT * (2 * RADIUS + 1) ** 2 / CERTAIN;
  arena.kernels.setCosts((1 - trust / 2) * DISTANCE_COST / depth, DISTANCE_COST / depth, layoutWeight);
}

/** Finds the `sources` of each level, from the coarsest. The same input always gives the same result. */
export async function completeHole(arena: Arena, levels: Level[], advance: Advance): Promise<void> {
  const random = seededRandom(0x2545f491);
  const last = levels.length - 1, narrow = last === 0 && levels[0].depth <= COARSEST_DEPTH;
  const roundsOn = (index: number): number =>
    narrow ? ONLY_ROUNDS : Math.round(FIRST_ROUNDS * (LAST_ROUNDS / FIRST_ROUNDS) ** (index / Math.max(1, last)));
  const total = levels.reduce((sum, { targets }, index) => sum + roundsOn(index) * targets.length, 0);
  let done = 0;
  const [least, most] = BANDED, trust = Math.max(0, Math.min(1, (bandedness(levels[0]) - least) / (most - least)));
  for (const [index, level] of levels.entries()) {
    const { width, height, hole, targets } = level, depths = distancesTo((i) => !hole[i], width, height);
    startMatches(level, random, levels[index - 1]);
    // The finest level takes its texture from the patches alone.
    const guidance = index === last || level.depth > DEEPEST_GUIDED ? 0 : trust * GUIDANCE_DECAY ** index;
    enter(arena, level, index === 0, trust, guidance);
    for (let round = 0; round < roundsOn(index); round++) {
      if (round > 0 || index > 0) vote(arena, level, depths, guidance);
      // The finest levels only refine what the coarser ones have laid out, after one look further afield.
      const far = level.depth <= SHALLOW || round === 0;
      const sweeps = round > 0 || index > 0 ? 2 : narrow ? 4 : 8;
      for (let sweep = 0; sweep < sweeps; sweep++) {
        const reach = !far || sweep > 0 && index > 0 ? 4 : narrow ? ONLY_REACH : Math.max(width, height);
        arena.kernels.improveMatches(targets.byteOffset, targets.length, sweep, reach, random());
      }
      await advance((done += targets.length) / total, targets.length * ROUND_COST / 1e9);
    }
  }
}
