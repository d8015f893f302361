// Colour spaces that files name by numbers. The code points are those of ITU-T H.273.
import type { Metadata } from "../raster.ts";

/** The x and y of white, red, green and blue, in the order of PNG's cHRM. */
export type Chromaticities = number[];

export interface ColourSpace {
  primaries: Chromaticities;
  /** An exponent, or a function from a sample (0..1) to linear light. It is sRGB's curve if this is left out. */
  curve?: number | ((sample: number) => number);
  hdr?: Metadata["hdr"];
}

/** The coding-independent code points (CICP) that say how a picture's samples stand for colours. */
export interface Cicp {
  primaries: number;
  transfer: number;
  matrix: number;
  fullRange: boolean;
}

/** The code point of primaries, a transfer function or a matrix that the file does not state. */
export const UNSPECIFIED = 2;

const D65 = [0.3127, 0.329];
export const SRGB = [...D65, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06];
export const ADOBE_RGB: ColourSpace = { primaries: [...D65, 0.64, 0.33, 0.21, 0.71, 0.15, 0.06], curve: 563 / 256 };

const P3 = [0.68, 0.32, 0.265, 0.69, 0.15, 0.06];
const SMPTE_C = [...D65, 0.63, 0.34, 0.31, 0.595, 0.155, 0.07];
const PRIMARIES: Record<number, Chromaticities | undefined> = {
  1: SRGB,
  2: SRGB,
  4: [0.31, 0.316, 0.67, 0.33, 0.21, 0.71, 0.14, 0.08],
  5: [...D65, 0.64, 0.33, 0.29, 0.6, 0.15, 0.06],
  6: SMPTE_C,
  7: SMPTE_C,
  8: [0.31, 0.316, 0.681, 0.319, 0.243, 0.692, 0.145, 0.049],
  9: [...D65, 0.708, 0.292, 0.17, 0.797, 0.131, 0.046],
  11: [0.314, 0.351, ...P3],
  12: [...D65, ...P3],
  22: [...D65, 0.63, 0.34, 0.295, 0.605, 0.155, 0.077],
};

/** The luminance of HDR's reference white, in cd/m² (ITU-R BT.2408). */
const REFERENCE_WHITE = 203;

/** Leaves the lower half of the range as it is, and bends all that is brighter into the upper half. */
const toneMapped = (light: number): number => light < 0.5 ? light : 1 - 0.25 / light;

function perceptualQuantiser(sample: number): number {
  const power = sample ** (32 / 2523);
  const nits = 10_000 * (Math.max(0, power - 107 / 128) / (2413 / 128 - 2392 / 128 * power)) ** (8192 / 1305);
  return toneMapped(nits / REFERENCE_WHITE);
}

function hybridLogGamma(sample: number): number {
  const scene = sample <= 0.5 ? sample ** 2 / 3 : (Math.exp((sample - 0.55991073) / 0.17883277) + 0.28466892) / 12;
  return toneMapped(1000 * scene ** 1.2 / REFERENCE_WHITE);
}

/** Browsers show the curves of video (1, 6, 14 and 15) as sRGB's, and so do we. */
const LIKE_SRGB = [1, 2, 6, 7, 11, 13, 14, 15];
const CURVES: Record<number, ColourSpace["curve"]> = {
  4: 2.2,
  5: 2.8,
  8: 1,
  16: perceptualQuantiser,
  18: hybridLogGamma,
};
const HDR_CURVES = [16, 18];

/** The colour space of an nclx box or a cICP chunk. One that is not known adds a warning. */
export function codedColourSpace(primaries: number, transfer: number, warnings: string[]): ColourSpace {
  if (!PRIMARIES[primaries] || !CURVES[transfer] && !LIKE_SRGB.includes(transfer)) {
    warnings.push(
      `The file's colour space (primaries ${primaries}, transfer ${transfer}) is not known, so colours may shift.`,
    );
  }
  const hdr: Metadata["hdr"] = HDR_CURVES.includes(transfer) ? [primaries, transfer] : undefined;
  return { primaries: PRIMARIES[primaries] ?? SRGB, curve: CURVES[transfer], hdr };
}

/** Whether a viewer shows it as it does a file that names no colour space. */
export function isLikeSrgb({ primaries, curve = 2.2 }: ColourSpace): boolean {
  return typeof curve === "number" && Math.abs(curve - 2.2) < 0.02 &&
    primaries.every((value, i) => Math.abs(value - SRGB[i]) < 0.002);
}
