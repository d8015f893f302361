import type { Resize } from "./resizer.ts";

/**
 * The factors by which a JPEG can shrink while it is decoded, each with the least reduction that must be left to Lanczos.
 * A block that keeps fewer frequencies is a cruder filter, so more must follow it.
 */
const SHRINKS = [[8, 3], [4, 1.5], [2, 1.2]];
/** Blocks at the edge may be partly padding, which shows in a picture with fewer pixels a side than this. */
const LEAST_SIDE = 48;

/** Splits a reduction into a factor for the decoder, and what is then left to do. */
export function splitReduction(resize: Resize): { shrink: number; rest: Resize } {
  const { x, y, width, height } = resize.region, ratio = Math.min(width / resize.width, height / resize.height);
  const [shrink] =
    SHRINKS.find(([factor, left]) => ratio >= factor * left && Math.min(width, height) >= factor * LEAST_SIDE) ?? [1];
  const region = { x: x / shrink, y: y / shrink, width: width / shrink, height: height / shrink };
  return { shrink, rest: { ...resize, region } };
}
