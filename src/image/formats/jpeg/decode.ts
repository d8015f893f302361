// Written here because no library decodes JPEG in bands, with CMYK, on all our platforms.
import { type Raster, shrunkLayout } from "../../raster.ts";
import { type JpegGrid, type Quantisation, quantisationOf } from "../../header.ts";
import { axesOf, storedBands, upright } from "../../metadata/orientation.ts";
import type { JpegHeader } from "./header.ts";
import type { DecoderKernels } from "./decoder_kernels.ts";
import { RectDecoder } from "./rect_decoder.ts";
import { type CodedPicture, readScans } from "./scans.ts";
import { transposedIndex } from "./tables.ts";

/** Pixels across a band: a multiple of every MCU size (8, 16, 24 and 32). */
export const BAND = 192;

function uprightGrid(
  { layout, orientation, components: [first, second = first] }: JpegHeader,
  steps: Int32Array[],
): JpegGrid {
  const { swapped, backX, backY } = axesOf(orientation);
  const [luma, chroma] = steps.map((table) =>
    Array.from(table, (step, i) => swapped ? table[transposedIndex(i)] : step)
  );
  const [x, y] = [backX ? layout.width : 0, backY ? layout.height : 0];
  const [rows, columns] = [first.v / second.v, first.h / second.h];
  return {
    luma,
    chroma,
    subsampling: swapped ? [columns, rows] : [rows, columns],
    origin: swapped ? { x: y, y: x } : { x, y },
  };
}

/** Decodes a file in memory, whole or in bands. */
export class JpegDecoder {
  readonly jpeg: Quantisation;
  private readonly coded: CodedPicture;

  constructor(bytes: Uint8Array, private readonly header: JpegHeader) {
    const { scans, steps, length } = readScans(bytes, header);
    this.coded = { bytes: bytes.subarray(0, length), scans, steps };
    this.jpeg = quantisationOf(uprightGrid(header, steps));
  }

  /** The picture as stored. */
  whole(kernels: DecoderKernels): Raster {
    const { width, height } = this.header.layout, rect = { x: 0, y: 0, width, height };
    return new RectDecoder(kernels, this.header, this.coded, 1, [rect]).decode(rect);
  }

  /** The upright picture from the top, `shrink` (1, 2, 4 or 8) times smaller. */
  *bands(kernels: DecoderKernels, shrink: number): Generator<Raster> {
    const { layout, orientation } = this.header, { swapped, backY } = axesOf(orientation);
    const rects = storedBands(shrunkLayout(layout, shrink), orientation, BAND / shrink);
    const decoder = new RectDecoder(kernels, this.header, this.coded, shrink, rects);
    // These bands do not come in the file's order.
    if (swapped || backY) decoder.index();
    for (const rect of rects) yield upright(decoder.decode(rect), orientation);
  }
}
