import { concat } from "../../../bytes.ts";
import { broken, truncated, unsupported } from "../../errors.ts";
import { JpegDecoder } from "../jpeg/decode.ts";
import type { DecoderKernels } from "../jpeg/decoder_kernels.ts";
import { readJpegHeader } from "../jpeg/header.ts";
import { unpackSamples } from "../../rows.ts";
import { decompress } from "./decompress.ts";
import type { TiffHeader } from "./header.ts";
import { COMPRESSION, FAX_KINDS, HORIZONTAL_PREDICTOR, PHOTOMETRIC, TAG } from "./tags.ts";
import { decodeFax } from "./fax.ts";

/** How the picture is cut into strips or tiles. A strip is a tile as wide as the picture. */
export interface Grid {
  width: number;
  height: number;
  across: number;
  down: number;
  /** Pieces at each place, and samples a pixel in each piece. One of the two is 1. */
  planes: number;
  channels: number;
  offsets: number[];
  sizes: number[];
}

/** Tiles may overhang the picture, and be decoded in vain, by this many pixels beyond three times its area. */
const SPARE_PIXELS = 2 ** 22;
/** Each has a fixed cost, however small it is. */
const MOST_PIECES = 2 ** 18;

export function readGrid({ directory, layout, samples, compression }: TiffHeader): Grid {
  const tiled = directory.has(TAG.tileWidth);
  const width = tiled ? directory.number(TAG.tileWidth) : layout.width;
  const height = tiled
    ? directory.number(TAG.tileHeight)
    : Math.min(directory.number(TAG.rowsPerStrip) || layout.height, layout.height);
  const across = Math.ceil(layout.width / width), down = Math.ceil(layout.height / height);
  const fits = across * width * layout.height <= 4 * layout.width * layout.height + SPARE_PIXELS;
  if (!fits || !Number.isInteger(width) || !Number.isInteger(height) || height < 1) {
    throw broken(`its tiles of ${width}x${height} do not suit its size`);
  }
  const planes = directory.number(TAG.planar) === 2 ? samples : 1, count = across * down * planes;
  if (count > MOST_PIECES) throw unsupported(`a TIFF in more than ${MOST_PIECES} strips or tiles`);
  const offsets = directory.numbers(directory.has(TAG.tileOffsets) ? TAG.tileOffsets : TAG.stripOffsets, count);
  let sizes = directory.numbers(directory.has(TAG.tileSizes) ? TAG.tileSizes : TAG.stripSizes, count);
  const { length } = directory.file;
  if (sizes.length === 0 && compression === COMPRESSION.none) sizes = offsets.map((offset) => length - offset);
  else if (sizes.reduce((sum, size) => sum + size, 0) > 2 * length + SPARE_PIXELS) throw truncated(); // Bounds the work.
  if (offsets.length < count || sizes.length < count) throw broken("some of its strips or tiles are missing");
  if (offsets.some((offset, i) => !(offset + sizes[i] <= length))) throw truncated();
  return { width, height, across, down, planes, channels: samples / planes, offsets, sizes };
}

function reverseBits(byte: number): number {
  byte = (byte & 0x0f) << 4 | byte >> 4;
  byte = (byte & 0x33) << 2 | byte >> 2 & 0x33;
  return (byte & 0x55) << 1 | byte >> 1 & 0x55;
}

/** A piece is a JPEG file of its own, whose tables may be shared, and whose colour model the TIFF names. */
function jpegPiece(
  { directory, photometric }: TiffHeader,
  grid: Grid,
  input: Uint8Array,
  rows: number,
  kernels: DecoderKernels,
): Uint8Array {
  if (grid.channels !== 1 && grid.channels !== 3) throw unsupported(`a TIFF with JPEG in ${grid.channels} channels`);
  const tables = directory.bytes(TAG.jpegTables);
  if (tables && tables.length > 4096) throw broken("its JPEG tables are too long");
  const bytes = tables ? concat([tables.subarray(0, -2), input.subarray(2)]) : input;
  const header = readJpegHeader(bytes), { width, height } = header.layout;
  const tallest = Math.min(2 * grid.height + 32, 4 * rows + SPARE_PIXELS / width);
  if (width !== grid.width || height < rows || height > tallest || header.components.length !== grid.channels) {
    throw broken("a JPEG strip or tile has the wrong size");
  }
  const model = grid.channels === 1 ? "grey" : photometric === PHOTOMETRIC.ycc ? "ycc" : "rgb";
  return new Uint8Array(new JpegDecoder(bytes, { ...header, model }).whole(kernels).data.buffer);
}

/** The first `rows` rows of a piece, as a function that writes one row's samples. A JPEG piece needs `jpeg`. */
export function readPiece(
  header: TiffHeader,
  grid: Grid,
  index: number,
  rows: number,
  jpeg?: DecoderKernels,
): (y: number, to: Uint16Array) => void {
  const { directory, compression, bits } = header, { channels } = grid;
  const line = Math.ceil(grid.width * channels * bits / 8);
  let input = directory.file.subarray(grid.offsets[index], grid.offsets[index] + grid.sizes[index]);
  const isJpeg = compression === COMPRESSION.jpeg;
  if (compression === COMPRESSION.none) input = input.subarray(0, line * rows);
  if (!isJpeg && directory.number(TAG.fillOrder) === 2) input = Uint8Array.from(input, reverseBits);
  const data = isJpeg ? jpegPiece(header, grid, input, rows, jpeg!) : new Uint8Array(line * rows);
  const kind = FAX_KINDS[compression];
  const mixed = compression === COMPRESSION.group3 && (directory.number(TAG.group3Options) & 1) === 1;
  if (kind) decodeFax(input, data, { width: grid.width, kind, mixed });
  else if (!isJpeg && decompress(compression, input, data) < data.length) throw broken("a strip or tile is cut off");

  // The predictor belongs to LZW and deflate. With other compressions, readers ignore the tag.
  const predicts = !isJpeg && !kind && compression !== COMPRESSION.none && compression !== COMPRESSION.packBits;
  const predictor = predicts ? directory.number(TAG.predictor, 1) : 1, mask = (1 << bits) - 1;
  if (predictor > HORIZONTAL_PREDICTOR) throw unsupported(`a TIFF with predictor ${predictor}`);
  return (y, to) => {
    const row = data.subarray(y * line, (y + 1) * line);
    if (bits === 16 && directory.littleEndian) {
      for (let i = 0; i < to.length; i++) to[i] = row[2 * i] | row[2 * i + 1] << 8;
    } else unpackSamples(row, bits, to);
    if (predictor !== HORIZONTAL_PREDICTOR) return;
    for (let i = channels; i < to.length; i++) to[i] = to[i] + to[i - channels] & mask;
  };
}
