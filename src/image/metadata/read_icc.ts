// Reads matrix-and-curve profiles, as ICC.1:2022 defines them.
import { hasText, viewOf } from "../../bytes.ts";
import { SRGB } from "./colour_space.ts";
import { colorants, determinant, findTag, IDENTITY, type Matrix, solve } from "./icc.ts";

/** How a picture's samples stand for light. */
export interface Encoding {
  /** The linear light of evenly spaced samples, rising from 0 to 1. It is sRGB's curve if this is left out. */
  curve?: number[];
  /** Between linear light in the picture's primaries and in sRGB's, row by row. Both keep grey. */
  primaries?: { toSrgb: number[]; fromSrgb: number[] };
}

export const CURVE_POINTS = 256;
/** The number of parameters of each type of parametric curve. */
const PARAMETERS = [1, 3, 4, 5, 7];

function fixedNumbers(tag: Uint8Array, start: number, count: number): number[] | undefined {
  if (tag.length < start + 4 * count) return undefined;
  return Array.from({ length: count }, (_, i) => viewOf(tag).getInt32(start + 4 * i) / 65536);
}

function parametricCurve(tag: Uint8Array): ((sample: number) => number) | undefined {
  const type = viewOf(tag).getUint16(8), numbers = type < PARAMETERS.length && fixedNumbers(tag, 12, PARAMETERS[type]);
  if (!numbers) return undefined;
  const [g, a = 1, b = 0, c = 0, d = 0, e = 0, f = 0] = numbers;
  const power = (x: number): number => Math.max(0, a * x + b) ** g;
  return type < 3 ? (x) => power(x) + c : (x) => x >= d ? power(x) + e : c * x + f;
}

function tabulatedCurve(tag: Uint8Array): ((sample: number) => number) | undefined {
  const view = viewOf(tag), count = view.getUint32(8), entry = (i: number): number => view.getUint16(12 + 2 * i);
  if (tag.length < 12 + 2 * count) return undefined;
  if (count < 2) return (x) => x ** (count ? entry(0) / 256 : 1);
  return (x) => {
    const at = x * (count - 1), i = Math.min(Math.floor(at), count - 2);
    return entry(i) + (at - i) * (entry(i + 1) - entry(i));
  };
}

function curveOf(tag?: Uint8Array): Encoding["curve"] {
  if (!tag || tag.length < 12) return undefined;
  const light = hasText(tag, 0, "para") ? parametricCurve(tag) : hasText(tag, 0, "curv") && tabulatedCurve(tag);
  if (!light) return undefined;
  const [black, range] = [light(0), light(1) - light(0)];
  const curve = Array.from({ length: CURVE_POINTS }, (_, i) => (light(i / (CURVE_POINTS - 1)) - black) / range);
  const rises = range > 0 && curve.every((value, i) => value >= (curve[i - 1] ?? 0));
  return rises ? curve.map((value) => +value.toPrecision(6)) : undefined;
}

/** The matrix from the primaries `from` to `to`, with each row scaled to sum 1. */
function conversion(from: Matrix, to: Matrix): Matrix {
  const columns = from.map((primary) => solve(to, primary));
  return columns.map((column) =>
    column.map((value, row) => value / (columns[0][row] + columns[1][row] + columns[2][row]))
  );
}

const byRows = (columns: Matrix): number[] => [0, 1, 2].flatMap((row) => columns.map((column) => column[row]));

function primariesOf(icc: Uint8Array): Encoding["primaries"] {
  const own = [..."rgb"].map((name) => fixedNumbers(findTag(icc, `${name}XYZ`) ?? new Uint8Array(), 8, 3));
  if (!own.every((primary) => primary !== undefined)) return undefined;
  const toSrgb = conversion(own, colorants(SRGB).primaries);
  const distance = Math.max(...byRows(toSrgb).map((value, i) => Math.abs(value - IDENTITY.flat()[i])));
  if (!(distance > 0.005 && distance < 4 && Math.abs(determinant(toSrgb)) > 0.05)) return undefined;
  return { toSrgb: byRows(toSrgb), fromSrgb: byRows(IDENTITY.map((unit) => solve(toSrgb, unit))) };
}

/** Green's curve stands for all three. What a profile lacks, or has in no usable form, is taken to be as in sRGB. */
export function encodingOf(icc?: Uint8Array): Encoding {
  if (!icc) return {};
  const [curve, primaries] = [curveOf(findTag(icc, "gTRC") ?? findTag(icc, "kTRC")), primariesOf(icc)];
  return { ...curve && { curve }, ...primaries && { primaries } };
}
