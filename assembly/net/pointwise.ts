// @ts-nocheck: AssemblyScript, which its own compiler checks
import { add } from "../lanes.ts";
import { bias, finish, hasSkip, high, low, skipOffset } from "./finish.ts";
import { multiply } from "./multiply.ts";
import { address, gather, pixelStep, QUAD } from "./views.ts";

/** A 1x1 convolution of `count` pixels of one row, from view to view. Each quad of `target` must be contiguous. */
export function pointwise(
  target: i32,
  outQuads: i32,
  source: i32,
  inQuads: i32,
  weights: i32,
  samples: i32,
  sums: i32,
  row: i32,
  column: i32,
  count: i32,
): void {
  const panels = (outQuads + 1) / 2, step = panels * 32, end = sums + count * step;
  gather(samples, source, inQuads, row, column, count);
  multiply(sums, step, samples, inQuads * 16, weights, count, inQuads * 4, panels);
  const skips = hasSkip, offset = skipOffset, least = f32x4.splat(low), most = f32x4.splat(high);
  for (let quad = 0; quad < outQuads; quad++, target += QUAD) {
    const shift = v128.load(bias + quad * 16), toStep = pixelStep(target);
    for (let from = sums + quad * 16, to = address(target, row, column); from < end; from += step, to += toStep) {
      finish(to, add(v128.load(from), shift), skips, offset, least, most);
    }
  }
}
