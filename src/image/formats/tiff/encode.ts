import { ReanchorError } from "../../../errors.ts";
import { type Layout, type Metadata, type Raster, samplesPerPixel } from "../../raster.ts";
import type { Bytes } from "../../../bytes.ts";
import { Deflater, PIECE_BYTES } from "../../compression/deflate.ts";
import { type Entry, TYPE, writeFileStart, writeIfd } from "../../metadata/ifd.ts";
import { TAG as EXIF_TAG } from "../../metadata/exif_tags.ts";
import { metadataEntries } from "../../metadata/write_exif.ts";
import { writeXmp } from "../../metadata/xmp/write.ts";
import { rowsOf } from "../../rows.ts";
import { COMPRESSION, EXTRA_SAMPLE, HORIZONTAL_PREDICTOR, PHOTOMETRIC, TAG } from "./tags.ts";
import type { BandedPicture } from "../../format.ts";

/** Each sample less the one `n` before it, low byte first. */
function storeDifferences(row: Raster["data"], n: number, out: Uint8Array): void {
  const wide = out.length > row.length;
  for (let i = 0, at = 0; i < row.length; i++) {
    const difference = i < n ? row[i] : row[i] - row[i - n];
    out[at++] = difference;
    if (wide) out[at++] = difference >> 8;
  }
}

function entriesFor(layout: Layout, metadata: Metadata, rows: number, offsets: number[], sizes: number[]): Entry[] {
  const n = samplesPerPixel(layout), xmp = writeXmp(metadata);
  const short = (tag: number, ...values: number[]) => ({ tag, type: TYPE.short, values });
  const long = (tag: number, values: number[]) => ({ tag, type: TYPE.long, values });
  return [
    long(TAG.width, [layout.width]),
    long(TAG.height, [layout.height]),
    short(TAG.bitsPerSample, ...Array<number>(n).fill(layout.depth)),
    short(TAG.compression, COMPRESSION.deflate),
    short(TAG.photometric, layout.colours === 3 ? PHOTOMETRIC.rgb : PHOTOMETRIC.blackIsZero),
    long(TAG.stripOffsets, offsets),
    short(TAG.samplesPerPixel, n),
    long(TAG.rowsPerStrip, [rows]),
    long(TAG.stripSizes, sizes),
    short(TAG.planar, 1),
    short(TAG.predictor, HORIZONTAL_PREDICTOR),
    ...layout.alpha ? [short(TAG.extraSamples, EXTRA_SAMPLE.straightAlpha)] : [],
    ...metadata.icc ? [{ tag: TAG.icc, type: TYPE.undefined, values: metadata.icc }] : [],
    ...xmp ? [{ tag: EXIF_TAG.xmp, type: TYPE.byte, values: xmp }] : [],
    ...metadataEntries(metadata),
  ];
}

/** Holds the compressed strips until the last, because the file's first bytes say where they end. */
export async function* encodeTiff({ layout, metadata, bands }: BandedPicture): AsyncGenerator<Bytes> {
  const n = samplesPerPixel(layout), line = layout.width * n * layout.depth / 8;
  const rows = Math.min(layout.height, Math.ceil(PIECE_BYTES / line));
  const strip = new Uint8Array(rows * line), deflater = new Deflater();
  const strips: Bytes[] = [], offsets: number[] = [];
  let at = 0, y = 0, end = 8;
  for await (const band of bands) {
    for (const row of rowsOf(band)) {
      storeDifferences(row, n, strip.subarray(at, at += line));
      if (++y < layout.height && at < strip.length) continue;
      const compressed = deflater.push(strip.subarray(0, at), true);
      strips.push(compressed);
      offsets.push(end);
      end += compressed.length;
      at = 0;
    }
  }
  const entries = entriesFor(layout, metadata, rows, offsets, strips.map(({ length }) => length));
  const start = end + end % 2, directory = writeIfd(entries, start);
  if (start + directory.length >= 2 ** 32) {
    const message = "format tiff holds at most 4 GB, and the result is larger. Choose png.";
    throw new ReanchorError("invalid-option", message, "format");
  }
  yield writeFileStart(start);
  yield* strips;
  if (start > end) yield new Uint8Array(1);
  yield directory;
}
