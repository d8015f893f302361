import type { Metadata } from "../raster.ts";
import { hasText } from "../../bytes.ts";
import { MACHINE_DESCRIPTION, TAG } from "./exif_tags.ts";
import { Ifd } from "./ifd.ts";
import type { ParsedMetadata } from "../header.ts";
import { LONGEST_TEXT, readResolution, readText, setDate, setMissing } from "./fields.ts";
import { ADOBE_RGB, type ColourSpace } from "./colour_space.ts";
import { readIptc } from "./iptc.ts";
import { addProperty } from "./xmp/properties.ts";
import { readXmp } from "./xmp/read.ts";

/** The tags that Windows Explorer writes, in UTF-16. Semicolons separate the items of a list. */
const WINDOWS_TAGS = [[40091, "dc:title", false], [40093, "dc:creator", true], [40094, "dc:subject", true]] as const;

export const EXIF_PREFIX = "Exif\0\0";

const DAMAGED = "The file's EXIF data is damaged, so some of it was ignored.";

/** Damaged metadata does not spoil the pixels, nor the tags that can still be read. */
function tolerant(parsed: ParsedMetadata, read: () => void): void {
  try {
    read();
  } catch {
    if (!parsed.warnings.includes(DAMAGED)) parsed.warnings.push(DAMAGED);
  }
}

function textOf(directory: Ifd, tag: number): string | undefined {
  const bytes = directory.bytes(tag);
  return bytes && readText(bytes);
}

/** A camera marks Adobe RGB by the rule "R03" of DCF and no profile. Some also write the chromaticities and the gamma. */
function colourSpaceOf(directory: Ifd): ColourSpace | undefined {
  const under = (parent: Ifd | undefined, tag: number): Ifd | undefined =>
    parent?.number(tag) ? new Ifd(parent.file, parent.number(tag)) : undefined;
  const exif = under(directory, TAG.exifDirectory);
  const code = exif?.number(TAG.colourSpace);
  if (code === 1) return undefined;
  const rules = under(exif, TAG.interoperability);
  if (code === 2 || rules && textOf(rules, 1) === "R03") return ADOBE_RGB;
  const primaries = [...directory.numbers(TAG.whitePoint, 2), ...directory.numbers(TAG.primaries, 6)];
  return primaries.length === 8 ? { primaries, curve: exif?.number(TAG.gamma) || undefined } : undefined;
}

function readDates(directory: Ifd, parsed: ParsedMetadata): void {
  parsed.dateChanged = textOf(directory, TAG.dateChanged);
  const offset = directory.number(TAG.exifDirectory);
  if (!offset) return;
  const exif = new Ifd(directory.file, offset);
  const zoned = (date: string | undefined, tag: number) => date && date + (textOf(exif, tag) ?? "");
  setDate(parsed.metadata, zoned(textOf(exif, TAG.dateTaken), TAG.zoneTaken));
  parsed.dateChanged = zoned(parsed.dateChanged, TAG.zoneChanged);
}

/** A TIFF file holds its XMP and IPTC blocks in tags. They come before the tags that say the same. */
function readCaptions(directory: Ifd, parsed: ParsedMetadata): void {
  const add = (name: string, texts: (string | undefined)[]) => addProperty(parsed.metadata, name, texts);
  function read(tag: number, reader: (bytes: Uint8Array, parsed: ParsedMetadata) => void): void {
    tolerant(parsed, () => directory.bytes(tag) && reader(directory.bytes(tag)!, parsed));
  }
  read(TAG.xmp, readXmp);
  read(TAG.iptc, readIptc);
  read(TAG.photoshop, readIptc);
  read(
    TAG.description,
    (bytes) => add("dc:description", [readText(bytes)].filter((text) => !MACHINE_DESCRIPTION.test(text ?? ""))),
  );
  read(TAG.rating, () => add("xmp:Rating", directory.numbers(TAG.rating, 1).filter((stars) => stars <= 5).map(String)));
  for (const [tag, name, isList] of WINDOWS_TAGS) {
    read(tag, (bytes) => {
      const units = new Uint16Array(
        new Uint8Array(bytes.subarray(0, Math.min(2 * LONGEST_TEXT, bytes.length & ~1))).buffer,
      );
      const [text] = String.fromCharCode(...units).split("\0");
      add(name, isList ? text.split(";") : [text]);
    });
  }
}

/** Reads the orientation and the metadata that results keep. The location's directory is never opened. */
export function readExifTags(directory: Ifd, parsed: ParsedMetadata): void {
  const keep = (read: () => Metadata) => tolerant(parsed, () => setMissing(parsed.metadata, read()));
  tolerant(parsed, () => {
    const orientation = directory.number(TAG.orientation);
    if ([2, 3, 4, 5, 6, 7, 8].includes(orientation)) parsed.orientation = orientation;
  });
  keep(() => {
    const unitsPerInch = [0, 0, 1, 2.54][directory.number(TAG.resolutionUnit, 2)];
    const x = directory.number(TAG.xResolution);
    return { resolution: readResolution(x, directory.number(TAG.yResolution, x), unitsPerInch) };
  });
  tolerant(parsed, () => readDates(directory, parsed));
  tolerant(parsed, () => parsed.colourSpace ??= colourSpaceOf(directory));
  keep(() => ({ author: textOf(directory, TAG.artist) }));
  keep(() => ({ copyright: textOf(directory, TAG.copyright) }));
  readCaptions(directory, parsed);
}

/** Reads an EXIF block. Some writers leave JPEG's prefix on it in other formats. */
export function readExif(block: Uint8Array, parsed: ParsedMetadata): void {
  const start = hasText(block, 0, EXIF_PREFIX) ? EXIF_PREFIX.length : 0;
  tolerant(parsed, () => readExifTags(new Ifd(block.subarray(start)), parsed));
}
