import type { Metadata } from "../raster.ts";
import { fromLatin1, hasText } from "../../bytes.ts";
import { greyProfileAsRgb } from "./icc.ts";

/** An author and a copyright of this many UTF-16 units still fit the 64 KB of a JPEG's EXIF segment. */
export const LONGEST_TEXT = 8000;

/** An ICC profile of this many bytes still fits the 255 segments that JPEG has for it. */
export const LARGEST_PROFILE = 2 ** 23;

/** Whether `icc` is a profile for pictures of this many colours: viewers reject or misapply any other. */
export function profileMatches(icc: Uint8Array, colours: 1 | 3): boolean {
  return icc.length >= 128 && icc.length <= LARGEST_PROFILE && hasText(icc, 16, colours === 1 ? "GRAY" : "RGB ");
}

/** EXIF asks for ASCII, but files hold UTF-8 or Latin-1. A NUL separates the parts of a copyright. */
export function readText(bytes: Uint8Array): string | undefined {
  const start = bytes.subarray(0, 4 * LONGEST_TEXT);
  let text: string;
  try {
    text = new TextDecoder("utf-8", { fatal: true, ignoreBOM: false }).decode(start, {
      stream: start.length < bytes.length,
    });
  } catch {
    text = fromLatin1(start);
  }
  return text.split("\0").map((part) => part.trim()).filter(Boolean).join("; ") || undefined;
}

/** EXIF's spelling of a date written as in EXIF, ISO 8601 or RFC 1123. The clock time is kept and the zone dropped. */
export function readDate(text = ""): string | undefined {
  const numeric = /^(\d{4})[:-](\d\d)[:-](\d\d)(?:[ T](\d\d:\d\d)(:\d\d)?)?/.exec(text);
  if (numeric) {
    const [, year, month, day, time = "00:00", seconds = ":00"] = numeric;
    return year === "0000" ? undefined : `${year}:${month}:${day} ${time}${seconds}`;
  }
  const [, day, name, year, time] = /\b(\d\d?) ([A-Z][a-z]{2}) (\d{4}) (\d\d:\d\d:\d\d)/.exec(text) ?? [];
  const month = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ").indexOf(name) + 1;
  return month ? `${year}:${String(month).padStart(2, "0")}:${day.padStart(2, "0")} ${time}` : undefined;
}

/** Pixels per inch from pixels per unit, if they are plausible. */
export function readResolution(x: number, y: number, unitsPerInch: number): Metadata["resolution"] {
  const resolution = { x: x * unitsPerInch, y: y * unitsPerInch };
  return [resolution.x, resolution.y].every((value) => value >= 0.1 && value <= 1e7) ? resolution : undefined;
}

/** Sets the fields that `found` has and `metadata` lacks. */
export function setMissing(metadata: Metadata, found: Metadata): void {
  for (const [key, value] of Object.entries(found)) {
    if (value !== undefined && !(key in metadata)) Object.assign(metadata, { [key]: value });
  }
}

/** The part of `metadata` that a file of this many colours can carry. What is lost goes to `warnings`. */
export function writableMetadata(metadata: Metadata, colours: 1 | 3, warnings: string[]): Metadata {
  const { hdr, resolution, date, codedEnd } = metadata;
  const icc = metadata.icc && colours === 3 && greyProfileAsRgb(metadata.icc) || metadata.icc;
  const kept: Metadata = {
    resolution: resolution && readResolution(resolution.x, resolution.y, 1),
    date: readDate(date),
    hdr,
    codedEnd,
  };
  if (icc && profileMatches(icc, colours)) kept.icc = icc;
  else if (icc) {
    warnings.push(`The colour profile was dropped: it does not suit ${colours === 1 ? "a grey" : "an RGB"} file.`);
  }
  for (const key of ["author", "copyright"] as const) {
    const text = metadata[key] ?? "";
    if (text.length > LONGEST_TEXT) warnings.push(`The ${key} was cut to ${LONGEST_TEXT} characters.`);
    kept[key] = text.slice(0, LONGEST_TEXT).replaceAll("\0", " ") || undefined;
  }
  return kept;
}

const METRES_PER_INCH = 0.0254;

export function perMetre(perInch: number): number {
  return Math.round(perInch / METRES_PER_INCH);
}

/** PNG and BMP count whole pixels per metre, so 11811 stands for 300 per inch and not for 299.9994. */
export function perInch(stored: number): number {
  const exact = stored * METRES_PER_INCH;
  return perMetre(Math.round(exact)) === stored ? Math.round(exact) : exact;
}
