import { type Layout, type Metadata, type Raster, rasterBytes, samplesPerPixel } from "../../raster.ts";
import { bigEndian32, type Bytes, concat, latin1 } from "../../../bytes.ts";
import { Deflater, PIECE_BYTES, StreamJoiner } from "../../compression/deflate.ts";
import { rowsOf } from "../../rows.ts";
import { chunkStart, SIGNATURE, writeChunk } from "./chunks.ts";
import { PAETH, paethFilter, SUB } from "./filters.ts";
import { metadataChunks } from "./metadata.ts";
import type { BandedPicture, Encoder } from "../../format.ts";

function storeRow(samples: Raster["data"], row: Uint8Array): void {
  if (samples.length === row.length) return row.set(samples);
  for (let i = 0; i < samples.length; i++) {
    row[2 * i] = samples[i] >> 8;
    row[2 * i + 1] = samples[i];
  }
}

/** All that comes before the pixels. */
function head({ width, height, colours, alpha, depth }: Layout, metadata: Metadata): Bytes {
  const colourType = (colours === 3 ? 2 : 0) | (alpha ? 4 : 0);
  const size = writeChunk("IHDR", bigEndian32(width), bigEndian32(height), [depth, colourType, 0, 0, 0]);
  return concat([latin1(SIGNATURE), size, ...metadataChunks(metadata)]);
}

export async function* encodePng({ layout, metadata, bands }: BandedPicture): AsyncGenerator<Bytes> {
  const { width, height, depth } = layout;
  yield head(layout, metadata);

  const pixelBytes = samplesPerPixel(layout) * depth / 8, line = 1 + width * pixelBytes;
  const piece = new Uint8Array(line * Math.min(height, Math.ceil(PIECE_BYTES / line)));
  const deflater = new Deflater();
  let row = new Uint8Array(line - 1), above = new Uint8Array(line - 1), at = 0, y = 0;
  for await (const band of bands) {
    for (const samples of rowsOf(band)) {
      storeRow(samples, row);
      // Paeth is the best filter, or near it, on photographs; trying all five would cost more than the deflating.
      // On the first row it equals Sub, which is still right when that row is joined under another strip.
      piece[at] = y === 0 ? SUB : PAETH;
      paethFilter(row, above, pixelBytes, piece.subarray(at + 1, at += line));
      [row, above] = [above, row];
      if (++y < height && at < piece.length) continue;
      yield writeChunk("IDAT", deflater.push(piece.subarray(0, at), y === height));
      at = 0;
    }
  }
  yield writeChunk("IEND");
}

/** The IDAT chunks of a file that we wrote, each with its length, name and checksum. */
function pixelChunks(file: Uint8Array): Uint8Array[] {
  const chunks: Uint8Array[] = [];
  for (let at = SIGNATURE.length; at < file.length;) {
    const { type, length } = chunkStart(file.subarray(at)), chunk = file.subarray(at, at += length + 12);
    if (type === "IDAT") chunks.push(chunk);
  }
  return chunks;
}

const STRIP_ROWS = 256;

/** Only a strip's first and last chunks hold a part of zlib's framing, so the others are copied as they are. */
export const pngStrips: NonNullable<Encoder["strips"]> = {
  rows: () => STRIP_ROWS,
  join(files, layout, metadata) {
    const stream = new StreamJoiner(), line = 1 + rasterBytes({ ...layout, height: 1 });
    const chunks = files.flatMap((file, strip) =>
      pixelChunks(file).map((chunk, i, { length }) => {
        if (i > 0 && i < length - 1) return chunk;
        let data = chunk.subarray(8, -4);
        if (i === 0) data = stream.withoutStart(data);
        if (i === length - 1) {
          data = stream.withoutEnd(data, line * Math.min(STRIP_ROWS, layout.height - strip * STRIP_ROWS));
        }
        return writeChunk("IDAT", data);
      })
    );
    return concat([head(layout, metadata), ...chunks, writeChunk("IDAT", stream.end()), writeChunk("IEND")]);
  },
};
