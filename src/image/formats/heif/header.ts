import { fromLatin1, hasText, viewOf } from "../../../bytes.ts";
import { shown } from "../../../errors.ts";
import { broken, unsupported } from "../../errors.ts";
import { emptyMetadata, GAIN_MAP_WARNING, type Header, type ParsedMetadata, VIDEO_WARNING } from "../../header.ts";
import { type Cicp, codedColourSpace } from "../../metadata/colour_space.ts";
import { readExif } from "../../metadata/exif.ts";
import { profileMatches } from "../../metadata/fields.ts";
import { axesOf } from "../../metadata/orientation.ts";
import { holdsVideo } from "../../metadata/video.ts";
import { readXmp } from "../../metadata/xmp/read.ts";
import type { Rect } from "../../raster.ts";
import { intersection } from "../../tiles.ts";
import { type Box, boxData, brandsOf, Cursor, type Item, readItems } from "./boxes.ts";
import { checkMatrix, readColour } from "./colour.ts";

export interface HeifHeader extends Header {
  /** The size as coded, and the part of it that is the picture. */
  coded: { width: number; height: number };
  crop: Rect;
  /** The size of a grid's tiles, or else the coded size. */
  tile: { width: number; height: number };
  /** Whether it is coded as grey, with black and white at the levels of video. */
  limitedGrey: boolean;
  premultiplied: boolean;
}

/** The EXIF orientation that follows from each one (the index) by a quarter turn to the left, and by each mirroring. */
const TURNED = [0, 8, 5, 6, 7, 4, 1, 2, 3];
const MIRRORED = [[0, 4, 3, 2, 1, 8, 7, 6, 5], [0, 2, 1, 4, 3, 6, 5, 8, 7]];
const ALPHA = /auxiliary:alpha|auxid:1\b/;
/** A grid whose tiles are no larger than this is decoded in bands. */
export const LARGEST_BAND = 1024;

function sizeOf({ properties }: Item): { width: number; height: number } {
  const cursor = new Cursor(boxData(properties, "ispe") ?? new Uint8Array(), 4);
  return { width: cursor.number(4), height: cursor.number(4) };
}

/** Padding never makes a side odd, so a crop that only drops the last line of an odd side would drop real pixels. */
function onlyMakesEven({ x, y, width, height }: Rect, stored: Rect): boolean {
  return x === stored.x && y === stored.y && width >= (stored.width & ~1) && height >= (stored.height & ~1);
}

/** The part of `stored` that a clean aperture keeps. The box describes the picture as `orientation` shows it. */
function cleanAperture(clap: Uint8Array, stored: Rect, orientation: number): Rect {
  const view = viewOf(clap);
  const { swapped, backX, backY } = axesOf(orientation);
  const [width, height, right, down] = [0, 8, 16, 24].map((at) => view.getInt32(at) / view.getUint32(at + 4));
  const [size, offset] = swapped ? [[height, width], [down, right]] : [[width, height], [right, down]];
  const [across, along] = size.map(Math.round);
  const x = stored.x + Math.floor((stored.width - across) / 2 + (backX ? -offset[0] : offset[0]));
  const y = stored.y + Math.floor((stored.height - along) / 2 + (backY ? -offset[1] : offset[1]));
  const kept = intersection({ x, y, width: across, height: along }, stored);
  return kept.width > 0 && kept.height > 0 && !onlyMakesEven(kept, stored) ? kept : stored;
}

/** The boxes alone say how the picture is turned. Its EXIF repeats that, and must not turn it a second time. */
function readTransforms(item: Item): Pick<HeifHeader, "crop" | "orientation"> {
  let [crop, orientation] = [{ x: 0, y: 0, ...sizeOf(item) }, 1];
  for (const { type, data } of item.properties) {
    if (type === "clap") crop = cleanAperture(data, crop, orientation);
    if (type === "imir") orientation = MIRRORED[data[0] & 1][orientation];
    for (let turns = type === "irot" ? data[0] & 3 : 0; turns > 0; turns--) orientation = TURNED[orientation];
  }
  return { crop, orientation };
}

