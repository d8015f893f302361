import type { Metadata } from "../../raster.ts";
import { bigEndian16, type Bytes, concat, fromLatin1, hasText, latin1, viewOf } from "../../../bytes.ts";
import { EXIF_PREFIX, readExif } from "../../metadata/exif.ts";
import { readIptc } from "../../metadata/iptc.ts";
import { writeExif } from "../../metadata/write_exif.ts";
import { readXmp } from "../../metadata/xmp/read.ts";
import { writeXmp } from "../../metadata/xmp/write.ts";
import { emptyMetadata, GAIN_MAP_WARNING, type ParsedMetadata } from "../../header.ts";
import { readResolution, setMissing } from "../../metadata/fields.ts";
import { type Segment, writeSegment } from "./segments.ts";
import { MARKER } from "./tables.ts";
import { Ifd } from "../../metadata/ifd.ts";
import { axesOf } from "../../metadata/orientation.ts";

const JFIF_PREFIX = "JFIF\0";
const ICC_PREFIX = "ICC_PROFILE\0";
const XMP_PREFIX = "http://ns.adobe.com/xap/1.0/\0";
const PHOTOSHOP_PREFIX = "Photoshop 3.0\0";
const PHOTOSHOP_MARKER = 0xed;
const ICC_PIECE = 65519;
/** A JPEG should have one XMP packet, but some editors add their own beside the camera's. The first one wins. */
const MOST_PACKETS = 4;

export interface JpegMetadata extends ParsedMetadata {
  jfif: boolean;
  /** The colour transform that an Adobe segment names: 0 none, 1 YCbCr, 2 YCCK. */
  adobe?: number;
}

/** The Multi-Picture Format's tag that lists the pictures, 16 bytes each. Those of class 1 are previews. */
const PICTURE_LIST = 0xb002;

function holdsMorePictures(index: Uint8Array): boolean {
  try {
    const directory = new Ifd(index.subarray(4));
    const list = directory.bytes(PICTURE_LIST) ?? [];
    return Array.from(list).some((byte, i) => i >= 16 && i % 16 === (directory.littleEndian ? 2 : 1) && byte !== 1);
  } catch {
    return false;
  }
}

export function readJpegMetadata(segments: Segment[]): JpegMetadata {
  const find = (marker: number, prefix: string) =>
    segments.filter((segment) => segment.marker === marker && hasText(segment.data, 0, prefix)).map(({ data }) => data);
  const parsed = emptyMetadata();
  const [exif] = find(MARKER.exif, EXIF_PREFIX), [jfif] = find(MARKER.jfif, JFIF_PREFIX);
  if (jfif?.length >= 12) {
    const view = viewOf(jfif);
    setMissing(parsed.metadata, {
      resolution: readResolution(view.getUint16(8), view.getUint16(10), [0, 1, 2.54][jfif[7]]),
    });
  }
  const resources = find(PHOTOSHOP_MARKER, PHOTOSHOP_PREFIX).map((piece) => piece.subarray(PHOTOSHOP_PREFIX.length));
  readIptc(concat(resources), parsed);
  const coarse = parsed.metadata.resolution;
  if (exif) {
    delete parsed.metadata.resolution;
    readExif(exif, parsed);
  }
  // Editors update JFIF and leave the camera's EXIF, so JFIF wins, unless it only rounds what EXIF says.
  const fine = parsed.metadata.resolution;
  if (coarse && !(fine && Math.abs(fine.x - coarse.x) < 1 && Math.abs(fine.y - coarse.y) < 1)) {
    parsed.metadata.resolution = coarse;
  }
  const pieces = find(MARKER.icc, ICC_PREFIX).sort((a, b) => a[12] - b[12]);
  if (pieces.some((piece, i) => piece[12] !== i + 1 || piece[13] !== pieces.length)) {
    parsed.warnings.push("The file's colour profile is incomplete, and was ignored.");
  } else if (pieces.length) {
    parsed.metadata.icc = concat(pieces.map((piece) => piece.subarray(14)));
  }
  const packets = find(MARKER.exif, XMP_PREFIX).slice(0, MOST_PACKETS), xmp = packets.map(fromLatin1).join();
  for (const packet of packets.reverse()) readXmp(packet.subarray(XMP_PREFIX.length), parsed);
  if (/hdr-gain-map|HDRGainMap/.test(xmp) || find(MARKER.icc, "urn:iso:std:iso:ts:21496").length) {
    parsed.warnings.push(GAIN_MAP_WARNING);
  } else if (/photos\/1\.0\/(depthmap|image)\//.test(xmp) || find(MARKER.icc, "MPF\0").some(holdsMorePictures)) {
    parsed.warnings.push(
      "The JPEG holds further pictures, such as an HDR gain map or a depth map, and only the first was read.",
    );
  }
  return { ...parsed, jfif: jfif !== undefined, adobe: find(MARKER.adobe, "Adobe")[0]?.[11] };
}

/** `metadata` describes the upright picture. */
export function metadataSegments(metadata: Metadata, orientation = 1): Bytes[] {
  const { icc = new Uint8Array(0), resolution } = metadata;
  const density = resolution ? [resolution.x, resolution.y].map(Math.round) : [0, 0];
  if (axesOf(orientation).swapped) density.reverse();
  const fits = density.every((value) => value >= 1 && value <= 65535);
  const units = fits ? [1, ...density.flatMap(bigEndian16)] : [0, 0, 1, 0, 1];
  const segments = [writeSegment(MARKER.jfif, latin1(JFIF_PREFIX), [1, 1], units, [0, 0])];
  const exif = writeExif(metadata, orientation);
  if (exif) segments.push(writeSegment(MARKER.exif, latin1(EXIF_PREFIX), exif));
  const xmp = writeXmp(metadata);
  if (xmp) segments.push(writeSegment(MARKER.exif, latin1(XMP_PREFIX), xmp));
  for (let i = 0, count = Math.ceil(icc.length / ICC_PIECE); i < count; i++) {
    const piece = icc.subarray(i * ICC_PIECE, (i + 1) * ICC_PIECE);
    segments.push(writeSegment(MARKER.icc, latin1(ICC_PREFIX), [i + 1, count], piece));
  }
  return segments;
}
