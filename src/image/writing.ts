import type { Bytes } from "../bytes.ts";
import { ReanchorError, shown } from "../errors.ts";
import type { Encoder, LoadModule } from "./format.ts";
import { DEFAULT_FORMAT, encoderOf, type Format, formatNames, FORMATS, orList } from "./formats/table.ts";
import { writableMetadata } from "./metadata/kept.ts";
import { type Layout, type Metadata, type Raster, samplesPerPixel } from "./raster.ts";
import { type Bands, bandsOf } from "./rows.ts";

export interface EncodeOptions {
  format?: Format;
  /** The quality from 1 to 100, for the formats that take one. */
  quality?: number;
}

export interface Encoded {
  bytes: Bytes;
  mediaType: string;
  warnings: string[];
}

export interface EncodedBands extends Omit<Encoded, "bytes"> {
  /** Asks for bands as it is read, and fails if they do. */
  stream: ReadableStream<Bytes>;
}

/** Passes on bands that make up `layout`, and throws otherwise, so that a caller's bug cannot yield a short file. */
async function* checked(layout: Layout, bands: Bands): AsyncGenerator<Raster> {
  const mismatch = () =>
    new ReanchorError("internal", `The bands do not make up a ${layout.width}x${layout.height} picture.`);
  let rows = 0;
  for await (const band of bands) {
    const alike = (["width", "colours", "alpha", "depth"] as const).every((key) => band[key] === layout[key]);
    rows += band.height;
    if (!alike || rows > layout.height || band.data.length !== band.width * band.height * samplesPerPixel(band)) {
      throw mismatch();
    }
    yield* bandsOf(band);
  }
  if (rows < layout.height) throw mismatch();
}

const formatsWhere = (test: (encoder: Encoder) => boolean): string =>
  orList(formatNames(({ encoder }) => encoder && test(encoder)));

/** Whether an encoder can write a picture of this size. */
export function holds({ longestSide, mostPixels = Infinity }: Encoder, width: number, height: number): boolean {
  return Math.max(width, height) <= longestSide && width * height <= mostPixels;
}

/** @throws {ReanchorError} `invalid-option` if `format` cannot hold a picture of this size. */
export function checkWritable(format: Format = DEFAULT_FORMAT, width: number, height: number): void {
  const encoder = encoderOf(format);
  if (holds(encoder, width, height)) return;
  const { longestSide, mostPixels } = encoder;
  const limit = Math.max(width, height) > longestSide ? `${longestSide} pixels a side` : `${mostPixels} pixels`;
  const message = `format ${format} holds at most ${limit}, and the result is ${width}x${height}.`;
  const roomy = formatsWhere((other) => holds(other, width, height));
  throw new ReanchorError("invalid-option", `${message} Choose ${roomy}.`, "format");
}

/** Checks the options, and works out what the file will keep of the metadata and what it loses. */
function describeFile(layout: Layout, metadata: Metadata, how: EncodeOptions) {
  const { format = DEFAULT_FORMAT, quality } = how;
  checkWritable(format, layout.width, layout.height);
  if (quality !== undefined && !(quality >= 1 && quality <= 100)) {
    throw new ReanchorError("invalid-option", `quality must be from 1 to 100, not ${shown(quality)}.`, "quality");
  }
  const { title, mediaType } = FORMATS[format];
  const { lacks = [], bits = 8 } = encoderOf(format);
  const warnings: string[] = [];
  if (layout.alpha && lacks.includes("alpha")) {
    const others = formatsWhere(({ lacks }) => !lacks?.includes("alpha"));
    warnings.push(`${title} has no alpha, so the picture was laid over white. Choose ${others} to keep transparency.`);
  }
  if (layout.depth === 16 && lacks.includes("16 bits")) {
    const others = formatsWhere(({ lacks }) => !lacks?.includes("16 bits"));
    warnings.push(`The picture's 16 bits were rounded to ${bits} for ${format}. Choose ${others} to keep them.`);
  }
  if (metadata.hdr && lacks.includes("HDR")) {
    const others = formatsWhere(({ lacks }) => !lacks?.includes("HDR"));
    warnings.push(
      `In ${title} only the profile marks the picture as HDR, and most viewers will show it dimmer. Choose ${others}.`,
    );
  }
  const kept = writableMetadata(metadata, lacks.includes("grey") ? { ...layout, colours: 3 } : layout, warnings);
  return { kept, mediaType, warnings };
}

/** Gives the file as pieces that are made when they are asked for. */
export function startEncoding(layout: Layout, metadata: Metadata, how: EncodeOptions, bands: Bands, load: LoadModule) {
  const { kept, ...file } = describeFile(layout, metadata, how);
  const picture = { layout, metadata: kept, bands: checked(layout, bands) };
  return { pieces: encoderOf(how.format).encode(picture, how.quality, load), ...file };
}

/** Joins the files of a picture's strips, in a format whose encoder has `strips`. */
export function joinStrips(layout: Layout, metadata: Metadata, how: EncodeOptions, files: Uint8Array[]): Encoded {
  const { kept, ...file } = describeFile(layout, metadata, how);
  return { bytes: encoderOf(how.format).strips!.join(files, layout, kept, how.quality), ...file };
}
