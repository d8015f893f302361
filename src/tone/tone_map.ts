// All that is needed to correct any part of a picture, as plain JSON.
import type { Correction } from "./correction.ts";
import { black, toLight, toSample } from "./light.ts";
import { correct, isLocal, skewOf } from "./lookup.ts";
import type { Overview } from "./overview.ts";
import { shadeGrid } from "./shade.ts";

export interface ToneMap extends Correction {
  /** The spacing of the look-up table's nodes: see `placeOf`. */
  skew: number;
  /** The bilateral grid of the local gain, if there is one. */
  shade?: number[];
  /** The factor by which small differences between samples grow, over the picture. Noise and blocks grow with them. */
  slope: number;
  /** Whether the steps between 8-bit levels would show, and are smoothed first. */
  debands: boolean;
}

/** From this slope on, the steps between 8-bit levels would show. */
const BANDING_SLOPE = 1.5;
/** Bands can show only if this share of the cells is smooth. Elsewhere noise or texture hides the steps. */
const LEAST_SMOOTH = 0.01;
/** The slope is taken at one cell in so many. */
const STRIDE = 37;

function meanSlope({ samples, opaque }: Overview, correction: Correction): number {
  const { encoding } = correction, light = black(), step = 1 / 255;
  let [sum, count] = [0, 0];
  for (let cell = 0; cell < opaque.length; cell += STRIDE) {
    if (!opaque[cell] || !(samples[3 * cell] + samples[3 * cell + 1] + samples[3 * cell + 2])) continue;
    for (const sign of [-1, 1]) {
      for (let c = 0; c < 3; c++) light[c] = toLight(samples[3 * cell + c] + sign * step / 2, encoding);
      correct(light, correction);
      for (let c = 0; c < 3; c++) sum += sign * toSample(light[c], encoding) / step;
    }
    count += 3;
  }
  return count ? sum / count : 1;
}

function hasSmoothParts({ flat, gentle }: Overview): boolean {
  let smooth = 0;
  for (let cell = 0; cell < flat.length; cell++) if (flat[cell] > 2 * gentle[cell]) smooth++;
  return smooth >= LEAST_SMOOTH * flat.length;
}

/** @param depth The bits of the samples that it will be given. */
export function toneMapOf(overview: Overview, correction: Correction, depth: number): ToneMap {
  const skew = skewOf(correction), slope = meanSlope(overview, correction);
  const shade = isLocal(correction) && { shade: shadeGrid(overview, correction, skew) };
  return {
    ...correction,
    skew,
    slope,
    debands: depth === 8 && slope >= BANDING_SLOPE && hasSmoothParts(overview),
    ...shade,
  };
}
