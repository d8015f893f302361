// Writes matrix-and-curve display profiles, as ICC.1:2022 defines them.
import { bigEndian16, bigEndian32, type Bytes, concat, hasText, latin1, viewOf } from "../../bytes.ts";
import type { Metadata } from "../raster.ts";
import { type Chromaticities, type ColourSpace, SRGB } from "./colour_space.ts";

type Vector3 = number[];
/** A 3x3 matrix as its columns. */
export type Matrix = Vector3[];
type Tag = [signature: string, data: ArrayLike<number>];

const D50 = [0.9642, 1, 0.8249];
const BRADFORD: Matrix = [[0.8951, -0.7502, 0.0389], [0.2664, 1.7135, -0.0685], [-0.1614, 0.0367, 1.0296]];
export const IDENTITY: Matrix = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
const CURVE_POINTS = 1024;

const times = (m: Matrix, v: Vector3): Vector3 =>
  v.map((_, row) => m[0][row] * v[0] + m[1][row] * v[1] + m[2][row] * v[2]);

export function determinant([a, b, c]: Matrix): number {
  return a[0] * (b[1] * c[2] - b[2] * c[1]) - b[0] * (a[1] * c[2] - a[2] * c[1]) + c[0] * (a[1] * b[2] - a[2] * b[1]);
}

/** Solves m·x = v by Cramer's rule. */
export const solve = (m: Matrix, v: Vector3): Vector3 =>
  v.map((_, column) => determinant(m.with(column, v)) / determinant(m));

/** The XYZ of the three primaries under D50, and the Bradford adaptation that brought them there. */
export function colorants(chromaticities: Chromaticities): { primaries: Matrix; adaptation: Matrix } {
  const [white, ...colours] = [0, 2, 4, 6].map((at) => {
    const [x, y] = chromaticities.slice(at);
    return at ? [x, y, 1 - x - y] : [x / y, 1, (1 - x - y) / y];
  });
  const [from, to] = [times(BRADFORD, white), times(BRADFORD, D50)];
  const adapt = (v: Vector3): Vector3 => solve(BRADFORD, times(BRADFORD, v).map((cone, i) => cone * to[i] / from[i]));
  const primaries = solve(colours, white).map((share, i) => adapt(colours[i].map((value) => value * share)));
  return { primaries, adaptation: IDENTITY.map(adapt) };
}

const fixed = (values: number[]): number[] => values.flatMap((value) => bigEndian32(Math.round(value * 65536)));
const typed = (type: string, ...parts: ArrayLike<number>[]): Bytes => concat([latin1(type), [0, 0, 0, 0], ...parts]);

function text(words: string): Bytes {
  const utf16 = [...latin1(words)].flatMap(bigEndian16);
  return typed(
    "mluc",
    bigEndian32(1),
    bigEndian32(12),
    latin1("enUS"),
    bigEndian32(utf16.length),
    bigEndian32(28),
    utf16,
  );
}

function curveTag(curve: ColourSpace["curve"]): Bytes {
  if (curve === undefined) {
    return typed("para", [0, 3, 0, 0], fixed([2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045]));
  }
  if (typeof curve === "number") return typed("para", [0, 0, 0, 0], fixed([curve]));
  const points = Array.from({ length: CURVE_POINTS }, (_, i) => Math.round(65535 * curve(i / (CURVE_POINTS - 1))));
  return typed("curv", bigEndian32(CURVE_POINTS), points.flatMap(bigEndian16));
}

function writeProfile(
  colours: 1 | 3,
  chromaticities: Chromaticities,
  curve: Uint8Array,
  hdr?: Metadata["hdr"],
): Bytes | undefined {
  const { primaries, adaptation } = colorants(chromaticities);
  if (![...primaries, ...adaptation].flat().every((value) => Math.abs(value) < 100)) return undefined;
  const tags: Tag[] = [
    ["desc", text("The colour space of the original")],
    ["cprt", text("No copyright")],
    ["wtpt", typed("XYZ ", fixed(D50))],
    ["chad", typed("sf32", fixed([0, 1, 2].flatMap((row) => adaptation.map((column) => column[row]))))],
  ];
  for (const [i, name] of [...colours === 1 ? "k" : "rgb"].entries()) {
    tags.push([`${name}TRC`, curve]);
    if (colours === 3) tags.push([`${name}XYZ`, typed("XYZ ", fixed(primaries[i]))]);
  }
  if (hdr && colours === 3) tags.push(["cicp", typed("cicp", [...hdr, 0, 1])]);

  const bodies = tags.map(([, data]) => concat([data, new Uint8Array(-data.length & 3)]));
  let size = 132 + 12 * tags.length;
  const table = tags.flatMap(([signature, data], i) => {
    const offset = size;
    size += bodies[i].length;
    return [latin1(signature), bigEndian32(offset), bigEndian32(data.length)];
  });
  const header = new Uint8Array(128);
  header.set([
    ...bigEndian32(size),
    0,
    0,
    0,
    0,
    4,
    0x40,
    0,
    0,
    ...latin1(`mntr${colours === 1 ? "GRAY" : "RGB "}XYZ `),
  ]);
  header.set([...[2022, 1, 1, 0, 0, 0].flatMap(bigEndian16), ...latin1("acsp")], 24);
  header.set(fixed(D50), 68);
  return concat([header, bigEndian32(tags.length), ...table, ...bodies]);
}

/** A profile that is equal to a colour space. There is none for numbers that describe no real one. */
export function profileOf({ primaries, curve, hdr }: ColourSpace, colours: 1 | 3): Bytes | undefined {
  if (typeof curve === "number" && !(curve >= 0.01 && curve <= 100)) return undefined;
  return writeProfile(colours, primaries, curveTag(curve), hdr);
}

/** The data of a tag, if the profile has all of it. */
export function findTag(icc: Uint8Array, signature: string): Uint8Array | undefined {
  if (icc.length < 132) return undefined;
  const view = viewOf(icc);
  for (let at = 132, left = view.getUint32(128); left > 0 && at + 12 <= icc.length; left--, at += 12) {
    const [offset, size] = [view.getUint32(at + 4), view.getUint32(at + 8)];
    if (hasText(icc, at, signature) && offset + size <= icc.length) return icc.subarray(offset, offset + size);
  }
}

/** An RGB profile under which equal channels look as grey does under a grey profile, if that has a curve. */
export function greyProfileAsRgb(icc: Uint8Array): Bytes | undefined {
  const curve = hasText(icc, 16, "GRAYXYZ ") ? findTag(icc, "kTRC") : undefined;
  return curve && curve.length <= 2 ** 18 ? writeProfile(3, SRGB, curve) : undefined;
}
