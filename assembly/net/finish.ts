// @ts-nocheck: AssemblyScript, which its own compiler checks
// What a convolution does to a sum on its way out: clip(sum + bias + skip).
import { add } from "../lanes.ts";

export let bias: i32, hasSkip: bool, skipOffset: i32, low: f32, high: f32;

/** `skip` is 0 or a tensor laid out like `out`, which may be the same. */
export function setFinish(biasAt: i32, out: i32, skip: i32, least: f32, most: f32): void {
  bias = biasAt, hasSkip = skip != 0, skipOffset = skip - out, low = least, high = most;
}

/** Adds the skip, clips and stores. The caller holds the settings in locals, which stay in registers. @inline */
export function finish(to: i32, sum: v128, skips: bool, offset: i32, least: v128, most: v128): void {
  if (skips) sum = add(sum, v128.load(to + offset));
  v128.store(to, f32x4.pmin(f32x4.pmax(sum, least), most));
}
