// @ts-nocheck: AssemblyScript, which its own compiler checks
// The Huffman coding of a baseline scan: T.81, F.1.2. A table has code << 5 | length for each of 256 symbols.
import { LEVELS } from "./transform.ts";

/** For each place in the zigzag, the offset in bytes of its level. The caller fills it. */
export const ORDER = <i32> memory.data(64, 16);
const ORDERED = <i32> memory.data(128, 16), PREDICTIONS = <i32> memory.data(12, 4);

/** Where the next byte goes, and the `count` bits that wait for it. */
export let out: i32;
let buffer: u64, count: i32;

export function writeTo(at: i32): void {
  out = at;
}

/** Writes the whole bytes that wait, with a zero after each 0xff. */
export function flush(): void {
  for (; count >= 8; count -= 8) {
    const byte = <i32> (buffer >> (count - 8)) & 255;
    store<u16>(out, byte);
    out += byte == 255 ? 2 : 1;
  }
}

/** At most 27 bits. @inline */
export function putBits(bits: i32, length: i32): void {
  buffer = buffer << length | <u64> bits, count += length;
  if (count < 32) return;
  const word = <u32> (buffer >> (count - 32));
  // The sum carries out of a byte's low seven bits only if they are all ones.
  if ((word & 0x7f7f7f7f) + 0x01010101 & word & 0x80808080) return flush();
  store<u32>(out, rotl<u32>(word & 0xff00ff00, 8) | rotr<u32>(word & 0x00ff00ff, 8));
  out += 4, count -= 32;
}

/** @inline */
function putValue(table: i32, run: i32, value: i32): void {
  const sign = value >> 31,
    size = 32 - clz<i32>((value ^ sign) - sign),
    code = load<i32>(table + (run << 6 | size << 2));
  putBits(code >> 5 << size | value + sign & (1 << size) - 1, (code & 31) + size);
}

/** @inline */
function reorder(k: i32): void {
  store<i16>(ORDERED + 2 * k, load<i16>(LEVELS + load<u8>(ORDER + k)));
}

/** A bit for each of 16 levels, set where the level is 0. @inline */
function zerosAt(at: i32): u64 {
  const bytes = i8x16.narrow_i16x8_s(v128.load(ORDERED + at), v128.load(ORDERED + at + 16));
  return <u64> i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(0)));
}

/** Codes LEVELS as the next block of a component. */
export function writeLevels(component: i32, dc: i32, ac: i32): void {
  for (let k: i32 = 0; k < 64; k += 4) reorder(k), reorder(k + 1), reorder(k + 2), reorder(k + 3);
  const level = <i32> load<i16>(ORDERED);
  putValue(dc, 0, level - load<i32>(PREDICTIONS + 4 * component));
  store<i32>(PREDICTIONS + 4 * component, level);
  let last: i32 = 0;
  for (
    let left = ~(1 | zerosAt(0) | zerosAt(32) << 16 | zerosAt(64) << 32 | zerosAt(96) << 48);
    left;
    left &= left - 1
  ) {
    const k = <i32> ctz<u64>(left);
    let run = k - last - 1;
    for (; run > 15; run -= 16) putValue(ac, 15, 0);
    putValue(ac, run, <i32> load<i16>(ORDERED + 2 * k));
    last = k;
  }
  if (last < 63) putValue(ac, 0, 0);
}
