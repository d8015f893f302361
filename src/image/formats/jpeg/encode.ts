// Written here because no library encodes JPEG in bands on all our platforms.
import type { Layout, Metadata } from "../../raster.ts";
import { bigEndian16, type Bytes, concat } from "../../../bytes.ts";
import { flatten, rowsOf } from "../../rows.ts";
import { scanWriter } from "./scan_writer.ts";
import { metadataSegments } from "./metadata.ts";
import { writeSegment } from "./segments.ts";
import { MARKER, quantisationTable, STANDARD_HUFFMAN, ZIGZAG } from "./tables.ts";
import type { BandedPicture, EncodedFile, LoadModule } from "../../format.ts";

const DEFAULT_QUALITY = 92;
/** From this quality up, colour keeps its full resolution. */
const FULL_CHROMA = 90;

function headers({ width, height, colours }: Layout, metadata: Metadata, quality: number, factor: number): Bytes {
  const tables = colours === 1 ? [0] : [0, 1], components = colours === 1 ? [0] : [0, 1, 2];
  const frame = components.flatMap((c) => c === 0 ? [1, 17 * factor, 0] : [c + 1, 17, 1]);
  return concat([
    [0xff, MARKER.start],
    ...metadataSegments(metadata),
    ...tables.map((id) => {
      const steps = quantisationTable(id, quality);
      return writeSegment(MARKER.quantisation, [id], ZIGZAG.map((i) => steps[i]));
    }),
    writeSegment(MARKER.baseline, [8], bigEndian16(height), bigEndian16(width), [colours], frame),
    ...tables.flatMap((id) => [id, 16 | id]).map((key) =>
      writeSegment(MARKER.huffman, [key], STANDARD_HUFFMAN[key].counts, STANDARD_HUFFMAN[key].symbols)
    ),
    writeSegment(MARKER.scan, [colours], components.flatMap((c) => [c + 1, c === 0 ? 0 : 17]), [0, 63, 0]),
  ]);
}

export async function* encodeJpeg(
  { layout, metadata, bands }: BandedPicture,
  quality = DEFAULT_QUALITY,
  load: LoadModule,
): EncodedFile {
  const factor = layout.colours === 3 && quality < FULL_CHROMA ? 2 : 1;
  const write = await scanWriter(layout, quality, 8 * factor, load);
  yield headers(layout, metadata, quality, factor);
  for await (const band of bands) {
    for (const pixels of rowsOf(flatten(band))) {
      const bytes = write(pixels);
      if (bytes?.length) yield bytes;
    }
  }
  yield Uint8Array.of(0xff, MARKER.end);
}
