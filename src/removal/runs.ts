/** Calls `visit` for each stretch of a row, from `left` up to `right`, in which the mask is `value`. */
export function eachRun(
  mask: Uint8Array,
  width: number,
  value: number,
  visit: (y: number, left: number, right: number) => void,
): void {
  for (let at = 0; (at = mask.indexOf(value, at)) >= 0;) {
    const y = Math.floor(at / width), row = y * width, left = at - row;
    while (at < row + width && mask[at] === value) at++;
    visit(y, left, at - row);
  }
}

/** Sets `out` to `value` within `reach` cells of each 1 in the mask. */
export function paintAround(out: Uint8Array, value: number, mask: Uint8Array, width: number, reach: number): void {
  const height = mask.length / width;
  eachRun(mask, width, 1, (y, left, right) => {
    for (let row = Math.max(0, y - reach); row <= Math.min(height - 1, y + reach); row++) {
      out.fill(value, row * width + Math.max(0, left - reach), row * width + Math.min(width, right + reach));
    }
  });
}
