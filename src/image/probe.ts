import { broken, toRequestError, unsupported } from "./errors.ts";
import { type Format, FORMATS, formatTitles, sniff } from "./formats/table.ts";
import type { Header } from "./header.ts";
import { profileMatches } from "./metadata/fields.ts";
import { completeMetadata } from "./metadata/kept.ts";
import { axesOf, uprightLayout } from "./metadata/orientation.ts";
import type { Layout } from "./raster.ts";
import { describeUnsupported } from "./unsupported.ts";
import { isLikeSrgb } from "./metadata/colour_space.ts";
import { profileOf } from "./metadata/icc.ts";

/** The upright picture that a file decodes to. Job records store it. */
export interface Probe extends Layout, Required<Pick<Header, "lossy" | "banded" | "pieceBytes">> {
  format: Format;
  quality?: number;
  hdr?: boolean;
  /** Set if its tiles can be decoded on several threads. */
  tiled?: boolean;
}

/** Turns a colour space that the file names by numbers into a profile, which every format that we write can carry. */
function addProfile({ layout, metadata, colourSpace, warnings }: Header): void {
  if (colourSpace?.hdr) metadata.hdr = colourSpace.hdr;
  if (metadata.icc || !colourSpace || isLikeSrgb(colourSpace)) return;
  const icc = profileOf(colourSpace, layout.colours);
  if (icc) metadata.icc = icc;
  else warnings.push("The file's gamma or chromaticities describe no real colour space, and were ignored.");
}

/** Reads the header of any format, with its metadata as it applies to the upright picture. */
export function readHeader(bytes: Uint8Array): Header & { format: Format } {
  const format = sniff(bytes);
  if (!format) throw unsupported(describeUnsupported(bytes));
  const header = FORMATS[format].readHeader(bytes);
  const { layout: { width, height, colours }, metadata } = header;
  if (![width, height].every((side) => Number.isInteger(side) && side > 0)) {
    throw broken(`it claims ${width}x${height} pixels`);
  }
  if (metadata.icc && !profileMatches(metadata.icc, colours)) {
    delete metadata.icc;
    header.warnings.push("The file's colour profile does not suit its pixels, and was ignored.");
  }
  addProfile(header);
  completeMetadata(header, uprightLayout(header.layout, header.orientation));
  if (metadata.resolution && axesOf(header.orientation).swapped) {
    metadata.resolution = { x: metadata.resolution.y, y: metadata.resolution.x };
  }
  return { ...header, format };
}

/** @throws {ReanchorError} `unsupported-format` or `broken-file`, naming `field`. No pixel is decoded. */
export function probe(bytes: Uint8Array, field: string): Probe {
  try {
    const { format, layout, orientation, quality, metadata, grid, banded = false, lossy = false, pieceBytes = 0 } =
      readHeader(bytes);
    const rare = { ...quality && { quality }, ...metadata.hdr && { hdr: true }, ...grid && { tiled: true } };
    return { format, ...uprightLayout(layout, orientation), banded, lossy, pieceBytes, ...rare };
  } catch (error) {
    throw toRequestError(error, field, formatTitles(), sniff(bytes));
  }
}
