import { BitReader, STATE_SIZE } from "./bit_reader.ts";
import type { JpegHeader } from "./header.ts";
import type { Scan } from "./scans.ts";

/**
 * Reads any part of one scan. Coded data can only be read forwards, so the cursor keeps its state wherever a row
 * crosses one of `stops` (MCU columns, rising from 0). Once it has passed a stop, it can start from there again.
 *
 * A unit is an MCU in a scan of several components, and one block in a scan of one.
 */
export class ScanCursor {
  readonly reader: BitReader;
  private readonly states: Int32Array;
  /** Units in the picture, and in an MCU. */
  private readonly across: number;
  private readonly down: number;
  private readonly h: number;
  private readonly v: number;

  constructor(
    bytes: Uint8Array,
    private readonly header: JpegHeader,
    private readonly scan: Scan,
    private readonly stops: number[],
  ) {
    const only = scan.parts.length === 1 ? header.components[scan.parts[0].component] : undefined;
    this.across = only ? Math.ceil(only.width / 8) : header.mcu.across;
    this.down = only ? Math.ceil(only.height / 8) : header.mcu.down;
    this.h = only?.h ?? 1;
    this.v = only?.v ?? 1;
    this.states = new Int32Array((this.down + 1) * stops.length * STATE_SIZE);
    this.reader = new BitReader(bytes, scan.start);
    this.reader.save(this.states, 0);
  }

  /** Adds MCUs `left` (a stop) to `right` of one row to `blocks`: for each component, its rows of blocks. */
  read(mcuRow: number, left: number, right: number, blocks: Int16Array[]): void {
    const { reader, states, stops, across, h, v } = this;
    const end = Math.min(across, right * h);
    for (let row = mcuRow * v; row < Math.min(this.down, (mcuRow + 1) * v); row++) {
      const state = (stop: number) => (row * stops.length + stop) * STATE_SIZE;
      let stop = stops.indexOf(left), x = left * h;
      reader.load(states, state(stop));
      while (x < end) {
        const next = ++stop < stops.length ? Math.min(end, stops[stop] * h) : end;
        this.readUnits(row, x, next, left, right - left, blocks);
        reader.checkNotPastEnd();
        x = next;
        if (x === across) reader.save(states, state(stops.length));
        else if (x === stops[stop] * h) reader.save(states, state(stop));
      }
    }
  }

  private readUnits(row: number, from: number, to: number, left: number, mcus: number, blocks: Int16Array[]): void {
    const { reader, scan: { parts, read, interval }, header: { components } } = this;
    for (let x = from, unit = row * this.across + from; x < to; x++, unit++) {
      if (interval > 0 && unit > 0 && unit % interval === 0) reader.restart(unit / interval - 1);
      for (let p = 0; p < parts.length; p++) {
        const { component, coding } = parts[p], { h, v } = components[component], target = blocks[component];
        if (parts.length === 1) {
          read(reader, coding, target, 64 * ((row % v * mcus - left) * h + x));
          continue;
        }
        for (let j = 0; j < v; j++) {
          for (let i = 0; i < h; i++) read(reader, coding, target, 64 * ((j * mcus + x - left) * h + i));
        }
      }
    }
  }
}
