import type { Metadata } from "../../raster.ts";
import { type Bytes, concat, fromLatin1, hasText, latin1, viewOf } from "../../../bytes.ts";
import { readExif } from "../../metadata/exif.ts";
import { writeExif } from "../../metadata/write_exif.ts";
import { readXmp } from "../../metadata/xmp/read.ts";
import { writeXmp } from "../../metadata/xmp/write.ts";
import { broken, truncated, unsupported } from "../../errors.ts";
import { emptyMetadata, type Header } from "../../header.ts";

const FLAG = { animation: 0x02, xmp: 0x04, exif: 0x08, alpha: 0x10, icc: 0x20 } as const;
const KNOWN = ["VP8X", "ICCP", "ANIM", "ALPH", "VP8 ", "VP8L", "EXIF", "XMP "];

/** A lossy file does not state its quality. This is a little above what sites use. */
const SAME_QUALITY = 88;

/** The first chunk of each known kind. */
function readChunks(bytes: Uint8Array): Map<string, Uint8Array> {
  const view = viewOf(bytes), end = 8 + view.getUint32(4, true);
  if (end > bytes.length) throw truncated();
  const chunks = new Map<string, Uint8Array>();
  for (let at = 12; at + 8 <= end;) {
    const type = fromLatin1(bytes.subarray(at, at + 4)), size = view.getUint32(at + 4, true);
    if (at + 8 + size > end) throw truncated();
    if (KNOWN.includes(type) && !chunks.has(type)) chunks.set(type, bytes.subarray(at + 8, at + 8 + size));
    at += 8 + size + size % 2;
  }
  return chunks;
}

/** The size comes from the bitstream, since that is what the decoder allocates for. */
function readFrame(chunks: Map<string, Uint8Array>): { width: number; height: number; alpha: boolean } {
  const lossy = chunks.get("VP8 "), lossless = chunks.get("VP8L");
  if (lossy && !lossless && hasText(lossy, 3, "\x9d\x01\x2a")) {
    const size = viewOf(lossy).getUint32(6, true);
    return { width: size & 0x3fff, height: size >> 16 & 0x3fff, alpha: chunks.has("ALPH") };
  }
  if (lossless && !lossy && lossless[0] === 0x2f) {
    const size = viewOf(lossless).getUint32(1, true);
    return { width: (size & 0x3fff) + 1, height: (size >> 14 & 0x3fff) + 1, alpha: (size >> 28 & 1) === 1 };
  }
  throw broken("it does not hold one frame");
}

export function readWebpHeader(bytes: Uint8Array): Header {
  if (hasText(bytes, 12, "VP8X") && bytes[20] & FLAG.animation) throw unsupported("an animation (animated WebP)");
  const chunks = readChunks(bytes), parsed = emptyMetadata();
  const exif = chunks.get("EXIF"), icc = chunks.get("ICCP"), xmp = chunks.get("XMP ");
  const lossy = chunks.has("VP8 ");
  if (exif) readExif(exif, parsed);
  if (xmp) readXmp(xmp, parsed);
  if (icc) parsed.metadata.icc = new Uint8Array(icc);
  return {
    ...parsed,
    layout: { ...readFrame(chunks), colours: 3, depth: 8 },
    lossy,
    colourBytes: chunks.get("VP8 ")?.length,
    quality: lossy ? SAME_QUALITY : 100,
  };
}

function littleEndian(value: number, size: number): number[] {
  return Array.from({ length: size }, (_, i) => value >>> 8 * i & 255);
}

function chunk(type: string, data: ArrayLike<number> | undefined): ArrayLike<number>[] {
  return data ? [latin1(type), littleEndian(data.length, 4), data, new Uint8Array(data.length % 2)] : [];
}

/** The frame of `file` in a new container, with this metadata and nothing else. */
export function withMetadata(file: Uint8Array, metadata: Metadata, orientation = 1): Bytes {
  const chunks = readChunks(file), { width, height, alpha } = readFrame(chunks);
  const { icc } = metadata, exif = writeExif(metadata, orientation), xmp = writeXmp(metadata);
  const flags = (icc ? FLAG.icc : 0) | (alpha ? FLAG.alpha : 0) | (exif ? FLAG.exif : 0) | (xmp ? FLAG.xmp : 0);
  const canvas = [flags, 0, 0, 0, ...littleEndian(width - 1, 3), ...littleEndian(height - 1, 3)];
  const parts = [
    ...chunk("VP8X", flags ? canvas : undefined),
    ...chunk("ICCP", icc),
    ...["ALPH", "VP8 ", "VP8L"].flatMap((type) => chunk(type, chunks.get(type))),
    ...chunk("EXIF", exif),
    ...chunk("XMP ", xmp),
  ];
  const size = parts.reduce((sum, part) => sum + part.length, 4);
  return concat([latin1("RIFF"), littleEndian(size, 4), latin1("WEBP"), ...parts]);
}
