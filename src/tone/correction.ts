// The correction of one colour, in linear light. models/training/tone_correction.py trains the net through the same sums.
import type { Encoding } from "../image/metadata/read_icc.ts";
import { clamp, type Colour, luminance, meanLevel, transform } from "./light.ts";

/** v → gain · u / (1 + shoulder · (gain − 1) · u), with u = v^gamma. A shoulder of 1 keeps white where it is. */
export interface Curve {
  gain: number;
  gamma: number;
  shoulder: number;
}

export interface ColourCorrection {
  /** Unmixes the dyes or the sensor's filters, row by row. It keeps grey. */
  matrix: number[];
  /** For each channel: its white balance as the gain, and its dye's fading as the gamma. */
  curves: Curve[];
}

export interface ExposureCorrection {
  /** The natural logarithm of the local gain in the deepest shadow. */
  lift: number;
  /** The light of a veil over the blacks, which is taken away. */
  veil: number;
  curve: Curve;
}

export interface Correction {
  encoding: Encoding;
  colour?: ColourCorrection;
  exposure?: ExposureCorrection;
}

const TINY = 1e-9;
/** Light over this rolls off toward white. */
const KNEE = 0.85;
/** A channel with more light than this may have been clipped. */
const CLIPPED = 0.8;
/** The local gain has about half its strength where the surroundings have this luminance. */
const SHADOW = 0.04;

export const shadeOf = (surroundings: number): number => SHADOW * (1 - surroundings) / (SHADOW + surroundings);

const sigmoid = (x: number): number => 1 / (1 + Math.exp(-x));

function curveAt({ gain, gamma, shoulder }: Curve, v: number): number {
  const u = v > 0 ? Math.exp(gamma * Math.log(v)) : 0;
  return gain * u / (1 + shoulder * (gain - 1) * u);
}

const topOf = ({ gain, shoulder }: Curve): number => gain / (1 + shoulder * (gain - 1));

/** Bends KNEE..top into KNEE..1, with no change of slope at the knee. */
function rollOff(v: number, top: number): number {
  const over = v - KNEE;
  return over <= 0 || top <= 1 ? v : KNEE + over / (1 + over * (1 / (1 - KNEE) - 1 / (top - KNEE)));
}

function balance(light: Colour, { matrix, curves }: ColourCorrection): void {
  transform(light, matrix);
  for (let c = 0; c < 3; c++) light[c] = curveAt(curves[c], clamp(light[c]));
}

const clippedShare = (v: number): number => v > CLIPPED ? ((v - CLIPPED) / (1 - CLIPPED)) ** 2 : 0;

/** Corrects light with sRGB's primaries, inside its gamut. */
export function correctColour(light: Colour, correction: ColourCorrection): void {
  const red = clippedShare(light[0]), green = clippedShare(light[1]), blue = clippedShare(light[2]);
  const { curves } = correction, top = Math.max(topOf(curves[0]), topOf(curves[1]), topOf(curves[2]));
  balance(light, correction);
  // A clipped channel was at least as bright as the others, and stays so. Where all three are clipped, that is white.
  const most = Math.max(light[0], light[1], light[2]), white = Math.min(red, green, blue);
  for (let c = 0; c < 3; c++) {
    const v = rollOff(light[c] + (c === 0 ? red : c === 1 ? green : blue) * (most - light[c]), top);
    light[c] = v + white * (1 - v);
  }
}

function exposed(v: number, { veil, curve }: ExposureCorrection): number {
  return rollOff(curveAt(curve, v * v * (1 + veil) / (v + veil + TINY)), topOf(curve));
}

/**
 * The curve moves the greatest and the least channel, and the third keeps its place between them, which keeps the hue.
 *
 * @param shade How deep in shadow the colour lies, from 0 to 1. By default its surroundings are as bright as it is.
 */
