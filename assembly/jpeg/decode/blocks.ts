// @ts-nocheck: AssemblyScript, which its own compiler checks
// The five ways that a scan codes one block: T.81, F.2.2 (sequential) and G.2 (progressive). Each reader adds to the 64
// coefficients at `block`, and returns the position after them. huffman_table.ts describes the tables.
import { CORRUPT, EMPTY_BLOCKS, peek } from "./bits.ts";

const QUICK: i32 = 10, LIMITS: i32 = 2 << QUICK, OFFSETS: i32 = LIMITS + 68, SYMBOLS: i32 = OFFSETS + 68;

/** For each place in the zigzag, the offset in bytes of its coefficient. The caller fills it. */
export const ORDER = <i32> memory.data(64, 16);

/** The symbol that `word` starts with, plus 256 times the bits of its code and its value. 0 is no code. @inline */
function lookUp(table: i32, word: u64): i32 {
  let entry = <i32> load<u16>(table + (<i32> (word >> (64 - QUICK)) << 1));
  if (entry) return entry;
  for (let length = QUICK + 1; length <= 16; length++) {
    const code = <i32> (word >> <u64> (64 - length));
    if (code >= load<i32>(table + (length << 2), LIMITS)) continue;
    entry = load<u8>(table + (code + load<i32>(table + (length << 2), OFFSETS) & 255), SYMBOLS);
    return entry | length + (entry & 15) << 8;
  }
  return 0;
}

/** T.81's RECEIVE and EXTEND on the `size` bits that end `used` bits into `word`. A leading 0 is negative. @inline */
function signed(word: u64, used: i32, size: i32): i32 {
  const mask = (1 << size) - 1, value = <i32> (word >> <u64> (64 - used)) & mask;
  return value - (value + value - mask >> 31 & mask);
}

/** @inline */
function bitsAt(position: i32, size: i32): i32 {
  return <i32> (peek(position) >> 1 >> <u64> (63 - size));
}

/** @inline */
export function firstDc(position: i32, block: i32, dc: i32, prediction: i32, shift: i32): i32 {
  const word = peek(position), entry = lookUp(dc, word);
  if (!entry || entry & 0xf0) return CORRUPT;
  const value = load<i32>(prediction) + signed(word, entry >> 8, entry & 15);
  store<i32>(prediction, value);
  store<i16>(block, value << shift);
  return position + (entry >> 8);
}

export function sequential(position: i32, block: i32, dc: i32, ac: i32, prediction: i32): i32 {
  position = firstDc(position, block, dc, prediction, 0);
  if (position == CORRUPT) return CORRUPT;
  let word = peek(position), k: i32 = 1;
  do {
    // The next word is loaded before this code's length is known, so that the two loads do not wait for each other.
    const ahead = peek(position), entry = lookUp(ac, word), used = entry >> 8, size = entry & 15;
    position += used, k += entry >> 4 & 15;
    if (size) {
      if (k > 63) return CORRUPT;
      store<i16>(block + load<u8>(k, ORDER), signed(word, used, size));
    } else if ((entry & 255) != 0xf0) return entry ? position : CORRUPT;
    word = ahead << <u64> used;
  } while (++k < 64);
  return position;
}

/** @inline */
export function refineDc(position: i32, block: i32, shift: i32): i32 {
  store<i16>(block, load<i16>(block) | bitsAt(position, 1) << shift);
  return position + 1;
}

export function firstAc(position: i32, block: i32, ac: i32, first: i32, last: i32, shift: i32): i32 {
  if (load<i32>(EMPTY_BLOCKS)) {
    store<i32>(EMPTY_BLOCKS, load<i32>(EMPTY_BLOCKS) - 1);
    return position;
  }
  for (let k = first; k <= last; k++) {
    const word = peek(position), entry = lookUp(ac, word), run = entry >> 4 & 15, size = entry & 15;
    if (!entry) return CORRUPT;
    position += entry >> 8;
    if (!size && run < 15) {
      store<i32>(EMPTY_BLOCKS, (1 << run) + bitsAt(position, run) - 1);
      return position + run;
    }
    k += run;
    if (!size) continue;
    if (k > last) return CORRUPT;
    store<i16>(block + load<u8>(k, ORDER), signed(word, entry >> 8, size) << shift);
  }
  return position;
}

export function refineAc(position: i32, block: i32, ac: i32, first: i32, last: i32, shift: i32): i32 {
  let empty = load<i32>(EMPTY_BLOCKS);
  for (let k = first; k <= last; k++) {
    let zeros: i32 = 64, value: i32 = 0;
    if (!empty) {
      const word = peek(position), entry = lookUp(ac, word), run = entry >> 4 & 15, size = entry & 15;
      if (!entry || size > 1) return CORRUPT;
      position += entry >> 8;
      if (size || run == 15) zeros = run, value = signed(word, entry >> 8, size) << shift;
      else empty = (1 << run) + bitsAt(position, run), position += run;
    }
    // This passes `zeros` zero coefficients and stops on the next. Each other one on the way gets one more bit.
    for (; k <= last; k++) {
      const at = block + load<u8>(k, ORDER), known = <i32> load<i16>(at);
      if (known) store<i16>(at, known + (<i32> (peek(position++) >> 63) << shift) * (known >> 31 | 1));
      else if (zeros-- == 0) break;
    }
    if (!value) continue;
    if (k > last) return CORRUPT;
    store<i16>(block + load<u8>(k, ORDER), value);
  }
  store<i32>(EMPTY_BLOCKS, empty - <i32> (empty > 0));
  return position;
}
