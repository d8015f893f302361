// A correction as a three-dimensional look-up table, so that a pixel costs the same whatever the correction and profile.
import { correctExposure, type Correction, correctOwnColour } from "./correction.ts";
import { black, type Colour, luminance, toLight, toSample } from "./light.ts";

/** The table's nodes along each channel. */
export const NODES = 25;
/** A node holds the samples of its result out of shadow, and then what deepest shadow adds; each is padded to four. */
export const NODE_FLOATS = 8;

/** A gain of under a stop in the shadows follows each pixel's own brightness, which looks the same and costs less. */
const LOCAL_LIFT = Math.LN2;

export const isLocal = ({ exposure }: Correction): boolean => (exposure?.lift ?? 0) >= LOCAL_LIFT;

/** Where a sample lies along an axis, in 0..1. A `skew` over 1 gives dark samples more of the nodes. */
export const placeOf = (sample: number, skew: number): number => skew * sample / (1 + (skew - 1) * sample);

/** Corrects linear light with the picture's own primaries. */
export function correct(light: Colour, correction: Correction): void {
  correctOwnColour(light, correction);
  if (correction.exposure) correctExposure(light, correction.exposure);
}

/** The skew that puts the grey which becomes middle grey at the middle node, so that the table is nearly linear. */
export function skewOf(correction: Correction): number {
  const { encoding } = correction, light = black();
  let sample = 0.5;
  for (let step = 0.25; step > 1e-3; step /= 2) {
    correct(light.fill(toLight(sample, encoding)), correction);
    sample += toSample(luminance(light), encoding) < 0.5 ? step : -step;
  }
  return (1 - sample) / sample;
}

/** Red is the slowest axis. */
export function lookupTable(correction: Correction, skew: number): Float32Array {
  const { encoding, exposure } = correction, table = new Float32Array(NODES ** 3 * NODE_FLOATS);
  const axis = Array.from({ length: NODES }, (_, i) => toLight(placeOf(i / (NODES - 1), 1 / skew), encoding));
  const [lit, shaded] = [black(), black()], local = isLocal(correction);
  for (let node = 0, at = 0; at < table.length; node++, at += NODE_FLOATS) {
    lit[0] = axis[node / (NODES * NODES) | 0];
    lit[1] = axis[(node / NODES | 0) % NODES];
    lit[2] = axis[node % NODES];
    correctOwnColour(lit, correction);
    for (let c = 0; c < 3; c++) shaded[c] = lit[c];
    if (exposure) correctExposure(lit, exposure, local ? 0 : undefined);
    for (let c = 0; c < 3; c++) table[at + c] = toSample(lit[c], encoding);
    if (!exposure || !local) continue;
    correctExposure(shaded, exposure, 1);
    for (let c = 0; c < 3; c++) table[at + 4 + c] = toSample(shaded[c], encoding) - table[at + c];
  }
  return table;
}
