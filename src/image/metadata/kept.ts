// What is settled once all of a file's metadata blocks are read, and before a result's are written.
import type { ParsedMetadata } from "../header.ts";
import type { Layout, Metadata } from "../raster.ts";
import { LONGEST_TEXT, profileMatches, readDate, readResolution, setDate, setMissing } from "./fields.ts";
import { greyProfileAsRgb } from "./icc.ts";
import { completePanorama, resizedPanorama } from "./xmp/panorama.ts";
import { DATES, firstText } from "./xmp/properties.ts";
import { fittingXmp } from "./xmp/write.ts";

/** Fills the fields that EXIF left empty from XMP and IPTC. `layout` is the upright picture's. */
export function completeMetadata({ metadata, dateChanged }: ParsedMetadata, layout: Layout): void {
  setMissing(metadata, {
    author: metadata.xmp?.["dc:creator"]?.map(({ text }) => text).join("; "),
    copyright: firstText(metadata, "dc:rights"),
  });
  const dates = DATES.flatMap((name) => firstText(metadata, name) ?? []);
  for (const date of dates.length ? dates : [dateChanged]) setDate(metadata, date);
  completePanorama(metadata, layout);
}

/** The part of `metadata` that a file with this upright layout can carry. What is lost goes to `warnings`. */
export function writableMetadata(metadata: Metadata, layout: Layout, warnings: string[]): Metadata {
  const { hdr, resolution, date, timeZone, codedEnd } = metadata, { colours } = layout;
  const icc = metadata.icc && colours === 3 && greyProfileAsRgb(metadata.icc) || metadata.icc;
  const kept: Metadata = {
    resolution: resolution && readResolution(resolution.x, resolution.y, 1),
    date: readDate(date),
    timeZone,
    hdr,
    codedEnd,
    xmp: fittingXmp(resizedPanorama(metadata, layout) ?? {}, warnings),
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