export function correctExposure(
  light: Colour,
  correction: ExposureCorrection,
  shade = shadeOf(luminance(light)),
): void {
  const least = Math.min(light[0], light[1], light[2]), most = Math.max(light[0], light[1], light[2]);
  const lift = shade ? Math.exp(shade * correction.lift) : 1, gain = lift / (1 + (lift - 1) * most);
  const low = Math.sqrt(exposed(gain * least, correction)), high = Math.sqrt(exposed(gain * most, correction));
  const start = Math.sqrt(least), slope = (high - low) / (Math.sqrt(most) - start + TINY);
  for (let c = 0; c < 3; c++) {
    const root = low + slope * (Math.sqrt(light[c]) - start);
    light[c] = root * root;
  }
}

/** Corrects light with the picture's own primaries. What lies outside sRGB's gamut is carried past the correction. */
export function correctOwnColour(light: Colour, { encoding: { primaries }, colour }: Correction): void {
  if (!colour) return;
  if (!primaries) return correctColour(light, colour);
  transform(light, primaries.toSrgb);
  const inside = light.map((value) => clamp(value)), before = luminance(inside);
  for (let c = 0; c < 3; c++) light[c] -= inside[c];
  correctColour(inside, colour);
  const gain = luminance(inside) / (before + TINY);
  for (let c = 0; c < 3; c++) light[c] = inside[c] + gain * light[c];
  transform(light, primaries.fromSrgb);
  for (let c = 0; c < 3; c++) light[c] = clamp(light[c]);
}

export const COLOUR_OUTPUTS = 13, EXPOSURE_OUTPUTS = 5;

function centred(values: number[]): number[] {
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  return values.map((value) => value - mean);
}

/** Turns the net's outputs into a correction that keeps the mean level of `lights`. */
export function colourCorrectionOf(outputs: number[], lights: Colour[]): ColourCorrection {
  const [gains, dyes, shoulder] = [centred(outputs.slice(0, 3)), centred(outputs.slice(3, 6)), sigmoid(outputs[6])];
  const [rg, rb, gr, gb, br, bg] = outputs.slice(7).map((output) => 0.3 * Math.tanh(output));
  const matrix = [1 - rg - rb, rg, rb, gr, 1 - gr - gb, gb, br, bg, 1 - br - bg], level = meanLevel(lights) + 1e-3;
  const curves = gains.map((gain, c) => {
    // Each gamma turns about the picture's own level, so that it does not move the balance there.
    const gamma = Math.exp(0.7 * Math.tanh(dyes[c]));
    return { gain: Math.exp(clamp(gain, -3, 3)) * level ** (2 - 2 * gamma), gamma, shoulder };
  });
  const balanced = lights.map((light) => light.slice());
  for (const light of balanced) balance(light, { matrix, curves });
  const scale = (level / (meanLevel(balanced) + 1e-3)) ** 2;
  return { matrix, curves: curves.map((curve) => ({ ...curve, gain: curve.gain * scale })) };
}

/** A picture that is darker still holds so few levels that more light would only show its noise. */
const MOST_STOPS = 5.5;

/** The stops of light that a correction adds to the mean level of `lights`. */
export function stopsAdded(lights: Colour[], correction: ExposureCorrection): number {
  const after = lights.map((light) => light.slice());
  for (const light of after) correctExposure(light, correction);
  return 2 * Math.log2(meanLevel(after) / meanLevel(lights));
}

/** @param peak The light of the brightest of `lights`. */
export function exposureCorrectionOf(outputs: number[], lights: Colour[], peak: number): ExposureCorrection {
  const [logGain, contrast, shoulder, veil, shadows] = outputs;
  const gamma = Math.exp(0.9 * Math.tanh(contrast)), gain = Math.exp(clamp(logGain, -3, 6)) * peak ** (1 - gamma);
  // Darkening always keeps white, since a grey highlight looks worse than a bright picture.
  const curve = { gain, gamma, shoulder: gain < 1 ? 1 : sigmoid(shoulder) };
  const correction = { lift: 2 * sigmoid(shadows - 2), veil: 0.2 * peak * sigmoid(veil - 4), curve };
  // The shoulder takes back a part of each change, so it takes a few.
  for (let step = 0; step < 3 && curve.gain > 4; step++) {
    const excess = stopsAdded(lights, correction) - MOST_STOPS;
    if (!(excess > 0)) break;
    curve.gain = Math.max(1, curve.gain / 2 ** excess);
  }
  return correction;
}
