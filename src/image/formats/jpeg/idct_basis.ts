// The matrices of the inverse DCT in assembly/jpeg/decode/idct.ts.

/** A block's rows hold their frequencies in this order, so that each pair that is multiplied lies together. */
const FREQUENCIES = [0, 2, 4, 6, 1, 3, 5, 7];

/** Where a coefficient lies in a block of the decoder's, given its place in natural order. */
export const blockIndex = (i: number): number => i & 56 | FREQUENCIES.indexOf(i & 7);

/**
 * What each frequency adds to the first four of eight samples in libjpeg's default transform (Loeffler, Ligtenberg and
 * Moschytz, 1989). Its rounded factors put some entries one away from the cosine, and these give the same samples.
 */
// deno-fmt-ignore
const FULL_SIZE = [
  [8192, 11363,  10703,   9633,  8192,   6437,   4433,   2260],
  [8192,  9633,   4433,  -2259, -8192, -11362, -10704,  -6436],
  [8192,  6437,  -4433, -11362, -8192,   2261,  10704,   9633],
  [8192,  2260, -10703,  -6436,  8192,   9633,  -4433, -11363],
];

/** The matrix that makes `size` samples (1, 2, 4 or 8) of a block's lowest `size` frequencies. */
export function idctBasis(size: number): Int16Array {
  return Int16Array.from({ length: 32 }, (_, i) => {
    const sample = i >> 1 & 3, frequency = FREQUENCIES[2 * (i >> 3) + (i & 1)];
    if (size === 8 || frequency === 0) return FULL_SIZE[sample][frequency];
    if (frequency >= size) return 0;
    return Math.round(8192 * Math.SQRT2 * Math.cos((2 * sample + 1) * frequency * Math.PI / (2 * size)));
  });
}