/** Reads the depth, and whether there is colour, from the decoder's configuration. */
function readSamples({ type, properties }: Item, codec: "hvc1" | "av01"): { deep: boolean; grey: boolean } {
  const config = boxData(properties, codec === "hvc1" ? "hvcC" : "av1C");
  if (type !== codec || !config) throw unsupported(`a HEIF file whose picture is coded as ${shown(type)}`);
  if (codec === "av01") return { deep: (config[2] & 0x40) !== 0, grey: (config[2] & 0x10) !== 0 };
  return { deep: (config[17] & 7) > 0, grey: (config[16] & 3) === 0 };
}

function readMetadata(properties: Box[], related: Item[], all: Item[], colour?: Cicp): ParsedMetadata {
  const parsed = emptyMetadata();
  const exif = related.find(({ type }) => type === "Exif")?.extents[0];
  if (exif && exif.length > 4) readExif(exif.subarray(4 + new Cursor(exif).number(4)), parsed);
  const xmp = related.find(({ type }) => type === "application/rdf+xml")?.extents[0];
  if (xmp) readXmp(xmp, parsed);
  const colours = properties.filter(({ type }) => type === "colr").map(({ data }) => data);
  const icc = colours.find((data) => hasText(data, 0, "prof") || hasText(data, 0, "rICC"));
  if (icc) parsed.metadata.icc = new Uint8Array(icc.subarray(4));
  if (colour) parsed.colourSpace = codedColourSpace(colour.primaries, colour.transfer, icc ? [] : parsed.warnings);
  if (all.some((item) => item.type === "tmap" || /hdrgainmap/.test(roleOf(item)))) {
    parsed.warnings.push(GAIN_MAP_WARNING);
  }
  return parsed;
}

/** What an auxiliary picture is for, as a URN. */
const roleOf = ({ properties }: Item): string =>
  fromLatin1(boxData(properties, "auxC")?.subarray(4, 104) ?? new Uint8Array());

export function readHeifHeader(bytes: Uint8Array, codec: "hvc1" | "av01"): HeifHeader {
  if (["avis", "msf1", "hevc", "hevx"].includes(brandsOf(bytes)[0])) {
    throw unsupported("an animation (an AVIF or HEIF sequence)");
  }
  const { items, primary } = readItems(bytes);
  const picture = items.get(primary);
  const first = items.get(picture?.references.get("dimg")?.[0] ?? primary);
  if (!picture || !first) throw broken("its picture is missing");
  const all = [...items.values()];
  const related = all.filter(({ references }) =>
    ["auxl", "cdsc"].some((kind) => references.get(kind)?.includes(primary))
  );
  const alpha = related.some((item) => ALPHA.test(roleOf(item)));
  const { deep, grey } = readSamples(first, codec);
  const properties = [...picture.properties, ...first.properties], colour = readColour(properties, first);
  // libheif uses no matrix on grey.
  if (colour && !(grey && codec === "hvc1")) checkMatrix(colour, first);
  const parsed = readMetadata(properties, related, all, colour);
  if (holdsVideo(bytes)) parsed.warnings.push(VIDEO_WARNING);
  const { crop, orientation } = readTransforms(picture);
  const [coded, tile] = [sizeOf(picture), sizeOf(picture.type === "grid" ? first : picture)];
  // Limits are checked on the cropped size, and the decoder works on whole tiles.
  const decoded = Math.max(coded.width, tile.width) * Math.max(coded.height, tile.height);
  if (!(tile.width * tile.height > 0) || decoded > 4 * crop.width * crop.height + 2 ** 22) {
    throw broken("its tiles or its crop do not suit its size");
  }
  // A grey picture under an RGB profile keeps that profile as three equal channels.
  const colours = grey && !(parsed.metadata.icc && profileMatches(parsed.metadata.icc, 3)) ? 1 : 3;
  return {
    ...parsed,
    orientation,
    layout: { width: crop.width, height: crop.height, colours, alpha, depth: deep ? 16 : 8 },
    lossy: true,
    coded,
    crop,
    tile,
    limitedGrey: grey && colour?.fullRange === false,
    premultiplied: picture.references.has("prem"),
  };
}
