import { createRaster, fullScale, type Raster, samplesPerPixel, shrunkLayout } from "../../image/raster.ts";
import { rowsPerBand } from "../../image/rows.ts";
import { type RasterSource, readBands } from "../../image/source.ts";

/**
 * The means of cells of `factor` pixels a side, times `gain`, in 8 bits and without alpha. It holds one band of the
 * picture at a time. A mean keeps a thin mark in its cell, where Lanczos would add rings to it.
 */
export async function boxReduced(picture: RasterSource, factor: number, gain = 1): Promise<Raster> {
  const { layout } = picture, { width, colours } = layout, step = samplesPerPixel(layout);
  const small = createRaster({ ...shrunkLayout(layout, factor), alpha: false, depth: 8 });
  const sums = new Float32Array(small.width * colours), unit = 255 * gain / fullScale(layout);
  const out = new Uint8ClampedArray(small.data.buffer);
  let written = 0;
  for await (const { data, height } of readBands(picture, factor * Math.ceil(rowsPerBand(layout) / factor))) {
    for (let top = 0; top < height; top += factor) {
      const rows = Math.min(factor, height - top);
      sums.fill(0);
      for (let y = 0, at = top * width * step; y < rows; y++) {
        for (let x = 0; x < width; x++, at += step) {
          for (let c = 0, cell = (x / factor | 0) * colours; c < colours; c++) sums[cell + c] += data[at + c];
        }
      }
      for (let x = 0, i = 0; x < width; x += factor) {
        const weight = unit / (rows * Math.min(factor, width - x));
        for (let c = 0; c < colours; c++) out[written++] = weight * sums[i++];
      }
    }
  }
  return small;
}
