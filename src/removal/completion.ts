// Fills a hole with the picture's own patches, from coarse to fine: Wexler, Shechtman and Irani, "Space-Time Completion
// of Video", 2007. Texture features keep a smooth patch from standing in for a rough one: Newson, Almansa, Fradet,
// Gousseau and Pérez, "Video Inpainting of Complex Scenes", 2014.
import { createPlanes, type Planes } from "../image/planes.ts";
import { lumaOf } from "../image/samples.ts";
import { diffused, halved } from "../operators/diffuse.ts";
import { gaussianBlur } from "../operators/resample.ts";
import { distancesTo } from "./hole_map.ts";
import { improveMatches, type Level, type Matches, RADIUS, seededRandom } from "./patch_match.ts";

/** The weight of the texture features beside the colours. */
const TEXTURE_WEIGHT = 4;
/** The pyramid ends where the hole is this many pixels deep. */
const COARSEST_DEPTH = 9;
/** A match as far away as the hole is deep costs this share more. */
const DISTANCE_COST = 0.6;
/** A patch's vote falls by this factor with each pixel of depth, so that what is known spreads inward. */
const DEPTH_DISCOUNT = 1.8;
/** The rounds of matching and voting on the coarsest level, and on the finest. */
const [FIRST_ROUNDS, LAST_ROUNDS] = [8, 2];
/** A level with fewer targets than this searches the whole picture in every round. */
const FEW_TARGETS = 2000;
/** A level with fewer patches to copy from is not used. */
const FEWEST_SOURCES = 24;

/** Adds two planes to a picture: the local mean of luma's absolute differences across, and down. */
function withTexture(picture: Planes, unknown: Uint8Array): Planes {
  const { width, height, channels } = picture;
  const area = width * height;
  const { data: luma } = lumaOf(channels < 3 ? { ...picture, channels: 1 } : picture);
  const slopes = createPlanes(width, height, 2);
  const unsure = unknown.slice();
  for (let i = 0; i < area; i++) {
    const right = (i + 1) % width ? i + 1 : Math.max(0, i - 1);
    const below = i + width < area ? i + width : Math.max(0, i - width);
    unsure[i] |= unknown[right] | unknown[below];
    slopes.data[i] = TEXTURE_WEIGHT * Math.abs(luma[right] - luma[i]);
    slopes.data[area + i] = TEXTURE_WEIGHT * Math.abs(luma[below] - luma[i]);
  }
  const all = createPlanes(width, height, channels + 2);
  all.data.set(diffused(picture, unknown).data);
  all.data.set(gaussianBlur(diffused(slopes, unsure), 2).data, channels * area);
  return all;
}

/** `excluded` marks the pixels that no source patch may hold. */
function levelOf(
  { width, height, channels, data }: Planes,
  hole: Uint8Array,
  excluded: Uint8Array,
  depth: number,
): Level {
  const area = width * height;
  const features = new Float32Array(data.length);
  for (let c = 0; c < channels; c++) for (let i = 0; i < area; i++) features[i * channels + c] = data[c * area + i];
  const toHole = distancesTo((i) => hole[i], width, height);
  const usable = distancesTo((i) => excluded[i], width, height).map((distance, i) => {
    const [x, y] = [i % width, i / width | 0];
    return distance > RADIUS && Math.min(x, y, width - 1 - x, height - 1 - y) >= RADIUS ? 1 : 0;
  });
  const [targets, sources]: number[][] = [[], []];
  for (let i = 0; i < area; i++) {
    if (toHole[i] <= RADIUS) targets.push(i);
    else if (usable[i]) sources.push(i);
  }
  const lists = { targets: Int32Array.from(targets), sources: Int32Array.from(sources) };
  return { width, height, channels, features, hole, usable, ...lists, distanceCost: DISTANCE_COST / depth };
}

