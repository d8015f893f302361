// @ts-nocheck: AssemblyScript, which its own compiler checks
// Half-quadratic splitting for a plane of few gradients. The plane and the system stay in this memory between steps,
// which saves four copies a step. Both sides of the planned size must be multiples of 8.
import { add, mul, sub } from "../lanes.ts";
import { im, put, re } from "./passes.ts";
import {
  band,
  columns,
  height,
  reserve,
  rowsBack,
  rowsForward,
  stripBytes,
  strips,
  take,
  transformColumns,
  width,
} from "./plane.ts";

/** The plane, two rows of kept gradients, and two spectra in the layout of the strips. */
let plane: i32, across: i32, down: i32, held: i32, spectrumBytes: i32;

/** Returns the plane's address, or 0 without memory. It is valid until the next `plan`. */
export function reserveSplitting(): i32 {
  spectrumBytes = stripBytes * ((columns + 3) / 4);
  plane = take(<u64> width * height * 4), held = take(<u64> spectrumBytes * 2);
  across = take(<u64> width * 4 + 16) + 16, down = take(<u64> width * 8);
  return reserve() ? plane : 0;
}

/** Holds the spectrum that was absorbed last: 0 is the right side, and 1 is the power + i·the Laplacian. */
export function holdSpectrum(index: i32): void {
  memory.copy(held + index * spectrumBytes, strips, spectrumBytes);
}

/** Writes the gradients of a row that pass the threshold to `across` and to `below`. The grid wraps. */
function keepGradients(y: i32, threshold: v128, below: i32): void {
  const step = width * 4, row = plane + y * step, next = y + 1 < height ? row + step : plane;
  for (let i: i32 = 0; i < step; i += 16) {
    const here = v128.load(row + i), ahead = v128.load(i + 16 < step ? row + i + 16 : row);
    const gx = sub(f32x4.shuffle(here, ahead, 1, 2, 3, 4), here), gy = sub(v128.load(next + i), here);
    const passes = f32x4.gt(add(mul(gx, gx), mul(gy, gy)), threshold);
    v128.store(across + i, v128.and(gx, passes));
    v128.store(below + i, v128.and(gy, passes));
  }
  store<f32>(across - 4, load<f32>(across + step - 4));
}

/** Transforms the rows of ∇ᵀg + u, where g is the gradients over `threshold` and u the samples over `leastInk`. */
function analyseKept(threshold: f32, leastInk: f32): void {
  const step = width * 4, T = f32x4.splat(threshold), L = f32x4.splat(leastInk);
  keepGradients(height - 1, T, down + step);
  for (let y: i32 = 0; y < height; y++) {
    const below = down + (y & 1) * step, above = down + (~y & 1) * step, to = band + (y & 7) * step;
    keepGradients(y, T, below);
    for (let i: i32 = 0, row = plane + y * step; i < step; i += 16) {
      const entering = add(v128.load(across + i - 4), v128.load(above + i)), here = v128.load(row + i);
      const divergence = sub(entering, add(v128.load(across + i), v128.load(below + i)));
      v128.store(to + i, add(divergence, v128.and(here, f32x4.gt(here, L))));
    }
    if ((y & 7) == 7) rowsForward(y - 7);
  }
}

/** plane = (power + β(Laplacian + ink))⁻¹(right side + β(∇ᵀg + u)). `ink` is 1 if `leastInk` is finite, else 0. */
export function splittingStep(threshold: f32, leastInk: f32, beta: f32): void {
  analyseKept(threshold, leastInk);
  transformColumns();
  // Absorbing has conjugated the held spectra, and divided them by the area.
  const area = <f32> (<f64> width * <f64> height), one = f32x4.splat(1), A = f32x4.splat(area);
  const B = f32x4.splat(beta), scaled = f32x4.splat(beta / area), ink = f32x4.splat(isFinite(leastInk) ? beta : 0);
  for (let strip: i32 = 0; strip < spectrumBytes; strip += stripBytes) {
    for (let at = strip; at < strip + height * 32; at += 32) {
      const kept = strips + at, side = held + at, system = side + spectrumBytes;
      const gain = f32x4.div(one, add(mul(A, sub(re(system), mul(B, im(system)))), ink));
      put(kept, mul(gain, add(re(side), mul(scaled, re(kept)))), mul(gain, sub(im(side), mul(scaled, im(kept)))));
    }
  }
  transformColumns();
  for (let y: i32 = 0; y < height; y += 8) {
    rowsBack(y);
    memory.copy(plane + y * width * 4, band, width * 32);
  }
}
