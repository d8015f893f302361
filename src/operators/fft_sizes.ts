/** Past this prime factor, Bluestein's convolution is quicker than a pass by the definition. */
const LARGEST_RADIX = 61;

function hasFactorsUpTo(size: number, largest: number): boolean {
  for (let factor = 2; factor <= largest; factor++) while (size % factor === 0) size /= factor;
  return size === 1;
}

/** The smallest multiple of `multiple`, from `atLeast` up, that adds no prime factor above `largest`. */
export function fastSize(atLeast: number, multiple: number, largest = 5): number {
  let count = Math.max(1, Math.ceil(atLeast / multiple));
  if (!Number.isSafeInteger(count)) throw new RangeError(`no FFT size from ${atLeast} is a multiple of ${multiple}`);
  while (!hasFactorsUpTo(count, largest)) count++;
  return count * multiple;
}

/** The length that a line is really transformed at: its own, or that of Bluestein's convolution. */
export function workingSize(length: number): number {
  return hasFactorsUpTo(length, LARGEST_RADIX) ? length : fastSize(2 * length - 1, 16);
}
