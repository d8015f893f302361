import { broken } from "../../errors.ts";
import { nextMarker } from "./segments.ts";
import { codesOf, type HuffmanSpec, MARKER } from "./tables.ts";

/** Codes up to this length are found by one look-up. */
const QUICK = 10;

export class HuffmanTable {
  /** By the next `QUICK` bits: length << 8 | symbol, or 0 for a longer code. */
  readonly quick = new Uint16Array(1 << QUICK);
  /** By length: one more than the last code, and what to add to a code to find its symbol. */
  readonly limits = new Int32Array(17);
  readonly offsets = new Int32Array(17);
  readonly symbols = new Uint8Array(256);

  constructor(spec: HuffmanSpec) {
    let k = 0;
    for (const { symbol, code, length } of codesOf(spec)) {
      if (code >> length || k === 256) throw broken("a Huffman table has too many codes");
      if (length <= QUICK) this.quick.fill(length << 8 | symbol, code << QUICK - length, code + 1 << QUICK - length);
      this.limits[length] = code + 1;
      this.offsets[length] = k - code;
      this.symbols[k++] = symbol;
    }
  }
}

/** How many integers `save` writes. */
export const STATE_SIZE = 9;

/** A place in a scan's coded data, with all that the blocks before it hand on. */
export class BitReader {
  /** The last DC value of each of the scan's components. */
  readonly predictions = new Int32Array(4);
  /** Blocks still to come that have nothing new in this progressive band. */
  emptyBlocks = 0;
  private buffer = 0;
  private count = 0;
  /** Zero bits made up after a marker, so that look-ahead needs no test. Using one is an error. */
  private padding = 0;

  constructor(private readonly bytes: Uint8Array, private at: number) {}

  /** At most 16 bits. */
  bits(size: number): number {
    if (this.count < size) this.fill();
    return this.buffer >> (this.count -= size) & (1 << size) - 1;
  }

  /** T.81's RECEIVE and EXTEND: values with a leading 0 are negative. */
  signed(size: number): number {
    const value = this.bits(size);
    return value + (value - (1 << size >> 1) >> 31 & 1 - (1 << size));
  }

  symbol(table: HuffmanTable): number {
    if (this.count < 16) this.fill();
    const entry = table.quick[this.buffer >> this.count - QUICK & (1 << QUICK) - 1];
    if (entry === 0) return this.longSymbol(table);
    this.count -= entry >> 8;
    return entry & 255;
  }

  checkNotPastEnd(): void {
    if (this.count < this.padding) throw broken("its coded data ends before its pixels do");
  }

  /** The offset after the last byte of which a bit has been used. */
  position(): number {
    const { bytes } = this;
    let { at } = this;
    for (let ahead = this.count - this.padding >> 3; ahead > 0; ahead--) {
      at -= bytes[at - 1] === 0 && bytes[at - 2] === 0xff ? 2 : 1;
    }
    return at;
  }

  /** Passes the scan's restart marker number `index`. */
  restart(index: number): void {
    this.checkNotPastEnd();
    this.at = nextMarker(this.bytes, this.at);
    if (this.bytes[this.at++] !== MARKER.restart + index % 8) throw broken("a restart marker is missing");
    this.count = this.padding = this.emptyBlocks = 0;
    this.predictions.fill(0);
  }

  save(states: Int32Array, to: number): void {
    states.set([this.at, this.buffer, this.count, this.padding, this.emptyBlocks], to);
    states.set(this.predictions, to + 5);
  }

  load(states: Int32Array, from: number): void {
    this.at = states[from];
    this.buffer = states[from + 1];
    this.count = states[from + 2];
    this.padding = states[from + 3];
    this.emptyBlocks = states[from + 4];
    for (let i = 0; i < 4; i++) this.predictions[i] = states[from + 5 + i];
  }

  private longSymbol(table: HuffmanTable): number {
    for (let length = QUICK + 1; length <= 16; length++) {
      const code = this.buffer >> this.count - length & (1 << length) - 1;
      if (code >= table.limits[length]) continue;
      this.count -= length;
      return table.symbols[code + table.offsets[length]];
    }
    throw broken("its coded data is corrupt");
  }

  /** Stays within 30 bits, which every engine keeps as a small integer. A marker or the file's end ends the data. */
  private fill(): void {
    const { bytes } = this;
    let { at, buffer, count } = this;
    for (; count <= 22; count += 8) {
      let byte = bytes[at];
      if (at < bytes.length && byte !== 0xff) at++;
      else if (bytes[at + 1] === 0) at += 2;
      else {
        byte = 0;
        this.padding += 8;
      }
      buffer = (buffer & 0x3fffff) << 8 | byte;
    }
    this.at = at;
    this.buffer = buffer;
    this.count = count;
  }
}
