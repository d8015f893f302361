import { type BlockEnergies, noiseProfile } from "./profile.ts";

/** Noise lies everywhere, so it is read at the second percentile of the blocks' energy. */
const ONE_IN = 50;
/** White noise has at least this share of its level at 2 pixels in the finest detail. */
const LEAST_FINE_SHARE = 0.42;
/** White noise leaves at least this share of its level in the quietest blocks. */
const LEAST_QUIET_SHARE = 0.55;

/**
 * Whether a reading of white noise comes from dense detail, as in a small thumbnail. Some blocks are then far quieter
 * than noise would leave them, and all are far busier at 2 pixels.
 */
export function isDenseDetail(energies: BlockEnergies, white: number): boolean {
  const { luma1, chroma1, luma2 } = noiseProfile(energies, ONE_IN);
  return Math.hypot(luma1, chroma1) < LEAST_QUIET_SHARE * white && white < LEAST_FINE_SHARE * luma2;
}

/** A camera smooths its noise before it writes a JPEG, which leaves less than this level (0–255) in the finest detail. */
const QUIET = 1;

/** Whether some blocks have hardly any detail at the size of a pixel. Turf, sand and plaster have it everywhere. */
export function hasQuietPart(energies: BlockEnergies): boolean {
  return noiseProfile(energies, ONE_IN).luma1 < QUIET;
}

/** Most noise has more than this share of its coarse level in chroma, and most texture has less. */
const LEAST_CHROMA_SHARE = 0.2;
/** Colourless noise is told from texture by being level across the scales, or across the quietest fifth of the blocks. */
const COLOURLESS = { mostGrowth: 1.45, mostSpread: 1.35 };

/** Whether what looks like noise is fur or sand: it has no colour, grows toward coarse scales, and is uneven. */
export function isColourlessTexture(energies: BlockEnergies): boolean {
  const { luma2, luma4, chroma4 } = noiseProfile(energies, ONE_IN);
  return chroma4 < LEAST_CHROMA_SHARE * luma4 && luma4 > COLOURLESS.mostGrowth * luma2 &&
    noiseProfile(energies).luma2 > COLOURLESS.mostSpread * luma2;
}
