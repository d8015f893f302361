// @ts-nocheck: AssemblyScript, which its own compiler checks
// The kernels of src/inference/simd/. A tensor holds its pixels in rows, each pixel's channels together and padded
// to a multiple of four with finite values. Every call is short: V8 swaps in optimised code only between calls.
export { combine } from "./arithmetic.ts";
export { setFinish } from "./finish.ts";
export { multiply } from "./multiply.ts";
export { pointwise } from "./pointwise.ts";
export { convolveTiles, layTiles, startTiles } from "./tiles.ts";
export { gather, scatter } from "./views.ts";

/** The first address that the caller may use. */
export function firstFree(): i32 {
  return (<i32> __heap_base + 63) & ~63;
}
