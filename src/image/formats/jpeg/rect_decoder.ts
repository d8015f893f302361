import { createRaster, type Layout, type Raster, type Rect } from "../../raster.ts";
import { ComponentRows } from "./component_rows.ts";
import type { DecoderKernels } from "./decoder_kernels.ts";
import type { JpegHeader } from "./header.ts";
import { ScanCursor } from "./scan_cursor.ts";
import { type CodedPicture, noteCodedEnd } from "./scans.ts";

/**
 * Decodes rectangles of a picture that is `shrink` times smaller than the file's. All scans advance together, one row of
 * MCUs at a time, so even a progressive file never needs its coefficients stored whole.
 */
export class RectDecoder {
  private readonly components: ComponentRows[];
  private readonly cursors: ScanCursor[];
  private readonly pixels: number;
  /** The row of MCUs that was decoded last, and from which column. */
  private last = { row: -1, left: 0 };

  /** @param rects All that will be asked for. Their corners lie on those of MCUs. */
  constructor(
    private readonly kernels: DecoderKernels,
    private readonly header: JpegHeader,
    private readonly coded: CodedPicture,
    private readonly shrink: number,
    rects: Rect[],
  ) {
    const { bytes, scans, steps } = coded;
    kernels.open(bytes);
    const stops = [...new Set(rects.map((rect) => this.window(rect).left))].sort((a, b) => a - b);
    this.components = header.components.map((one, c) => new ComponentRows(kernels, one, header.mcu, steps[c], shrink));
    this.cursors = scans.map((scan) => new ScanCursor(kernels, header, scan, this.components, stops));
    this.pixels = kernels.heap.allocate(3 * header.layout.width);
  }

  /** Passes over the coded data once, after which rectangles may come in any order. */
  index(): void {
    for (let row = 0; row < this.header.mcu.down; row++) this.readRow(row, 0, this.header.mcu.across);
  }

  decode(rect: Rect): Raster {
    const { components, pixels, kernels: { heap } } = this, { x, y, width, height } = rect;
    const { left, right, top } = this.window(rect);
    const layout: Layout = { ...this.header.layout, width, height }, raster = createRaster(layout);
    const line = width * layout.colours;
    // A rectangle that follows the last one goes on from the rows that are still held.
    const follows = this.last.left === left && this.last.row >= top && this.last.row <= top + 1;
    let mcuRow = follows ? this.last.row : top - 1;
    for (let row = 0; row < height; row++) {
      for (const component of components) {
        while (mcuRow < component.lastMcuRow(y + row)) {
          this.readRow(++mcuRow, left, right);
          for (const each of components) each.transform(mcuRow, left, right);
        }
      }
      const rows = components.map((component) => component.upsample(x, y + row, width));
      if (rows.length > 1) this.convertRow(rows, width);
      const from = rows.length > 1 ? pixels : rows[0];
      raster.data.set(heap.bytes.subarray(from, from + line), row * line);
    }
    this.last = { row: y + height < this.header.layout.height / this.shrink ? mcuRow : -1, left };
    return raster;
  }

  /** The MCUs that `rect` needs: its own, and their neighbours where upsampling looks across the edge. */
  private window({ x, y, width }: Rect): { left: number; right: number; top: number } {
    const { header: { mcu }, shrink } = this, marginX = mcu.width > 8 ? 1 : 0, marginY = mcu.height > 8 ? 1 : 0;
    return {
      left: Math.max(0, x * shrink / mcu.width - marginX),
      right: Math.min(mcu.across, Math.ceil((x + width) * shrink / mcu.width) + marginX),
      top: Math.max(0, y * shrink / mcu.height - marginY),
    };
  }

  private readRow(row: number, left: number, right: number): void {
    for (const component of this.components) component.clear(left, right);
    for (const cursor of this.cursors) cursor.read(row, left, right);
    const { header: { mcu, metadata }, coded: { bytes } } = this;
    if (row === mcu.down - 1 && right === mcu.across) noteCodedEnd(bytes, this.cursors.at(-1)!.end(bytes), metadata);
  }

  private convertRow([first, second, third, black]: number[], width: number): void {
    const { kernels: { run }, header: { model }, pixels } = this;
    (model === "ycc" || model === "ycck" ? run.yccToRgb : run.interleave)(pixels, first, second, third, width);
    // Adobe's files store 255 for no ink, and YCCK codes the complement of that.
    if (black) run.applyBlack(pixels, black, width, model === "ycck" ? 255 : 0);
  }
}
