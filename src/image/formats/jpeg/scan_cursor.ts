import type { ComponentRows } from "./component_rows.ts";
import type { DecoderKernels } from "./decoder_kernels.ts";
import type { JpegHeader } from "./header.ts";
import type { Scan } from "./scans.ts";

/** The size of STATE in assembly/jpeg/decode/bits.ts, which starts with an offset in the file and the bits read since. */
const STATE_BYTES = 28;

/**
 * Reads any part of one scan. Coded data can only be read forwards, so the cursor keeps its state wherever a row
 * crosses one of `stops` (MCU columns, rising from 0). Once it has passed a stop, it can start from there again.
 *
 * A unit is an MCU in a scan of several components, and one block in a scan of one.
 */
export class ScanCursor {
  private readonly states: Uint8Array;
  /** The address of the scan's description, which `readUnits` takes. */
  private readonly description: number;
  /** Units in the picture, and in an MCU. */
  private readonly across: number;
  private readonly down: number;
  private readonly h: number;
  private readonly v: number;

  constructor(
    private readonly kernels: DecoderKernels,
    { components, mcu, progressive }: JpegHeader,
    { parts, start, refines, first, last, shift, interval }: Scan,
    targets: ComponentRows[],
    private readonly stops: number[],
  ) {
    const only = parts.length === 1 ? components[parts[0].component] : undefined;
    this.across = only ? Math.ceil(only.width / 8) : mcu.across;
    this.down = only ? Math.ceil(only.height / 8) : mcu.down;
    this.h = only?.h ?? 1;
    this.v = only?.v ?? 1;
    this.states = new Uint8Array((this.down + 1) * stops.length * STATE_BYTES);
    new DataView(this.states.buffer).setInt32(0, start, true);
    const fields = [Number(progressive), Number(refines), first, last, shift, interval, parts.length];
    for (const { component, dc, ac } of parts) {
      const { h, v } = only ? { h: 1, v: 1 } : components[component], { blocks, blockLine } = targets[component];
      fields.push(...[dc, ac].map((table) => table ? kernels.heap.copy(table) : 0), h, v, blocks, blockLine);
    }
    this.description = kernels.heap.copy(Int32Array.from(fields));
  }

  /** Adds MCUs `left` (a stop) to `right` of one row to the components' blocks. */
  read(mcuRow: number, left: number, right: number): void {
    const { kernels: { run, heap: { bytes } }, states, stops, across, h, v } = this;
    const end = Math.min(across, right * h), live = bytes.subarray(run.state(), run.state() + STATE_BYTES);
    for (let row = mcuRow * v; row < Math.min(this.down, (mcuRow + 1) * v); row++) {
      const state = (stop: number) => (row * stops.length + stop) * STATE_BYTES;
      let stop = stops.indexOf(left), x = left * h;
      live.set(states.subarray(state(stop), state(stop + 1)));
      while (x < end) {
        const next = ++stop < stops.length ? Math.min(end, stops[stop] * h) : end;
        run.readUnits(this.description, row * across + x, next - x, x, row % v);
        x = next;
        if (x === across) states.set(live, state(stops.length));
        else if (x === stops[stop] * h) states.set(live, state(stop));
      }
    }
  }

  /** Once the last row has been read: the offset in `file` after the scan's last byte of which a bit was used. */
  end(file: Uint8Array): number {
    const state = new DataView(this.states.buffer, this.down * this.stops.length * STATE_BYTES);
    let at = state.getInt32(0, true);
    for (let bits = state.getInt32(4, true); bits > 0; bits -= 8) at += file[at] === 0xff ? 2 : 1;
    return at;
  }
}
