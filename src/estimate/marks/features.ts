// What tells a mark from a detail that the net took for one: a mark lies on top of the picture, so it stands out from
// calm surroundings that are alike on its two sides, and it has the colour of paper or of dirt.
import type { Raster } from "../../image/raster.ts";
import { type Candidate, LEAST_ODDS } from "./candidates.ts";
import { type Odds, STEPS } from "./odds.ts";

/** An 8-bit picture without alpha, and the net's reading of it. */
export interface Level {
  picture: Raster;
  odds: Odds;
}

export const FEATURES = [
  "peakOdds",
  "meanOdds",
  "area",
  "extent",
  "oddsAround",
  "contrast",
  "isLight",
  "extremeness",
  "saturation",
  "roughnessAround",
  "sideDifference",
  "pictureRoughness",
  "pictureCertainty",
] as const;
export type Features = Record<(typeof FEATURES)[number], number>;

/** The surroundings are sampled at these offsets from each pixel, and at their opposites. */
const OFFSETS = [[6, 0], [4, 4], [0, 6], [-4, 4]];

/** Gives the function that describes a candidate of this level. */
export function describer({ picture: { width, height, colours, data }, odds }: Level): (one: Candidate) => Features {
  const [green, blue] = colours === 3 ? [1, 2] : [0, 0], bar = LEAST_ODDS * STEPS;
  const luma = (i: number): number =>
    (data[i * colours] + 2 * data[i * colours + green] + data[i * colours + blue]) / 4;
  const roughness = (i: number): number => Math.abs(luma(i) - luma(i + 1)) + Math.abs(luma(i) - luma(i + width));
  const isInside = (x: number, y: number): boolean => x >= 0 && y >= 0 && x < width - 1 && y < height - 1;

  let [rough, samples, certain, possible] = [0, 1, 0, 0];
  for (let i = 0; i < odds.data.length - width - 1; i++) {
    if (odds.data[i] > bar) possible++;
    else if (i % 7 === 0) [rough, samples] = [rough + roughness(i), samples + 1];
    if (odds.data[i] > STEPS) certain++;
  }
  const ofPicture = {
    pictureRoughness: Math.log(2 + rough / samples),
    pictureCertainty: Math.log((certain + 10) / (possible + 100)),
  };

  return ({ pixels, peak, extent }) => {
    let [sumOdds, weights, light, saturation] = [0, 0, 0, 0];
    let [around, oddsAround, lightAround, roughAround, pairs, difference] = [1e-6, 0, 0, 0, 1e-6, 0];
    /** Counts a pixel among the surroundings if it is no mark, and then gives its luma. */
    function visit(x: number, y: number): number | undefined {
      const i = y * width + x;
      if (!isInside(x, y) || odds.data[i] > bar) return undefined;
      around++;
      oddsAround += odds.data[i];
      lightAround += luma(i);
      roughAround += roughness(i);
      return luma(i);
    }
    for (const i of pixels) {
      const x = i % width, y = (i - x) / width, weight = (odds.data[i] - bar) ** 2;
      const [r, g, b] = [data[i * colours], data[i * colours + green], data[i * colours + blue]];
      sumOdds += odds.data[i];
      weights += weight;
      light += weight * luma(i);
      saturation += weight * (Math.max(r, g, b) - Math.min(r, g, b));
      for (const [dx, dy] of OFFSETS) {
        const [one, other] = [visit(x + dx, y + dy), visit(x - dx, y - dy)];
        if (one === undefined || other === undefined) continue;
        pairs++;
        difference += Math.abs(one - other);
      }
    }
    const contrast = light / weights - lightAround / around;
    return {
      // Beyond these, more certainty says nothing more.
      peakOdds: Math.min(peak, 5),
      meanOdds: Math.min(sumOdds / STEPS / pixels.length, 2),
      area: Math.log(pixels.length),
      extent: Math.log(extent),
      oddsAround: Math.max(oddsAround / STEPS / around, -7),
      contrast: Math.log(4 + Math.abs(contrast)),
      isLight: contrast > 0 ? 1 : 0,
      extremeness: Math.sign(contrast) * (light / weights / 128 - 1),
      saturation: saturation / weights / 64,
      roughnessAround: Math.log(2 + roughAround / around),
      sideDifference: Math.log(2 + difference / pairs),
      ...ofPicture,
    };
  };
}
