// @ts-nocheck: AssemblyScript, which its own compiler checks
import { add, mul, sub } from "../lanes.ts";

/** In the order of ARITHMETIC in src/inference/simd/program.ts. @inline */
function apply(operation: i32, a: v128, b: v128): v128 {
  if (operation == 0) return add(a, b);
  if (operation == 1) return sub(a, b);
  if (operation == 2) return mul(a, b);
  return operation == 3 ? f32x4.pmax(a, b) : f32x4.pmin(a, b);
}

/** Combines `count` pixels of `bytes` each. A step of 0 repeats one pixel. */
export function combine(operation: i32, to: i32, a: i32, aStep: i32, b: i32, bStep: i32, count: i32, bytes: i32): void {
  for (; count > 0; count--, to += bytes, a += aStep, b += bStep) {
    for (let at = 0; at < bytes; at += 16) v128.store(to + at, apply(operation, v128.load(a + at), v128.load(b + at)));
  }
}
