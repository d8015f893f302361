import type { Planes } from "../../image/planes.ts";
import { noiseProfile, type Profile } from "./profile.ts";

/** The levels (0–255) from which white noise shows, and the coarser grain that a camera or a JPEG makes of it. */
const VISIBLE_WHITE = 2;
const VISIBLE_GRAIN = 2.7;
/** Noise lies everywhere, so it is read at the second percentile of the blocks' energy. */
const ONE_IN = 50;
/** White noise has at least this share of its level at 2 pixels in the finest detail. */
const LEAST_FINE_SHARE = 0.42;
/** Grain grows at most so many times from 2 pixels to 4, and keeps at least this level (0–255) at 1 pixel. */
const MOST_GROWTH = 2.05;
const LEAST_FINEST = 0.7;

/** Most noise has more than this share of its coarse level in chroma, and most texture has less. */
const LEAST_CHROMA_SHARE = 0.2;
/** Colourless noise is told from texture by being level across the scales, or across the quietest fifth of the blocks. */
const COLOURLESS = { mostGrowth: 1.45, mostSpread: 1.35 };

function isColourlessTexture(windows: Planes[], { luma2, luma4, chroma4 }: Profile): boolean {
  return chroma4 < LEAST_CHROMA_SHARE * luma4 && luma4 > COLOURLESS.mostGrowth * luma2 &&
    noiseProfile(windows).luma2 > COLOURLESS.mostSpread * luma2;
}

/**
 * The level of noise that a viewer would see, or 0. Texture, such as fur or grass, is told from noise by its spectrum:
 * it grows far faster toward coarse scales. The bounds were set on pictures from the training folder.
 *
 * @param white The windows' level of white noise.
 */
export function visibleNoise(windows: Planes[], white: number): number {
  const profile = noiseProfile(windows, ONE_IN), { luma1, luma2, luma4 } = profile;
  if (isColourlessTexture(windows, profile)) return 0;
  if (white >= VISIBLE_WHITE && white > LEAST_FINE_SHARE * luma2) return Math.max(white, Math.min(luma2, 1.5 * white));
  return luma2 >= VISIBLE_GRAIN && luma4 < MOST_GROWTH * luma2 && luma1 > LEAST_FINEST ? luma2 : 0;
}

/** White noise leaves at least this share of its level in the quietest blocks. */
const LEAST_QUIET_SHARE = 0.55;

/**
 * Whether a reading of white noise comes from dense detail, as in a small thumbnail. Some blocks are then far quieter
 * than noise would leave them, and all are far busier at 2 pixels.
 */
export function isDenseDetail(windows: Planes[], white: number): boolean {
  const { luma1, chroma1, luma2 } = noiseProfile(windows, ONE_IN);
  return Math.hypot(luma1, chroma1) < LEAST_QUIET_SHARE * white && white < LEAST_FINE_SHARE * luma2;
}
