// From samples to linear light and back, and the measures of light that the correction uses.
import { CURVE_POINTS, type Encoding } from "../image/metadata/read_icc.ts";

/** Red, green and blue. The functions here change it in place, since a look-up table takes thousands. */
export type Colour = number[];

export const black = (): Colour => [0, 0, 0];

const SRGB_CURVE = Array.from({ length: CURVE_POINTS }, (_, i) => {
  const sample = i / (CURVE_POINTS - 1);
  return sample <= 0.04045 ? sample / 12.92 : ((sample + 0.055) / 1.055) ** 2.4;
});

export const clamp = (value: number, low = 0, high = 1): number => value < low ? low : value > high ? high : value;

export function toLight(sample: number, { curve = SRGB_CURVE }: Encoding): number {
  const at = clamp(sample) * (CURVE_POINTS - 1), i = Math.min(Math.floor(at), CURVE_POINTS - 2);
  return curve[i] + (at - i) * (curve[i + 1] - curve[i]);
}

export function toSample(light: number, { curve = SRGB_CURVE }: Encoding): number {
  if (!(light > 0 && light < 1)) return light > 0 ? 1 : 0;
  let i = 0;
  for (let step = CURVE_POINTS / 2; step >= 1; step >>= 1) if (curve[i + step] <= light) i += step;
  return (i + (light - curve[i]) / (curve[i + 1] - curve[i])) / (CURVE_POINTS - 1);
}

/** Multiplies by a matrix that is given row by row. */
export function transform(colour: Colour, matrix: number[]): void {
  const r = colour[0], g = colour[1], b = colour[2];
  for (let c = 0; c < 3; c++) colour[c] = matrix[3 * c] * r + matrix[3 * c + 1] * g + matrix[3 * c + 2] * b;
}

/** Of linear light with sRGB's primaries. */
export const luminance = (light: Colour): number => 0.2126 * light[0] + 0.7152 * light[1] + 0.0722 * light[2];

/** The mean of the root of luminance, which goes nearly as the picture's lightness does. */
export const meanLevel = (lights: Colour[]): number =>
  lights.reduce((sum, light) => sum + Math.sqrt(luminance(light)), 0) / lights.length;

/** Rows are X, Y and Z over those of the white, D65. */
const TO_XYZ = [0.43395, 0.37621, 0.18984, 0.2126, 0.7152, 0.0722, 0.01776, 0.10948, 0.87276];

function cielab(light: Colour): number[] {
  const xyz = light.slice();
  transform(xyz, TO_XYZ);
  const [x, y, z] = xyz.map((value) => value > 0.008856 ? Math.cbrt(value) : 7.787 * value + 16 / 116);
  return [116 * y - 16, 500 * (x - y), 200 * (y - z)];
}

/** The mean CIELAB distance between two lists of linear light. About 2 is just visible. */
export function meanDistance(these: Colour[], those: Colour[]): number {
  return these.reduce((sum, light, i) => {
    const [a, b] = [cielab(light), cielab(those[i])];
    return sum + Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
  }, 0) / these.length;
}

/** The mean CIELAB chroma of linear light, and its mean b*, which is negative for blue. */
export function meanColour(lights: Colour[]): { chroma: number; yellowness: number } {
  let [chroma, yellowness] = [0, 0];
  for (const [, a, b] of lights.map(cielab)) {
    chroma += Math.hypot(a, b) / lights.length;
    yellowness += b / lights.length;
  }
  return { chroma, yellowness };
}