/** Sets each pixel of the hole to the weighted mean of what the patches that cover it say. */
function vote(
  { width, height, channels, features, hole, targets }: Level,
  { source, cost }: Matches,
  depths: Uint8Array,
): void {
  const typical = Float32Array.from(targets, (at) => cost[at]).sort()[Math.floor(0.75 * targets.length)];
  const weights = new Float64Array(hole.length);
  for (const at of targets) {
    weights[at] = Math.exp(-Math.min(30, cost[at] / (2 * typical))) / DEPTH_DISCOUNT ** depths[at];
  }
  const sums = new Float64Array(channels);
  for (const at of targets) {
    if (!hole[at]) continue;
    const [x, y] = [at % width, at / width | 0];
    let total = 0;
    sums.fill(0);
    for (let row = Math.max(0, y - RADIUS); row <= Math.min(height - 1, y + RADIUS); row++) {
      for (
        let i = row * width + Math.max(0, x - RADIUS), last = row * width + Math.min(width - 1, x + RADIUS);
        i <= last;
        i++
      ) {
        const from = (source[i] + at - i) * channels;
        total += weights[i];
        for (let c = 0; c < channels; c++) sums[c] += weights[i] * features[from + c];
      }
    }
    for (let c = 0; c < channels; c++) features[at * channels + c] = sums[c] / total;
  }
}

/** Gives each target the match of the coarser level, or a random one where that does not hold here. */
function firstMatches(level: Level, random: () => number, coarser?: [Level, Matches]): Matches {
  const { width, hole, targets, usable, sources } = level;
  const matches = { source: new Int32Array(hole.length).fill(-1), cost: new Float32Array(hole.length).fill(1) };
  for (const at of targets) {
    let inherited = -1;
    if (coarser) {
      const [{ width: half }, { source, cost }] = coarser;
      const [x, y] = [at % width, at / width | 0];
      const parent = (y >> 1) * half + (x >> 1);
      if (source[parent] >= 0) {
        inherited = (2 * (source[parent] / half | 0) + (y & 1)) * width + 2 * (source[parent] % half) + (x & 1);
      }
      matches.cost[at] = cost[parent];
    }
    const holds = inherited >= 0 && usable[inherited];
    matches.source[at] = holds ? inherited : sources[Math.floor(random() * sources.length)];
    if (!holds) matches.cost[at] = 1e9;
  }
  return matches;
}

export interface Surroundings {
  picture: Planes;
  /** 1 in the pixels to fill, and in those and all other holes. */
  hole: Uint8Array;
  unknown: Uint8Array;
  /** How many pixels deep the hole is. */
  depth: number;
}

/**
 * For each pixel within `RADIUS` of the hole, finds the pixel that it should copy. The others get −1.
 * The same input always gives the same result. It gives nothing if the picture has too few whole patches.
 */
export async function completeHole(
  { picture, hole, unknown, depth }: Surroundings,
  yieldAfter: (work: number) => Promise<void>,
): Promise<Int32Array | undefined> {
  let planes = withTexture(picture, unknown);
  const levels = [levelOf(planes, hole, unknown, depth)];
  if (levels[0].sources.length < FEWEST_SOURCES) return undefined;
  while (depth > COARSEST_DEPTH) {
    // A coarse pixel belongs to the hole if any of its four does.
    hole = halved(planes, hole.map((one) => 1 - one))[1].map((none) => 1 - none);
    [planes] = halved(planes, new Uint8Array(planes.width * planes.height));
    const level = levelOf(planes, hole, hole, depth /= 2);
    if (level.sources.length < FEWEST_SOURCES) break;
    levels.unshift(level);
  }

  const random = seededRandom(0x2545f491);
  let previous: [Level, Matches] | undefined;
  for (const [index, level] of levels.entries()) {
    const matches = firstMatches(level, random, previous);
    const depths = distancesTo((i) => !level.hole[i], level.width, level.height);
    const rounds = index === 0
      ? FIRST_ROUNDS
      : Math.round(FIRST_ROUNDS * (LAST_ROUNDS / FIRST_ROUNDS) ** (index / (levels.length - 1)));
    for (let round = 0; round < rounds; round++) {
      if (round > 0 || previous) vote(level, matches, depths);
      const sweeps = round === 0 && !previous ? 8 : 2;
      // The finest levels only refine what the coarser ones have laid out, after one look further afield.
      const far = level.targets.length < FEW_TARGETS || round === 0;
      for (let sweep = 0; sweep < sweeps; sweep++) {
        improveMatches(
          level,
          matches,
          sweep,
          far && (sweep === 0 || index === 0) ? Math.max(level.width, level.height) : 4,
          random,
        );
      }
      await yieldAfter(level.targets.length * 1e-4);
    }
    previous = [level, matches];
  }
  return previous![1].source;
}
