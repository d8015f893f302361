// @ts-nocheck: AssemblyScript, which its own compiler checks
// A window on a scan's coded data, without its stuffed zeros, so that reading a code needs no test of any byte. The file
// itself stays outside this memory. A position counts bits from the window's start.
import { fail, fetch, passRestart } from "./host.ts";

/** What a block's reader returns in place of a position when the data is corrupt. */
export const CORRUPT: i32 = -1;

/** The window moves on by about STRIDE bytes. MARGIN more hold any one block: 64 codes of at most 31 bits. */
const STRIDE: i32 = 2048, MARGIN: i32 = 288;
/** The file's bytes that a window takes if every one is stuffed, and how many are fetched at once. */
const MOST_RAW: i32 = 2 * (STRIDE + MARGIN) + 128, RAW_BYTES: i32 = 16384;
const RAW = <i32> memory.data(RAW_BYTES, 16);
/** The bytes lie backwards from here, because WebAssembly has no big-endian load. */
const TOP = <i32> memory.data(STRIDE + 2 * MARGIN + 64, 16) + STRIDE + 2 * MARGIN + 64;

/** All that a scan hands from one block to the next: the window's offset in the file, and then the fields below. */
export const STATE = <i32> memory.data(28, 4);
export const POSITION = STATE + 4;
/** The blocks still to come that have nothing new in this progressive band. */
export const EMPTY_BLOCKS = STATE + 8;
/** The last DC value of each of the scan's components. */
export const PREDICTIONS = STATE + 12;

/** Past this position the window must move, or else the data has ended. */
export let limit: i32 = 0;
/** Offsets in the file: of RAW, of the window, of the byte at `limit`, and of the first byte that is not in the window. */
let rawStart: i32 = -RAW_BYTES, start: i32 = -1, next: i32 = 0, end: i32 = 0;
let count: i32 = 0, ended = false;

/** Forgets the bytes of the last file. */
export function reset(): void {
  rawStart = -RAW_BYTES, start = -1;
}

/** At least 57 bits from `position` on, at the top of the result. @inline */
export function peek(position: i32): u64 {
  return load<u64>(TOP - 8 - (position >> 3)) << <u64> (position & 7);
}

/** Adds to the window until it has `wanted` bytes or meets a marker. */
function unstuff(wanted: i32): void {
  let from = RAW + end - rawStart, held = count;
  while (held < wanted && !ended) {
    const bytes = v128.load(from);
    v128.store(TOP - 16 - held, i8x16.swizzle(bytes, i8x16(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0)));
    const plain = ctz<i32>(i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(-1))) | 0x10000);
    from += plain, held += plain;
    if (plain == 16) continue;
    if (load<u8>(from, 1)) ended = true;
    else from += 2, held++;
  }
  end = from - RAW + rawStart, count = held;
}

/** Puts the window where STATE says. */
export function open(): void {
  if (start == load<i32>(STATE)) return;
  start = load<i32>(STATE);
  if (start < rawStart || start - rawStart > RAW_BYTES - MOST_RAW) rawStart = start, fetch(RAW, start, RAW_BYTES);
  end = start, count = 0, ended = false;
  unstuff(STRIDE);
  next = end, limit = 8 * count;
  unstuff(count + MARGIN);
  if (!ended) return;
  limit = 8 * count;
  for (let at = TOP - count - MARGIN; at < TOP - count; at += 16) v128.store(at, i8x16.splat(0));
}

/** Takes a position that is past `limit` or CORRUPT, and gives the same place in the next window. */
export function advance(position: i32): i32 {
  if (position == CORRUPT || ended) fail(position == CORRUPT);
  position -= limit;
  store<i32>(STATE, next);
  open();
  return position;
}

/** Opens the window after the scan's restart marker number `index`. */
export function restart(index: i32): void {
  store<i32>(STATE, passRestart(end, index));
  store<i32>(EMPTY_BLOCKS, 0);
  v128.store(PREDICTIONS, i32x4.splat(0));
  open();
}
