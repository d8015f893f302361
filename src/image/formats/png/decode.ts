// Written here because no library reads PNG row by row on all our platforms.
import { createRaster, fullScale, type Raster, samplesPerPixel } from "../../raster.ts";
import type { ByteReader } from "../../byte_reader.ts";
import { broken } from "../../errors.ts";
import { emptyMetadata } from "../../header.ts";
import { Inflater } from "../../compression/inflate.ts";
import { setDate, setMissing } from "../../metadata/fields.ts";
import { completeMetadata } from "../../metadata/kept.ts";
import { uprightLayout } from "../../metadata/orientation.ts";
import { rowsPerBand, unpackSamples } from "../../rows.ts";
import { compressedPixels } from "./chunks.ts";
import { unfilter } from "./filters.ts";
import type { PngHeader } from "./header.ts";
import { metadataChunkReader } from "./metadata.ts";

/** A grid of pixels that is stored as one picture: its first column and row, and its steps. */
type Pass = readonly [x: number, y: number, stepX: number, stepY: number];

const PLAIN: Pass = [0, 0, 1, 1];
// deno-fmt-ignore
const ADAM7: Pass[] = [[0, 0, 8, 8], [4, 0, 8, 8], [0, 4, 4, 8], [2, 0, 4, 4], [0, 2, 2, 4], [1, 0, 2, 2], [0, 1, 1, 2]];

/** Bytes inflated at a time. */
const BATCH = 2 ** 18;

/** Turns stored samples into pixels, `step` samples apart from the start of `to`. */
function expand(header: PngHeader, from: Uint16Array, to: Raster["data"], step: number): void {
  const { palette, key, channels, layout } = header;
  const n = samplesPerPixel(layout), full = fullScale(layout), gain = full / (2 ** header.bits - 1);
  for (let i = 0, at = 0; i < from.length; i += channels, at += step) {
    if (palette) {
      for (let c = 0; c < n; c++) to[at + c] = palette[4 * from[i] + c];
      continue;
    }
    for (let c = 0; c < channels; c++) to[at + c] = from[i + c] * gain;
    if (!key) continue;
    const keyed = from[i] === key[0] && (channels === 1 || from[i + 1] === key[1] && from[i + 2] === key[2]);
    to[at + channels] = keyed ? 0 : full;
  }
}

class Rows {
  private readonly inflater = new Inflater();
  private readonly pieces: AsyncGenerator<Uint8Array, void>;
  private readonly late = emptyMetadata();
  /** The row before, which filters refer to. */
  private above?: Uint8Array;
  private batch = new Uint8Array(0);

  constructor(private readonly header: PngHeader, reader: ByteReader) {
    this.pieces = compressedPixels(reader, metadataChunkReader(this.late));
  }

  startPass(): void {
    this.above = undefined;
  }

  /** Reads the rows of `pass` that fall in `raster`. */
  async readInto(raster: Raster, [left, top, stepX, stepY]: Pass): Promise<void> {
    const { header } = this, { bits, channels } = header, n = samplesPerPixel(raster);
    const width = Math.ceil((raster.width - left) / stepX);
    if (width <= 0) return;
    const line = 1 + Math.ceil(width * channels * bits / 8), pixelBytes = Math.ceil(channels * bits / 8);
    const direct = bits >= 8 && stepX === 1 && !header.palette && !header.key;
    const samples = new Uint16Array(direct ? 0 : width * channels);
    for (let y = top; y < raster.height;) {
      const batch = await this.inflate(
        line * Math.min(Math.ceil(BATCH / line), Math.ceil((raster.height - y) / stepY)),
      );
      let above = this.above ?? new Uint8Array(line - 1);
      for (let at = 0; at < batch.length; at += line, y += stepY) {
        const row = batch.subarray(at + 1, at + line);
        const target = raster.data.subarray((y * raster.width + left) * n, (y + 1) * raster.width * n);
        unfilter(batch[at], row, above, pixelBytes);
        unpackSamples(row, bits, direct ? target : samples);
        if (!direct) expand(header, samples, target, stepX * n);
        above = row;
      }
      this.above = above.slice();
    }
  }

  /** Checks the rest of the file without inflating it, and reads the text that follows the pixels. */
  async finish(): Promise<void> {
    while (!(await this.pieces.next()).done);
    const {
      late: { metadata: { date, timeZone, author, copyright, xmp }, dateChanged, warnings, orientation },
      header,
    } = this;
    const { metadata } = header;
    setMissing(metadata, { author, copyright });
    setDate(metadata, date && date + (timeZone ?? ""));
    if (xmp) metadata.xmp = { ...xmp, ...metadata.xmp };
    completeMetadata({ ...header, dateChanged }, uprightLayout(header.layout, header.orientation));
    header.warnings.push(...warnings);
    if (orientation !== 1) {
      header.warnings.push("An EXIF orientation after the pixels was ignored: PNG requires it before them.");
    }
  }

  private async inflate(size: number): Promise<Uint8Array> {
    if (this.batch.length < size) this.batch = new Uint8Array(size);
    const batch = this.batch.subarray(0, size);
    for (let at = 0; (at = this.inflater.fill(batch, at)) < size;) {
      const piece = await this.pieces.next();
      if (piece.done || this.inflater.ended) throw broken("it holds fewer pixels than its header says");
      this.inflater.feed(piece.value);
    }
    return batch;
  }
}

/** The stored picture. `reader` stands at the first IDAT chunk. */
export async function decodePng(header: PngHeader, reader: ByteReader): Promise<Raster> {
  const rows = new Rows(header, reader), raster = createRaster(header.layout);
  for (const pass of header.interlaced ? ADAM7 : [PLAIN]) {
    rows.startPass();
    await rows.readInto(raster, pass);
  }
  await rows.finish();
  return raster;
}

/** The bands of a picture that is not interlaced. The last comes only once the whole file has proved sound. */
export async function* decodePngBands(header: PngHeader, reader: ByteReader): AsyncGenerator<Raster> {
  const rows = new Rows(header, reader), { layout } = header;
  for (let left = layout.height; left > 0;) {
    const band = createRaster({ ...layout, height: Math.min(left, rowsPerBand(layout)) });
    await rows.readInto(band, PLAIN);
    left -= band.height;
    if (left === 0) await rows.finish();
    yield band;
  }
}
