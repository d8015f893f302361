// Written here because the libraries that run on all our platforms misread or refuse planar and CMYK files.
import { createRaster, fullScale, type Raster, samplesPerPixel } from "../../raster.ts";
import { broken } from "../../errors.ts";
import type { LoadModule } from "../../format.ts";
import { loadDecoderKernels } from "../jpeg/decoder_kernels.ts";
import type { TiffHeader } from "./header.ts";
import { readGrid, readPiece } from "./pieces.ts";
import { COMPRESSION, PHOTOMETRIC, TAG } from "./tags.ts";

/** All reds, then greens, then blues, on the raster's scale. */
function readPalette({ directory, bits, layout }: TiffHeader): Uint16Array {
  const map = directory.numbers(TAG.colourMap, 3 << bits);
  if (map.length < 3 << bits) throw broken("its palette is missing or too short");
  // Entries have 16 bits, but some old writers stored 8.
  const narrow = map.every((value) => value < 256);
  return Uint16Array.from(map, (value) => (narrow ? value * 257 : value) >> 16 - layout.depth);
}

/** A function that turns a row of stored samples into the raster's, at `at`. */
function rowConverter(header: TiffHeader, out: Raster["data"]): (row: Uint16Array, at: number) => void {
  const { layout, photometric, bits, samples, inks, alphaSample, premultiplied } = header, { colours } = layout;
  const n = samplesPerPixel(layout), top = (1 << bits) - 1, gain = fullScale(layout) / top;
  const palette = photometric === PHOTOMETRIC.palette ? readPalette(header) : undefined;
  const inverted = photometric === PHOTOMETRIC.whiteIsZero || inks === 4;
  if (!palette && !inverted && !premultiplied && gain === 1 && samples === n) return (row, at) => out.set(row, at);
  return (row, at) => {
    for (let i = 0; i < row.length; i += samples, at += n) {
      const alpha = alphaSample === undefined ? top : row[i + alphaSample];
      const boost = premultiplied && alpha > 0 ? top / alpha : 1;
      const paper = inks === 4 ? 1 - Math.min(top, row[i + 3] * boost) / top : 1;
      for (let c = 0; c < colours; c++) {
        if (palette) {
          out[at + c] = palette[(c << bits) + row[i]];
        } else {
          const value = Math.min(top, row[i + c] * boost);
          out[at + c] = (inverted ? top - value : value) * paper * gain + 0.5;
        }
      }
      if (n > colours) out[at + colours] = alpha * gain + 0.5;
    }
  };
}

/** The file's first picture, as stored. */
export async function decodeTiff(header: TiffHeader, load: LoadModule): Promise<Raster> {
  const { layout, samples } = header, grid = readGrid(header), { across, down, planes } = grid;
  const jpeg = header.compression === COMPRESSION.jpeg ? await loadDecoderKernels(load) : undefined;
  const raster = createRaster(layout), convert = rowConverter(header, raster.data), n = samplesPerPixel(layout);
  for (let place = 0; place < across * down; place++) {
    const left = place % across * grid.width, top = Math.floor(place / across) * grid.height;
    const width = Math.min(grid.width, layout.width - left), rows = Math.min(grid.height, layout.height - top);
    const pieces = Array.from(
      { length: planes },
      (_, p) => readPiece(header, grid, p * across * down + place, rows, jpeg),
    );
    const row = new Uint16Array(width * samples), plane = planes > 1 ? new Uint16Array(width) : row;
    for (let y = 0; y < rows; y++) {
      for (let p = 0; p < planes; p++) {
        pieces[p](y, plane);
        if (planes > 1) { for (let x = 0; x < width; x++) row[x * samples + p] = plane[x]; }
      }
      convert(row, ((top + y) * layout.width + left) * n);
    }
  }
  return raster;
}
