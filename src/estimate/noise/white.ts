import type { Planes } from "../../image/planes.ts";
import type { BandEnergies } from "./bands.ts";
import { type Block, sampleBlocks } from "./blocks.ts";

/** The quietest blocks that always count: a share of all, and a number that keeps the sampling error near 3%. */
const [SHARE, FEWEST] = [0.015, 40];

function mean(bands: BandEnergies[]): BandEnergies {
  const of = (band: keyof BandEnergies) => bands.reduce((sum, block) => sum + block[band], 0) / bands.length;
  return { middle: of("middle"), high: of("high") };
}

/** The mean bands of the blocks with the least texture on one colour axis. */
function quietest(blocks: Block[], axis: number): BandEnergies {
  const sorted = blocks.map((block) => block.bands[axis]).sort((a, b) => a.middle - b.middle);
  const fewest = Math.ceil(Math.max(SHARE * sorted.length, Math.min(FEWEST, sorted.length / 2)));
  const { high } = mean(sorted.slice(0, fewest));
  // A block with less in its middle band than noise alone would put there has no texture to speak of.
  const plain = sorted.findLastIndex(({ middle }) => middle < 0.85 * high) + 1;
  return mean(sorted.slice(0, Math.max(fewest, plain)));
}

function variance(blocks: Block[]): number {
  const luma = quietest(blocks, 0).high;
  if (blocks[0].bands.length === 1) return luma;
  // Chroma has the least texture. Noise that the channels share is missing from it, and is tripled in luma.
  return Math.max(Math.min(luma, quietest(blocks, 1).high), luma / 3);
}

/**
 * The standard deviation of white noise in each channel sample, on the 0-255 scale, as it was before clipping.
 *
 * @param windows The picture, or crops of it.
 * @param usable For each window, one byte a pixel that is zero in holes.
 */
export function estimateNoise(windows: Planes[], usable?: Uint8Array[]): number {
  const blocks = sampleBlocks(windows, usable);
  if (!blocks.length) return 0;
  const lively = blocks.filter((block) => !block.flat);
  // Flat blocks show that the picture is clean, unless the rest of it has the level spectrum of noise.
  const isWhite = ({ middle, high }: BandEnergies) => middle < 1.5 * high;
  const noisy = lively.length > 0.08 * blocks.length && isWhite(quietest(lively, lively[0].bands.length - 1));
  return 255 * Math.sqrt(variance(noisy ? lively : blocks));
}
