// The constants of ITU-T T.81. Quantisation and Huffman tables are the examples of its Annex K.

export const MARKER = {
  baseline: 0xc0,
  progressive: 0xc2,
  huffman: 0xc4,
  restart: 0xd0,
  start: 0xd8,
  end: 0xd9,
  scan: 0xda,
  quantisation: 0xdb,
  restartInterval: 0xdd,
  jfif: 0xe0,
  exif: 0xe1,
  icc: 0xe2,
  adobe: 0xee,
} as const;

/** Where the k-th stored coefficient lies in its 8x8 block: diagonals from the corner, walked to and fro. */
export const ZIGZAG = Uint8Array.from({ length: 64 }, (_, i) => i).sort((a, b) => {
  const diagonal = (a >> 3) + (a & 7);
  return diagonal - (b >> 3) - (b & 7) || (diagonal % 2 ? a - b : b - a);
});

// deno-fmt-ignore
const LUMA_STEPS = [
  16, 11, 10, 16,  24,  40,  51,  61,
  12, 12, 14, 19,  26,  58,  60,  55,
  14, 13, 16, 24,  40,  57,  69,  56,
  14, 17, 22, 29,  51,  87,  80,  62,
  18, 22, 37, 56,  68, 109, 103,  77,
  24, 35, 55, 64,  81, 104, 113,  92,
  49, 64, 78, 87, 103, 121, 120, 101,
  72, 92, 95, 98, 112, 100, 103,  99,
];
const CHROMA_CORNER = [[17, 18, 24, 47], [18, 21, 26, 66], [24, 26, 56], [47, 66]];

/** The luma (0) or chroma (1) table in natural order, scaled as libjpeg scales it, so that qualities mean the same. */
export function quantisationTable(id: number, quality: number): Uint8Array {
  const percent = quality < 50 ? Math.floor(5000 / quality) : 200 - 2 * quality;
  return Uint8Array.from(LUMA_STEPS, (luma, i) => {
    const step = id === 0 ? luma : CHROMA_CORNER[i >> 3]?.[i & 7] ?? 99;
    return Math.min(255, Math.max(1, Math.floor((step * percent + 50) / 100)));
  });
}

/** How many codes there are of each length from 1 to 16, and their symbols in order. */
export interface HuffmanSpec {
  counts: ArrayLike<number>;
  symbols: ArrayLike<number>;
}

/** The symbols with 16-bit codes are all the other pairs of run and size, in rising order. */
function acSpec(counts: number[], shortCoded: string): HuffmanSpec {
  const first = shortCoded.split(" ").map((hex) => parseInt(hex, 16));
  const pairs = Array.from({ length: 160 }, (_, i) => Math.floor(i / 10) << 4 | i % 10 + 1);
  return { counts, symbols: [...first, ...pairs.filter((symbol) => !first.includes(symbol))] };
}

const SIZES = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11];

/** Keyed as a DHT segment keys them: 16 for AC, plus 1 for chroma. */
export const STANDARD_HUFFMAN: Record<number, HuffmanSpec> = {
  0x00: { counts: [0, 1, 5, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0], symbols: SIZES },
  0x01: { counts: [0, 3, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0], symbols: SIZES },
  0x10: acSpec(
    [0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 125],
    "01 02 03 00 04 11 05 12 21 31 41 06 13 51 61 07 22 71 14 32 81 91 a1 08 23 42 b1 c1 15 52 d1 f0 24 33 62 72 82",
  ),
  0x11: acSpec(
    [0, 2, 1, 2, 4, 4, 3, 4, 7, 5, 4, 4, 0, 1, 2, 119],
    "00 01 02 03 11 04 05 21 31 06 12 41 51 07 61 71 13 22 32 81 08 14 42 91 a1 b1 c1 09 23 33 52 f0 15 62 72 d1 " +
      "0a 16 24 34 e1 25 f1",
  ),
};

export function* codesOf(
  { counts, symbols }: HuffmanSpec,
): Generator<{ symbol: number; code: number; length: number }> {
  for (let length = 1, code = 0, k = 0; length <= 16; length++, code <<= 1) {
    for (let i = 0; i < counts[length - 1]; i++) yield { symbol: symbols[k++], code: code++, length };
  }
}

/** The index of a block's coefficient when rows and columns change places. */
export const transposedIndex = (i: number): number => i >> 3 | (i & 7) << 3;
