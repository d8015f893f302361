// Written here because no library decodes JPEG in bands, with CMYK, on all our platforms.
import { createRaster, type Raster, type Rect } from "../../raster.ts";
import { type JpegGrid, type Quantisation, quantisationOf } from "../../header.ts";
import { axesOf, storedBands, upright } from "../../metadata/orientation.ts";
import type { JpegHeader } from "./header.ts";
import { inverseDct } from "./idct.ts";
import { convertRow, type Plane, upsampledRow } from "./pixels.ts";
import { ScanCursor } from "./scan_cursor.ts";
import { noteCodedEnd, readScans, type Scan } from "./scans.ts";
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

/**
 * Decodes any rectangle of a file in memory. All scans advance together, one row of MCUs at a time, so even a
 * progressive file never needs its coefficients stored whole.
 */
export class JpegDecoder {
  readonly jpeg: Quantisation;
  private readonly scans: Scan[];
  private readonly steps: Int32Array[];

  constructor(private readonly bytes: Uint8Array, private readonly header: JpegHeader) {
    const { scans, steps, length } = readScans(bytes, header);
    this.bytes = bytes.subarray(0, length);
    this.scans = scans;
    this.steps = steps;
    this.jpeg = quantisationOf(uprightGrid(header, steps));
  }

  /** The picture as stored. */
  whole(): Raster {
    const { width, height } = this.header.layout;
    return this.decode(this.cursors([0]), { x: 0, y: 0, width, height });
  }

  /** The upright picture, from the top. */
  *bands(): Generator<Raster> {
    const { layout, orientation, mcu } = this.header;
    const rects = storedBands(layout, orientation, BAND);
    const cursors = this.cursors([...new Set(rects.map((rect) => this.window(rect).left))].sort((a, b) => a - b));
    const { swapped, backY } = axesOf(orientation);
    if (swapped || backY) {
      // These bands do not come in the file's order, so a first pass finds where each starts.
      const blocks = this.blockRows(mcu.across);
      for (let row = 0; row < mcu.down; row++) this.readRow(cursors, row, 0, mcu.across, blocks);
    }
    for (const rect of rects) yield upright(this.decode(cursors, rect), orientation);
  }

  private cursors(stops: number[]): ScanCursor[] {
    return this.scans.map((scan) => new ScanCursor(this.bytes, this.header, scan, stops));
  }

  private blockRows(mcus: number): Int16Array[] {
    return this.header.components.map(({ h, v }) => new Int16Array(64 * h * v * mcus));
  }

  private readRow(cursors: ScanCursor[], row: number, left: number, right: number, blocks: Int16Array[]): void {
    for (const block of blocks) block.fill(0);
    for (const cursor of cursors) cursor.read(row, left, right, blocks);
    const { mcu, metadata } = this.header;
    if (row === mcu.down - 1 && right === mcu.across) {
      noteCodedEnd(this.bytes, cursors.at(-1)!.reader.position(), metadata);
    }
  }

  /** The MCUs that `rect` needs: its own, and their neighbours where upsampling looks across the edge. */
  private window({ x, y, width, height }: Rect): { left: number; right: number; top: number; bottom: number } {
    const { mcu } = this.header, marginX = mcu.width > 8 ? 1 : 0, marginY = mcu.height > 8 ? 1 : 0;
    return {
      left: Math.max(0, x / mcu.width - marginX) | 0,
      right: Math.min(mcu.across, Math.ceil((x + width) / mcu.width) + marginX),
      top: Math.max(0, y / mcu.height - marginY) | 0,
      bottom: Math.min(mcu.down, Math.ceil((y + height) / mcu.height) + marginY),
    };
  }

  private planes(cursors: ScanCursor[], rect: Rect): Plane[] {
    const { left, right, top, bottom } = this.window(rect);
    const blocks = this.blockRows(right - left);
    const planes = this.header.components.map((component) => {
      const stride = 8 * component.h * (right - left);
      const data = new Uint8ClampedArray(stride * 8 * component.v * (bottom - top));
      return { component, data, stride, left: 8 * component.h * left, top: 8 * component.v * top };
    });
    for (let row = top; row < bottom; row++) {
      this.readRow(cursors, row, left, right, blocks);
      planes.forEach(({ component: { v }, data, stride }, c) => {
        for (let j = 0, at = 0; j < v; j++) {
          const start = 8 * ((row - top) * v + j) * stride;
          for (let x = 0; x < stride; x += 8, at += 64) {
            inverseDct(blocks[c], at, this.steps[c], data, start + x, stride);
          }
        }
      });
    }
    return planes;
  }

  private decode(cursors: ScanCursor[], rect: Rect): Raster {
    const { layout, mcu, model } = this.header, { x, y, width, height } = rect;
    const planes = this.planes(cursors, rect), spares = planes.map(() => new Uint8ClampedArray(width + 1));
    const raster = createRaster({ ...layout, width, height }), line = width * layout.colours;
    for (let row = 0; row < height; row++) {
      const rows = planes.map((plane, c) => upsampledRow(plane, mcu, x, y + row, width, spares[c]));
      convertRow(model, rows, new Uint8ClampedArray(raster.data.buffer, row * line, line));
    }
    return raster;
  }
}
