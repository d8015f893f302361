// @ts-nocheck: AssemblyScript, which its own compiler checks
// u ← weight·other + (1 − weight)·Tu in place, for the primal-dual step with total variation and a mask. One sweep down
// the picture does it: a row's dual needs only 2d − x and x − d of that row and the next, which wait in `rows`.
import { add, mul, sub } from "../lanes.ts";
import { total } from "./pointwise.ts";

let u: i32, other: i32, b: i32, seen: i32, width: i32, height: i32;
let tau: f32, s: f32, share: f32, beta: f32, weight: f32;

/** `share` is the data prox's: d = w + share·seen·(b − w). */
export function setSweep(b_: i32, seen_: i32, w: i32, h: i32, tau_: f32, s_: f32, share_: f32, beta_: f32): void {
  b = b_, seen = seen_, width = w, height = h, tau = tau_, s = s_, share = share_, beta = beta_;
}

/** All ones in the lanes whose column is under `limit`, when the first is `bytes` into its row. @inline */
function before(bytes: i32, limit: i32): v128 {
  return i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(limit - bytes / 4));
}

/** Mixes a part of Tu into u. At a row's edge, only in the lanes of `inside`. @inline */
function mix(at: i32, offset: i32, old: v128, next: v128, W: v128, edge: bool, inside: v128): void {
  const mixed = add(next, mul(W, sub(v128.load(at + offset), next)));
  v128.store(at, edge ? v128.bitselect(mixed, old, inside) : mixed);
}

/** One row of one channel: updates x, and leaves 2d − x and x − d at `kept`. Returns ‖x − d‖². */
function primalRow(x: i32, size: i32, row: i32, kept: i32, pitch: i32): f64 {
  const line = width * 4, offset = other - u, toData = b - u, mask = seen + row * line, down = 2 * size;
  const T = f32x4.splat(tau), S = f32x4.splat(share), W = f32x4.splat(weight), up = row ? down - line : down;
  const above = i32x4.splat(row ? -1 : 0), below = i32x4.splat(row < height - 1 ? -1 : 0);
  let sum = f32x4.splat(0);
  for (let i: i32 = 0; i < line; i += 16) {
    const at = x + i, edge = i == 0 || i + 16 >= line, old = v128.load(at);
    let left = v128.load(at + size - 4), right = v128.load(at + size);
    if (edge) left = v128.andnot(left, before(i, 1)), right = v128.and(right, before(i, width - 1));
    const vertical = sub(v128.and(above, v128.load(at + up)), v128.and(below, v128.load(at + down)));
    const w = sub(old, mul(T, add(sub(left, right), vertical)));
    const d = add(w, mul(mul(S, v128.load(mask + i)), sub(v128.load(at + toData), w)));
    let change = sub(old, d);
    if (edge) {
      change = v128.and(change, before(i, width));
      mix(at, offset, old, d, W, true, before(i, width));
    } else mix(at, offset, old, d, W, false, W);
    v128.store(kept + i, sub(d, change));
    v128.store(kept + pitch + i, change);
    sum = add(sum, mul(change, change));
  }
  // The difference past the last column is zero.
  store<f32>(kept + line, load<f32>(kept + line - 4));
  store<f32>(kept + pitch + line, load<f32>(kept + pitch + line - 4));
  return total(sum);
}

/** y + s∇(2d − x) along one axis, toward `next`. @inline */
function stepped(y: i32, here: i32, next: i32, S: v128): v128 {
  return add(v128.load(y), mul(S, sub(v128.load(next), v128.load(here))));
}

/** Updates four samples of the dual along one axis, and returns their part of ‖y − p‖²/s − 2⟨∇(x − d), y − p⟩. @inline */
function dualStep(
  y: i32,
  p: v128,
  here: i32,
  next: i32,
  offset: i32,
  W: v128,
  I: v128,
  edge: bool,
  inside: v128,
): v128 {
  const old = v128.load(y), change = sub(old, p), slope = sub(v128.load(next), v128.load(here));
  mix(y, offset, old, p, W, edge, inside);
  const part = mul(change, sub(mul(change, I), add(slope, slope)));
  return edge ? v128.and(part, inside) : part;
}

/** Columns `from` to `to`, in bytes, of one row of the dual. Its across part is at `y`. @inline */
function dualSpan(y: i32, kept: i32, next: i32, pitch: i32, channels: i32, from: i32, to: i32, edge: bool): f64 {
  const area = width * height * 4, size = area * channels, offset = other - u, further = next - kept;
  const S = f32x4.splat(s), I = f32x4.splat(1 / s), B = f32x4.splat(beta), W = f32x4.splat(weight);
  let sum = f32x4.splat(0);
  for (let i = from; i < to; i += 16) {
    const first = kept + i, across = stepped(y + i, first, first + 4, S);
    const down = stepped(y + size + i, first, first + further, S), inside = edge ? before(i, width) : W;
    let length = add(mul(across, across), mul(down, down));
    for (let c: i32 = 1; c < channels; c++) {
      const at = y + c * area + i, here = first + 2 * c * pitch;
      const h = stepped(at, here, here + 4, S), v = stepped(at + size, here, here + further, S);
      length = add(length, add(mul(h, h), mul(v, v)));
    }
    const shrink = f32x4.div(B, f32x4.pmax(B, f32x4.sqrt(length)));
    for (let c: i32 = 0; c < channels; c++) {
      const at = y + c * area + i, here = first + 2 * c * pitch, change = here + pitch;
      const h = channels == 1 ? across : stepped(at, here, here + 4, S);
      const v = channels == 1 ? down : stepped(at + size, here, here + further, S);
      const part = dualStep(at, mul(shrink, h), change, change + 4, offset, W, I, edge, inside);
      sum = add(
        sum,
        add(part, dualStep(at + size, mul(shrink, v), change, change + further, offset, W, I, edge, inside)),
      );
    }
  }
  return total(sum);
}

function dualRow(y: i32, kept: i32, next: i32, pitch: i32, channels: i32): f64 {
  const whole = (width & ~3) * 4, tail = dualSpan(y, kept, next, pitch, channels, whole, width * 4, true);
  if (channels == 1) return tail + dualSpan(y, kept, next, pitch, 1, 0, whole, false);
  return tail + dualSpan(y, kept, next, pitch, channels, 0, whole, false);
}

/** Returns ‖u − Tu‖²_M. `rows` is room for 4·channels·(width + 8) floats. */
export function sweep(state: i32, other_: i32, weight_: f32, channels: i32, rows: i32): f64 {
  u = state, other = other_, weight = weight_;
  const line = width * 4, area = line * height, size = area * channels, pitch = line + 32;
  let sum: f64 = 0;
  for (let row: i32 = 0; row <= height; row++) {
    const kept = rows + (row & 1) * 2 * channels * pitch, earlier = rows + (~row & 1) * 2 * channels * pitch;
    for (let c: i32 = 0; c < channels && row < height; c++) {
      sum += primalRow(u + c * area + row * line, size, row, kept + 2 * c * pitch, pitch) / tau;
    }
    if (row) sum += dualRow(u + size + (row - 1) * line, earlier, row < height ? kept : earlier, pitch, channels);
  }
  return sum;
}
