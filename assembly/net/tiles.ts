// @ts-nocheck: AssemblyScript, which its own compiler checks
// A 3x3 convolution with zero padding, a block of tiles at a time: transform in, 64 matrix products, transform out.
import { multiply } from "./multiply.ts";
import { transformInput, transformOutput, transformWeights } from "./winograd.ts";

let out: i32, outBytes: i32, input: i32, inBytes: i32, height: i32, width: i32, panels: i32;
let weights: i32, weightStep: i32, samples: i32, sums: i32, step: i32, patch: i32;

/** An odd number of cache lines, so that the 64 matrices fall in different sets. @inline */
function staggered(bytes: i32): i32 {
  return (bytes + 83) & ~63 | 64;
}

/** Lays out the scratch memory for blocks of `block` tiles, and returns its end. */
export function layTiles(scratch: i32, outQuads: i32, inQuads: i32, block: i32): i32 {
  outBytes = outQuads * 16, inBytes = inQuads * 16, panels = (outQuads + 1) / 2;
  weights = scratch, weightStep = staggered(inBytes * panels * 8);
  // Each matrix of sums takes the place of the samples that were multiplied just before.
  sums = weights + 64 * weightStep, step = staggered(block * max(inBytes, panels * 32));
  samples = sums + step, patch = samples + 64 * step;
  return patch + 84 * inBytes;
}

/** Weights are transformed for each use: that costs little, and they are seven times as large afterwards. */
export function startTiles(to: i32, from: i32, rows: i32, columns: i32, taps: i32): void {
  out = to, input = from, height = rows, width = columns;
  const count = inBytes / 2;
  for (let panel = 0; panel < panels; panel++) {
    transformWeights(weights + panel * count * 16, weightStep, taps + panel * count * 144, count);
  }
}

/** Copies the part of a patch that lies inside the picture, among zeros. */
function fillPatch(top: i32, left: i32): void {
  const first = max(left, 0), bytes = (min(left + 8, width) - first) * inBytes;
  memory.fill(patch, 0, 64 * inBytes);
  for (let y = max(top, 0); y < min(top + 8, height); y++) {
    memory.copy(patch + ((y - top) * 8 + first - left) * inBytes, input + (y * width + first) * inBytes, bytes);
  }
}

export function convolveTiles(first: i32, count: i32): void {
  const across = (width + 5) / 6;
  for (let i = 0; i < count; i++) {
    const top = (first + i) / across * 6 - 1, left = (first + i) % across * 6 - 1;
    const inside = top >= 0 && left >= 0 && top + 8 <= height && left + 8 <= width;
    if (!inside) fillPatch(top, left);
    const from = inside ? input + (top * width + left) * inBytes : patch;
    transformInput(samples + i * inBytes, step, from, (inside ? width : 8) * inBytes, inBytes);
  }
  for (let i = 0; i < 64; i++) {
    const a = samples + i * step;
    multiply(sums + i * step, panels * 32, a, inBytes, weights + i * weightStep, count, inBytes / 4, panels);
  }
  for (let i = 0; i < count; i++) {
    const top = (first + i) / across * 6, left = (first + i) % across * 6, to = out + (top * width + left) * outBytes;
    transformOutput(
      to,
      width * outBytes,
      outBytes,
      sums + i * panels * 32,
      step,
      min(6, height - top),
      width - left,
    );
  }
}
