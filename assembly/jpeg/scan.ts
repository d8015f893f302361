// @ts-nocheck: AssemblyScript, which its own compiler checks
// Encodes rows of 8-bit pixels as a baseline JPEG scan. One instance writes one scan.
import { add, mul, sub } from "../lanes.ts";
import { flush, ORDER, out, putBits, writeLevels, writeTo } from "./huffman.ts";
import { quantise } from "./transform.ts";

/** For luma and then chroma: 64 scales, a DC table and an AC table. */
const TABLE_BYTES = 256 + 2 * 1024;
const TABLES = <i32> memory.data(2 * TABLE_BYTES, 16);
/** The components of one MCU, centred on 0, each as 16 rows of 16 floats. */
const LUMA = <i32> memory.data(3 * 1024, 16), CB = LUMA + 1024, CR = LUMA + 2048;

export function tables(): i32 {
  return TABLES;
}

export function order(): i32 {
  return ORDER;
}

/** The memory from here on is the caller's. */
export function heap(): i32 {
  return <i32> __heap_base;
}

/** Every third byte from the first, as four floats. @inline */
function channel(at: i32): v128 {
  const picks = i8x16(0, -1, -1, -1, 3, -1, -1, -1, 6, -1, -1, -1, 9, -1, -1, -1);
  return f32x4.convert_i32x4_s(i8x16.swizzle(v128.load(at), picks));
}

function readColour(from: i32, rowBytes: i32, side: i32): void {
  const toRed = f32x4.splat(0.299), toGreen = f32x4.splat(0.587), toBlue = f32x4.splat(0.114);
  const toCb = f32x4.splat(1 / 1.772), toCr = f32x4.splat(1 / 1.402), middle = f32x4.splat(128);
  for (let row: i32 = 0; row < 64 * side; row += 64, from += rowBytes) {
    for (let to = row, at = from; to < row + 4 * side; to += 16, at += 12) {
      const red = channel(at), blue = channel(at + 2);
      const luma = add(add(mul(toRed, red), mul(toGreen, channel(at + 1))), mul(toBlue, blue));
      v128.store(LUMA + to, sub(luma, middle));
      v128.store(CB + to, mul(sub(blue, luma), toCb)), v128.store(CR + to, mul(sub(red, luma), toCr));
    }
  }
}

function readGrey(from: i32, rowBytes: i32): void {
  for (let to = LUMA; to < LUMA + 512; to += 64, from += rowBytes) {
    const values = i16x8.sub(v128.load8x8_u(from), i16x8.splat(128));
    v128.store(to, f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(values)));
    v128.store(to + 16, f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_s(values)));
  }
}

/** Averages 16x16 samples into 8x8, in place. */
function halve(plane: i32): void {
  for (let i: i32 = 0; i < 16; i++) {
    const from = plane + (i >> 1) * 128 + (i & 1) * 32;
    const a = add(v128.load(from), v128.load(from, 64)), b = add(v128.load(from, 16), v128.load(from, 80));
    const sum = add(f32x4.shuffle(a, b, 0, 2, 4, 6), f32x4.shuffle(a, b, 1, 3, 5, 7));
    v128.store(plane + (i >> 1) * 64 + (i & 1) * 16, mul(sum, f32x4.splat(0.25)));
  }
}

function writeBlock(component: i32, block: i32): void {
  const table = TABLES + (component ? TABLE_BYTES : 0);
  quantise(block, table);
  writeLevels(component, table + 256, table + 1280);
}

/**
 * Codes a row of MCUs of `side` pixels, 8 or 16, and returns the end of the bytes. `width` is a multiple of `side`.
 * The `last` row is padded with ones to a whole byte.
 */
export function writeRow(to: i32, pixels: i32, width: i32, colours: i32, side: i32, last: bool): i32 {
  const rowBytes = width * colours;
  writeTo(to);
  for (let at = pixels; at < pixels + rowBytes; at += side * colours) {
    if (colours == 1) readGrey(at, rowBytes);
    else readColour(at, rowBytes, side);
    writeBlock(0, LUMA);
    if (side == 16) {
      writeBlock(0, LUMA + 32), writeBlock(0, LUMA + 512), writeBlock(0, LUMA + 544);
      halve(CB), halve(CR);
    }
    if (colours == 3) writeBlock(1, CB), writeBlock(2, CR);
  }
  if (last) putBits(127, 7);
  flush();
  return out;
}
