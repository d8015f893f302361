// @ts-nocheck: AssemblyScript, which its own compiler checks
// The entry of jpeg_decoder.wasm.
import { STATE } from "./bits.ts";
import { ORDER } from "./blocks.ts";

export { reset } from "./bits.ts";
export { inverseDct } from "./idct.ts";
export { applyBlack, interleave, repeatSamples, upsampleAcross, upsampleDown, yccToRgb } from "./pixels.ts";
export { readUnits } from "./scan.ts";

export function state(): i32 {
  return STATE;
}

export function order(): i32 {
  return ORDER;
}

/** The memory from here on is the caller's. */
export function heap(): i32 {
  return <i32> __heap_base;
}
