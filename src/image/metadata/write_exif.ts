import { type Bytes, concat, latin1 } from "../../bytes.ts";
import type { Metadata } from "../raster.ts";
import { MACHINE_DESCRIPTION, TAG } from "./exif_tags.ts";
import { type Entry, TYPE, writeFileStart, writeIfd } from "./ifd.ts";
import { axesOf } from "./orientation.ts";
import { firstText } from "./xmp/properties.ts";

/** A longer caption is written in XMP alone, so that the EXIF still fits a JPEG's segment. */
const LONGEST_DESCRIPTION = 4000;

function textEntry(tag: number, text: string): Entry {
  return { tag, type: TYPE.ascii, values: new TextEncoder().encode(`${text}\0`) };
}

function rationalEntry(tag: number, value: number): Entry {
  const denominator = Number.isInteger(value) ? 1 : value < 1e5 ? 10000 : 100;
  return { tag, type: TYPE.rational, values: [Math.round(value * denominator), denominator] };
}

export function metadataEntries(metadata: Metadata): Entry[] {
  const { resolution, date, timeZone, author, copyright } = metadata, caption = firstText(metadata, "dc:description");
  const entries: Entry[] = [];
  if (resolution) {
    entries.push(rationalEntry(TAG.xResolution, resolution.x), rationalEntry(TAG.yResolution, resolution.y));
    entries.push({ tag: TAG.resolutionUnit, type: TYPE.short, values: [2] });
  }
  if (date) {
    const version = { tag: TAG.exifVersion, type: TYPE.undefined, values: latin1("0232") };
    entries.push(textEntry(TAG.dateChanged, date));
    const zones = timeZone ? [TAG.zoneChanged, TAG.zoneTaken].map((tag) => textEntry(tag, timeZone)) : [];
    entries.push({ tag: TAG.exifDirectory, entries: [version, textEntry(TAG.dateTaken, date), ...zones] });
  }
  if (caption && caption.length <= LONGEST_DESCRIPTION && !MACHINE_DESCRIPTION.test(caption)) {
    entries.push(textEntry(TAG.description, caption));
  }
  if (author) entries.push(textEntry(TAG.artist, author));
  if (copyright) entries.push(textEntry(TAG.copyright, copyright));
  return entries;
}

/** An EXIF block, unless there is nothing to say. */
export function writeExif(metadata: Metadata, orientation = 1): Bytes | undefined {
  const { resolution: upright } = metadata;
  const resolution = upright && axesOf(orientation).swapped ? { x: upright.y, y: upright.x } : upright;
  const entries = metadataEntries({ ...metadata, resolution });
  if (orientation > 1) entries.unshift({ tag: TAG.orientation, type: TYPE.short, values: [orientation] });
  return entries.length ? concat([writeFileStart(8), writeIfd(entries, 8)]) : undefined;
}
