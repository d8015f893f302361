// @ts-nocheck: AssemblyScript, which its own compiler checks
// Compares a window with shifted copies of itself. A pixel is three colour bytes, and then 255 if it is known, or 0.

/** The probes that are read between two looks at the error so far. */
const BATCH: i32 = 4;

let probes: i32, count: i32, known: i32, fewestPairs: f32;

/**
 * The window is a list of probes, each the address of four pixels, of which so many are `known` in all. Their order is
 * scattered, so that the first few speak for all. A shift must pair the share `fewestPairs` of the known pixels.
 */
export function setWindow(probes_: i32, count_: i32, known_: i32, fewestPairs_: f32): void {
  probes = probes_, count = count_, known = known_, fewestPairs = fewestPairs_;
}

/** @inline */
function total(sums: v128): i32 {
  const pairs = i32x4.add(sums, i32x4.shuffle(sums, sums, 2, 3, 0, 1));
  return i32x4.extract_lane(pairs, 0) + i32x4.extract_lane(pairs, 1);
}

/**
 * The mean squared distance between the window's known pixels and the known ones `shift` pixels on. It is infinite as
 * soon as the first probes show that there are too few such pairs, or that it is far above `most`.
 */
export function shiftError(shift: i32, most: f32): f32 {
  const expected = fewestPairs * f32(known) / f32(count);
  let sum: f32 = 0, pairs: f32 = 0;
  for (let i: i32 = 0; i < count;) {
    let sums = i32x4.splat(0), paired = sums;
    for (const end = min(count, i + BATCH); i < end; i++) {
      const at = load<i32>(probes + 4 * i), a = v128.load(at), b = v128.load(at + 4 * shift);
      const both = i32x4.shr_s(v128.and(a, b), 31);
      const apart = v128.and(v128.or(i8x16.sub_sat_u(a, b), i8x16.sub_sat_u(b, a)), both);
      const low = i16x8.extend_low_i8x16_u(apart), high = i16x8.extend_high_i8x16_u(apart);
      sums = i32x4.add(sums, i32x4.add(i32x4.dot_i16x8_s(low, low), i32x4.dot_i16x8_s(high, high)));
      paired = i32x4.sub(paired, both);
    }
    sum += f32(total(sums));
    pairs += f32(total(paired));
    if (sum > most * (1.5 * pairs + 64) || pairs < 0.5 * expected * f32(i - 8)) return f32.POSITIVE_INFINITY;
  }
  return pairs < expected * f32(count) ? f32.POSITIVE_INFINITY : sum / pairs;
}

/** Lists (across, down, error), as floats, for each shift within `reach` whose error is at most `most`. */
export function matchingShifts(out: i32, stride: i32, reach: i32, most: f32): i32 {
  let found: i32 = 0;
  for (let down = -reach; down <= reach; down++) {
    for (let across = -reach; across <= reach; across++) {
      const error = shiftError(down * stride + across, most);
      if (error > most) continue;
      store<f32>(out + 12 * found, f32(across));
      store<f32>(out + 12 * found, f32(down), 4);
      store<f32>(out + 12 * found++, error, 8);
    }
  }
  return found;
}
