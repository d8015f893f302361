import { broken } from "../../errors.ts";

export const SUB = 1;
export const PAETH = 4;

/** Whichever of left, up and corner is nearest to left + up - corner. Masks stand in for branches, which noise defeats. */
function paeth(left: number, up: number, corner: number): number {
  const p = up - corner, q = left - corner, r = p + q;
  const toLeft = (p ^ p >> 31) - (p >> 31), toUp = (q ^ q >> 31) - (q >> 31), toCorner = (r ^ r >> 31) - (r >> 31);
  const other = up ^ (up ^ corner) & toCorner - toUp >> 31;
  return left ^ (left ^ other) & (toUp - toLeft | toCorner - toLeft) >> 31;
}

/** Undoes a filter in place. `step` is the bytes in a pixel, at least 1. */
export function unfilter(type: number, row: Uint8Array, above: Uint8Array, step: number): void {
  const n = row.length;
  if (type === SUB) {
    for (let i = step; i < n; i++) row[i] += row[i - step];
  } else if (type === 2) {
    for (let i = 0; i < n; i++) row[i] += above[i];
  } else if (type === 3) {
    for (let i = 0; i < step; i++) row[i] += above[i] >> 1;
    for (let i = step; i < n; i++) row[i] += row[i - step] + above[i] >> 1;
  } else if (type === PAETH) {
    for (let i = 0; i < step; i++) row[i] += above[i];
    for (let i = step; i < n; i++) row[i] += paeth(row[i - step], above[i], above[i - step]);
  } else if (type !== 0) {
    throw broken(`a row names the unknown filter ${type}`);
  }
}

export function paethFilter(row: Uint8Array, above: Uint8Array, step: number, out: Uint8Array): void {
  for (let i = 0; i < step; i++) out[i] = row[i] - above[i];
  for (let i = step; i < row.length; i++) out[i] = row[i] - paeth(row[i - step], above[i], above[i - step]);
}
