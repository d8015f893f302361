// @ts-nocheck: AssemblyScript, which its own compiler checks
// Tone correction, a row at a time. Every function may read and write up to 64 bytes past its rows.
export { addToColumns, deband } from "./deband.ts";
export { lookUp, sliceGrid } from "./lookup.ts";
export { fromBytes, toBytes, toLines } from "./samples.ts";

/** The memory from here on is the caller's. */
export function heap(): i32 {
  return <i32> __heap_base;
}
