import type { DecoderKernels } from "./decoder_kernels.ts";
import type { Component, JpegHeader } from "./header.ts";
import { blockIndex, idctBasis } from "./idct_basis.ts";

const BLOCK_BYTES = 128;

/** One direction of a component, in a picture that is `shrink` times smaller than the file's. */
function axisOf(blocksInMcu: number, mcuPixels: number, shrink: number) {
  // A subsampled component shrinks less, so that it needs less upsampling or none.
  let size = 8 / shrink;
  while (size < 8 && mcuPixels / shrink % (2 * size * blocksInMcu) === 0) size *= 2;
  const [samples, pixels] = [size * blocksInMcu, mcuPixels / shrink];
  return { size, samples, pixels, step: pixels / samples };
}

/** A component's place in the decoder's memory: the coefficients of one row of MCUs, and the samples of the last two. */
export class ComponentRows {
  /** The address of the coefficients, and the bytes of a row of blocks. */
  readonly blocks: number;
  readonly blockLine: number;
  /** For each direction: the samples of a block and of an MCU, the pixels of an MCU, and the pixels of a sample. */
  private readonly x: ReturnType<typeof axisOf>;
  private readonly y: ReturnType<typeof axisOf>;
  /** Its size in samples. */
  private readonly width: number;
  private readonly height: number;
  private readonly stride: number;
  private readonly samples: number;
  private readonly upsampled: number;
  private readonly steps: number;
  private readonly bases: number[];

  constructor(
    private readonly kernels: DecoderKernels,
    private readonly component: Component,
    mcu: JpegHeader["mcu"],
    steps: Int32Array,
    shrink: number,
  ) {
    const { heap } = kernels, reordered = new Int16Array(64);
    [this.x, this.y] = [axisOf(component.h, mcu.width, shrink), axisOf(component.v, mcu.height, shrink)];
    this.width = Math.ceil(component.width * this.x.size / 8);
    this.height = Math.ceil(component.height * this.y.size / 8);
    this.blockLine = BLOCK_BYTES * component.h * mcu.across;
    this.blocks = heap.allocate(this.blockLine * component.v);
    this.stride = this.x.samples * mcu.across + 16;
    this.samples = heap.allocate(2 * this.y.samples * this.stride);
    this.upsampled = heap.allocate(this.x.pixels * mcu.across);
    steps.forEach((step, i) => reordered[blockIndex(i)] = step);
    this.steps = heap.copy(reordered);
    this.bases = [this.x, this.y].map(({ size }) => heap.copy(idctBasis(size)));
  }

  /** Sets the coefficients of MCUs `left` to `right` to zero. */
  clear(left: number, right: number): void {
    const { blocks, blockLine, component: { h, v } } = this;
    for (let row = blocks; row < blocks + v * blockLine; row += blockLine) {
      this.kernels.heap.bytes.fill(0, row + BLOCK_BYTES * h * left, row + BLOCK_BYTES * h * right);
    }
  }

  /** Turns the coefficients of MCUs `left` to `right` into the samples of row `mcuRow`. */
  transform(mcuRow: number, left: number, right: number): void {
    const { x, y, stride, steps, bases: [across, down], component: { h, v } } = this;
    for (let j = 0; j < v; j++) {
      const to = this.rowAt((mcuRow * v + j) * y.size) + left * x.samples;
      const from = this.blocks + j * this.blockLine + BLOCK_BYTES * h * left;
      this.kernels.run.inverseDct(to, stride, from, h * (right - left), steps, x.size, y.size, across, down);
    }
  }

  /** The last row of MCUs that the pixels of row `y` depend on. */
  lastMcuRow(y: number): number {
    return Math.floor(Math.max(Math.floor(y / this.y.step), this.fartherRow(y)) / this.y.samples);
  }

  /** Returns the address of pixels `x` (even) to `x + width` of row `y`, at the picture's resolution. */
  upsample(x: number, y: number, width: number): number {
    const { kernels: { run, heap: { bytes } }, upsampled } = this, wide = this.x.step, tall = this.y.step;
    const near = this.rowAt(Math.floor(y / tall)), far = this.rowAt(this.fartherRow(y));
    if (wide === 1 && tall === 1) return near + x;
    if (wide === 1 && tall === 2) {
      run.upsampleDown(upsampled, near + x, far + x, width, 1 + (y & 1));
    } else if (wide === 2 && (tall === 1 || tall === 2) && this.width > 2) {
      for (const row of [near, far]) {
        bytes[row - 1] = bytes[row];
        bytes[row + this.width] = bytes[row + this.width - 1];
      }
      run.upsampleAcross(upsampled, near + x / 2, far + x / 2, width, tall === 2 ? 8 : 4, tall === 2 ? 7 : 8);
    } else {
      run.repeatSamples(upsampled, near, x, width, this.x.samples, this.x.pixels);
    }
    return upsampled;
  }

  /** The other row of samples that row `y` of pixels lies between, where the component has half the rows. */
  private fartherRow(y: number): number {
    const row = Math.floor(y / this.y.step);
    return this.y.step === 2 ? Math.max(0, Math.min(this.height - 1, y & 1 ? row + 1 : row - 1)) : row;
  }

  private rowAt(row: number): number {
    return this.samples + row % (2 * this.y.samples) * this.stride;
  }
}
