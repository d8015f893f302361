import type { Metadata } from "../raster.ts";
import { fromLatin1, hasText } from "../../bytes.ts";

/** An author and a copyright of this many UTF-16 units still fit the 64 KB of a JPEG's EXIF segment. */
export const LONGEST_TEXT = 8000;

/** An ICC profile of this many bytes still fits the 255 segments that JPEG has for it. */
export const LARGEST_PROFILE = 2 ** 23;

/** Whether `icc` is a profile for pictures of this many colours: viewers reject or misapply any other. */
export function profileMatches(icc: Uint8Array, colours: 1 | 3): boolean {
  return icc.length >= 128 && icc.length <= LARGEST_PROFILE && hasText(icc, 16, colours === 1 ? "GRAY" : "RGB ");
}

/** Reads UTF-8, or Latin-1 where the bytes are not valid as that. `isCut` allows half a character at the end. */
export function decodeText(bytes: Uint8Array, isCut = false): string {
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: false }).decode(bytes, { stream: isCut });
  } catch {
    return fromLatin1(bytes);
  }
}

/** Removes the characters that XML cannot hold, even escaped. */
export function withoutControls(text: string): string {
  return text.replace(/[^\t\n\r -\ufffd]/g, "");
}

/** EXIF asks for ASCII, but files hold UTF-8 or Latin-1. A NUL separates the parts of a copyright. */
export function readText(bytes: Uint8Array): string | undefined {
  const start = bytes.subarray(0, 4 * LONGEST_TEXT), text = decodeText(start, start.length < bytes.length);
  return text.split("\0").map((part) => part.trim()).filter(Boolean).join("; ") || undefined;
}

/** EXIF's spelling of a date written as in EXIF, ISO 8601 or RFC 1123. It is the clock time, without the zone. */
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

/** EXIF's spelling of the zone that follows a date's time. */
function readTimeZone(text = ""): string | undefined {
  const [zone, sign = "+", hours = "00", minutes = "00"] =
    /:\d\d(?:\.\d+)? ?(?:(?:GMT|UTC)?([+-])([01]\d):?([0-5]\d)?|Z|GMT|UTC?)$/.exec(text) ?? [];
  return zone && `${sign}${hours}:${minutes}`;
}

/** Sets the date if there is none yet. A zone is taken only from a text that gives the same clock time as is kept. */
export function setDate(metadata: Metadata, text: string | undefined): void {
  const date = readDate(text);
  setMissing(metadata, { date });
  if (date && date === metadata.date) setMissing(metadata, { timeZone: readTimeZone(text) });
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

const METRES_PER_INCH = 0.0254;

export function perMetre(perInch: number): number {
  return Math.round(perInch / METRES_PER_INCH);
}

/** PNG and BMP count whole pixels per metre, so 11811 stands for 300 per inch and not for 299.9994. */
export function perInch(stored: number): number {
  const exact = stored * METRES_PER_INCH;
  return perMetre(Math.round(exact)) === stored ? Math.round(exact) : exact;
}
