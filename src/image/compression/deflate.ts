// A zlib writer for filtered picture rows. In photographs they hold few repeats but runs, so it skips the search for
// matches. That is faster than pako or `CompressionStream`, at much the same size (bench/codecs.ts).
import { Deflate, Z_SYNC_FLUSH } from "pako";
import { bigEndian32, type Bytes, concat, viewOf } from "../../bytes.ts";
import { codeLengths, reversedCodes } from "./prefix_code.ts";

const END_OF_BLOCK = 256;
const SYMBOLS = 286;
const LONGEST_RUN = 258;
/** A token under 256 is a literal. `RUN + n` repeats the byte before n times. */
const RUN = 256;
const TOKENS = RUN + LONGEST_RUN + 1;

/** The length symbol of RFC 1951, 3.2.5, and how many low bits of `length - 3` follow it. */
function lengthSymbol(length: number): [symbol: number, extraBits: number] {
  if (length === LONGEST_RUN) return [285, 0];
  const extraBits = Math.max(0, 29 - Math.clz32(length - 3));
  return [257 + 4 * extraBits + (length - 3 >> extraBits), extraBits];
}

function tokenise(data: Uint8Array, tokens: Uint16Array, counts: Uint32Array): number {
  const view = viewOf(data), size = data.length;
  let n = 0;
  for (let i = 0, before = -1; i < size; n++) {
    let token = data[i];
    // Four bytes in one comparison: shorter runs are common, and a branch on each byte would be mispredicted.
    if (i + 4 <= size && view.getInt32(i, true) === Math.imul(before, 0x01010101) && before >= 0) {
      const start = i, limit = Math.min(size, i + LONGEST_RUN);
      for (i += 4; i < limit && data[i] === before;) i++;
      token = RUN + i - start;
    } else {
      before = token;
      i++;
    }
    tokens[n] = token;
    counts[token]++;
  }
  return n;
}

/** Appends each token's code from bit `start`, and returns the bit after the last. */
function emit(tokens: Uint16Array, codes: Int32Array, sizes: Uint8Array, out: DataView, start: number): number {
  let at = start >>> 3, count = start & 7, buffer = out.getUint8(at);
  for (let i = 0; i < tokens.length; i++) {
    buffer |= codes[tokens[i]] << count;
    count += sizes[tokens[i]];
    out.setInt32(at, buffer, true);
    at += count >> 3;
    buffer >>= count & 24;
    count &= 7;
  }
  return at * 8 + count;
}

function huffmanBlock(tokens: Uint16Array, tokenCounts: Uint32Array): Uint8Array {
  const counts = new Uint32Array(SYMBOLS);
  counts.set(tokenCounts.subarray(0, 256));
  counts[END_OF_BLOCK] = 1;
  for (let length = 4; length <= LONGEST_RUN; length++) counts[lengthSymbol(length)[0]] += tokenCounts[RUN + length];
  const lengths = codeLengths(counts, 15), symbolCodes = reversedCodes(lengths);
  const codes = new Int32Array(TOKENS), sizes = new Uint8Array(TOKENS);
  codes.set(symbolCodes);
  sizes.set(lengths);
  for (let length = 4; length <= LONGEST_RUN; length++) {
    const [symbol, extraBits] = lengthSymbol(length);
    codes[RUN + length] = symbolCodes[symbol] | (length - 3 & (1 << extraBits) - 1) << lengths[symbol];
    sizes[RUN + length] = lengths[symbol] + extraBits + 1; // The last bit, 0, is distance 1.
  }
  const out = new Uint8Array(256 + Math.ceil(tokenCounts.reduce((sum, n, token) => sum + n * sizes[token], 0) / 8));
  let bit = 0;
  const put = (value: number, size: number) => {
    for (let i = 0; i < size; i++, bit++) out[bit >>> 3] |= (value >> i & 1) << (bit & 7);
  };
  put(0b100, 3); // Not the last block; dynamic codes.
  put(SYMBOLS - 257 | 1 << 5 | 15 << 10, 14); // Two distance codes, and all 19 codes for code lengths:
  for (let i = 0; i < 19; i++) put(i < 3 ? 0 : 4, 3); // none for repeats, four bits for each length.
  const lengthCodes = reversedCodes(new Uint8Array(16).fill(4));
  for (const length of [...lengths, 1, 1]) put(lengthCodes[length], 4);
  bit = emit(tokens, codes, sizes, viewOf(out), bit);
  put(symbolCodes[END_OF_BLOCK], lengths[END_OF_BLOCK]);
  const end = Math.ceil((bit + 3) / 8); // An empty stored block brings the stream to a whole byte.
  out.set([0, 0, 255, 255], end);
  return out.subarray(0, end + 4);
}

function searchedBlocks(data: Uint8Array): Uint8Array {
  const deflate = new Deflate({ raw: true, level: 4 });
  deflate.push(data, Z_SYNC_FLUSH);
  return concat(deflate.chunks);
}

const ADLER_MODULUS = 65521;
const START = [0x78, 0x01];
/** An empty last block, and the checksum. */
const streamEnd = (checksum: number): number[] => [0x03, 0x00, ...bigEndian32(checksum)];

function adler32(data: Uint8Array, before: number): number {
  let a = before & 0xffff, b = before >>> 16;
  for (let i = 0; i < data.length; a %= ADLER_MODULUS, b %= ADLER_MODULUS) {
    // 2048 bytes keep b under 2^30.
    for (const end = Math.min(data.length, i + 2048); i < end; i++) b = b + (a = a + data[i] | 0) | 0;
  }
  return b << 16 | a;
}

/** The size of the pieces that suit `Deflater`: each gets its own code. */
export const PIECE_BYTES = 2 ** 17;

export class Deflater {
  private checksum = 1;
  private started = false;
  private tokens = new Uint16Array(0);

  /** The next bytes of the stream. After the `last` piece, a new stream starts. */
  push(data: Uint8Array, last: boolean): Bytes {
    if (this.tokens.length < data.length) this.tokens = new Uint16Array(data.length);
    const counts = new Uint32Array(TOKENS);
    const tokens = this.tokens.subarray(0, tokenise(data, this.tokens, counts));
    // Mostly runs means text or drawings, where a search is quick and finds much.
    const search = data.length < 4096 || tokens.length < data.length / 4;
    this.checksum = adler32(data, this.started ? this.checksum : 1);
    const start = this.started ? [] : START;
    this.started = !last;
    const end = last ? streamEnd(this.checksum) : [];
    return concat([start, search ? searchedBlocks(data) : huffmanBlock(tokens, counts), end]);
  }
}

/** Makes one stream of several that `Deflater` wrote. Their blocks end on whole bytes, and refer to nothing before them. */
export class StreamJoiner {
  private sums = [1, 0];
  private started = false;

  /** Takes the first piece of each stream. Only the first stream keeps its header. */
  withoutStart(piece: Uint8Array): Uint8Array {
    const dropped = this.started ? START.length : 0;
    this.started = true;
    return piece.subarray(dropped);
  }

  /** Takes the last piece of each stream, which inflates to `length` bytes in all. */
  withoutEnd(piece: Uint8Array, length: number): Uint8Array {
    const [a, b] = this.sums, view = viewOf(piece.subarray(-4)), gained = a - 1 + ADLER_MODULUS;
    this.sums = [gained + view.getUint16(2), b + view.getUint16(0) + length % ADLER_MODULUS * gained]
      .map((sum) => sum % ADLER_MODULUS);
    return piece.subarray(0, -streamEnd(0).length);
  }

  end(): number[] {
    return streamEnd(this.sums[1] << 16 | this.sums[0]);
  }
}
