// @ts-nocheck: AssemblyScript, which its own compiler checks
// Total variation's operators, as src/operators/gradient.ts and src/priors/total_variation.ts define them.
import { add, mul, sub } from "../lanes.ts";

export function gradient(out: i32, x: i32, width: i32, height: i32, channels: i32): void {
  const line = width * 4, downs = out + line * height * channels;
  for (let row: i32 = 0; row < height * channels; row++) {
    const down = row % height < height - 1 ? line : 0, end = (row + 1) * line;
    let i = row * line;
    for (; i + 16 <= end; i += 16) {
      const here = v128.load(x + i);
      v128.store(out + i, sub(v128.load(x + i, 4), here));
      v128.store(downs + i, sub(v128.load(x + i + down), here));
    }
    for (; i < end; i += 4) {
      store<f32>(out + i, load<f32>(x + i, 4) - load<f32>(x + i));
      store<f32>(downs + i, load<f32>(x + i + down) - load<f32>(x + i));
    }
    store<f32>(out + end - 4, 0);
  }
}

export function gradientAdjoint(out: i32, y: i32, width: i32, height: i32, channels: i32): void {
  const line = width * 4, downs = y + line * height * channels;
  for (let row: i32 = 0; row < height * channels; row++) {
    const above: f32 = row % height > 0 ? 1 : 0, below: f32 = (row + 1) % height > 0 ? 1 : 0;
    const up = above ? downs - line : downs, A = f32x4.splat(above), B = f32x4.splat(below);
    const first = row * line, last = first + line - 4;
    for (let i = first; i <= last;) {
      if (i > first) {
        for (; i + 16 <= last; i += 16) {
          const across = sub(v128.load(y + i - 4), v128.load(y + i));
          v128.store(out + i, add(across, sub(mul(A, v128.load(up + i)), mul(B, v128.load(downs + i)))));
        }
      }
      const across = (i > first ? load<f32>(y + i - 4) : 0) - (i < last ? load<f32>(y + i) : 0);
      store<f32>(out + i, across + (above * load<f32>(up + i) - below * load<f32>(downs + i)));
      i += 4;
    }
  }
}

/** At each of `area` pixels, shrinks the values of all `planes` together to a length of at most beta. */
export function project(out: i32, v: i32, area: i32, planes: i32, beta: f32): void {
  const step = area * 4, end = step * planes, whole = (area & ~3) * 4, B = f32x4.splat(beta);
  for (let i: i32 = 0; i < whole; i += 16) {
    let sum = f32x4.splat(0);
    for (let at = i; at < end; at += step) sum = add(sum, mul(v128.load(v + at), v128.load(v + at)));
    const shrink = f32x4.div(B, f32x4.pmax(B, f32x4.sqrt(sum)));
    for (let at = i; at < end; at += step) v128.store(out + at, mul(shrink, v128.load(v + at)));
  }
  for (let i = whole; i < step; i += 4) {
    let sum: f32 = 0;
    for (let at = i; at < end; at += step) sum += load<f32>(v + at) * load<f32>(v + at);
    const shrink = beta / max(beta, sqrt(sum));
    for (let at = i; at < end; at += step) store<f32>(out + at, shrink * load<f32>(v + at));
  }
}
