// Written here because no library encodes JPEG in bands on all our platforms.
import type { Layout, Metadata } from "../../raster.ts";
import { bigEndian16, type Bytes, concat } from "../../../bytes.ts";
import { flatten, rowsOf } from "../../rows.ts";
import { scanWriter } from "./scan_writer.ts";
import { metadataSegments } from "./metadata.ts";
import { segmentsOf, writeSegment } from "./segments.ts";
import { MARKER, quantisationTable, STANDARD_HUFFMAN, ZIGZAG } from "./tables.ts";
import type { BandedPicture, EncodedFile, Encoder, LoadModule } from "../../format.ts";

const DEFAULT_QUALITY = 92;
/** From this quality up, colour keeps its full resolution. */
const FULL_CHROMA = 90;

/** The blocks of luma along an MCU. */
const lumaFactor = (colours: number, quality: number): number => colours === 3 && quality < FULL_CHROMA ? 2 : 1;

/** @param interval The MCUs between restart markers, if there are any. */
function headers({ width, height, colours }: Layout, metadata: Metadata, quality: number, interval = 0): Bytes {
  const factor = lumaFactor(colours, quality);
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
    interval ? writeSegment(MARKER.restartInterval, bigEndian16(interval)) : [],
    writeSegment(MARKER.scan, [colours], components.flatMap((c) => [c + 1, c === 0 ? 0 : 17]), [0, 63, 0]),
  ]);
}

export async function* encodeJpeg(
  { layout, metadata, bands }: BandedPicture,
  quality = DEFAULT_QUALITY,
  load: LoadModule,
): EncodedFile {
  const write = await scanWriter(layout, quality, 8 * lumaFactor(layout.colours, quality), load);
  yield headers(layout, metadata, quality);
  for await (const band of bands) {
    for (const pixels of rowsOf(flatten(band))) {
      const bytes = write(pixels);
      if (bytes?.length) yield bytes;
    }
  }
  yield Uint8Array.of(0xff, MARKER.end);
}

/** Each strip becomes one restart interval, which holds at most 65,535 MCUs. */
export const jpegStrips: NonNullable<Encoder["strips"]> = {
  rows: ({ width }) => width <= 16_000 ? 256 : 64,
  join(files, layout, metadata, quality = DEFAULT_QUALITY) {
    const side = 8 * lumaFactor(layout.colours, quality);
    const scans = files.flatMap((file, i) => {
      const marker = i < files.length - 1 ? MARKER.restart + i % 8 : MARKER.end;
      for (const segment of segmentsOf(file)) {
        if (segment.marker === MARKER.scan) return [file.subarray(segment.end, -2), [0xff, marker]];
      }
      return [];
    });
    return concat([
      headers(layout, metadata, quality, Math.ceil(layout.width / side) * this.rows(layout) / side),
      ...scans,
    ]);
  },
};
