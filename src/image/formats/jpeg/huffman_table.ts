import { broken } from "../../errors.ts";
import { codesOf, type HuffmanSpec } from "./tables.ts";

/** Codes up to this length are found by one look-up. */
const QUICK = 10;

/**
 * Lays a table out for assembly/jpeg/decode/blocks.ts, as four arrays in a row:
 *
 * - by the next `QUICK` bits, the symbol plus 256 times the bits of its code and its value, or 0 for a longer code;
 * - by length, one more than the last code;
 * - by length, what to add to a code to find its symbol;
 * - the symbols.
 */
export function huffmanTable(spec: HuffmanSpec): Uint8Array {
  const table = new Uint8Array((2 << QUICK) + 2 * 68 + 256), quick = new Uint16Array(table.buffer, 0, 1 << QUICK);
  const [limits, offsets] = [0, 68].map((at) => new Int32Array(table.buffer, quick.byteLength + at, 17));
  const symbols = table.subarray(-256);
  let k = 0;
  for (const { symbol, code, length } of codesOf(spec)) {
    if (code >> length || k === 256) throw broken("a Huffman table has too many codes");
    const spare = QUICK - length;
    if (spare >= 0) quick.fill(length + (symbol & 15) << 8 | symbol, code << spare, code + 1 << spare);
    limits[length] = code + 1;
    offsets[length] = k - code;
    symbols[k++] = symbol;
  }
  return table;
}
