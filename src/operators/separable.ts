// The two passes of a separable filter. Planes that lie in a workspace take SIMD kernels, and their results lie there too.
import type { Planes } from "../image/planes.ts";
import { zerosLike } from "../solvers/vector.ts";
import { allocatorOf, kernelsFor } from "../solvers/workspace.ts";

/** For each new sample along an axis, `taps` sources and their weights. `taps` is a multiple of 4. */
export interface Filter {
  taps: number;
  sources: Int32Array;
  weights: Float32Array;
}

/** Zeros beside `model`, with its channels. */
export function planesLike(model: Planes, width: number, height: number): Planes {
  const { channels, data } = model;
  return { width, height, channels, data: zerosLike(data, width * height * channels) as Float32Array };
}

/** The kernels for a pass between these planes, if there are any, with the addresses of a filter and of spare floats. */
function simdPass(to: Planes, from: Planes, { sources, weights }: Filter, spare: number) {
  const floats = allocatorOf(from.data)?.(2 * weights.length + spare);
  const kernels = floats && kernelsFor(floats, to.data, from.data);
  if (!kernels) return undefined;
  const [at, bytes] = [floats.byteOffset, weights.byteLength];
  floats.set(weights);
  new Int32Array(floats.buffer, at + bytes, sources.length).set(sources);
  return { kernels, weights: at, sources: at + bytes, spare: at + 2 * bytes };
}

export function filterRows(picture: Planes, filter: Filter): Planes {
  const { width, height, channels, data } = picture, { taps, sources, weights } = filter;
  const out = planesLike(picture, sources.length / taps, height), to = out.data;
  const simd = simdPass(out, picture, filter, 4 * (width + 3));
  let y = 0;
  for (; simd && y + 4 <= height * channels; y += 4) {
    const [target, source] = [to.byteOffset + 4 * y * out.width, data.byteOffset + 4 * y * width];
    simd.kernels.filterFourRows(target, out.width, source, width, taps, simd.sources, simd.weights, simd.spare);
  }
  for (let row = y * width, at = y * out.width; row < data.length; row += width) {
    for (let t = 0; t < sources.length;) {
      let sum = 0;
      for (const end = t + taps; t < end; t += 2) {
        sum += weights[t] * data[row + sources[t]] + weights[t + 1] * data[row + sources[t + 1]];
      }
      to[at++] = sum;
    }
  }
  return out;
}

/** Adds four weighted rows to one. It is a function of its own so that V8 optimises it after a few rows. */
function addRows(
  to: Float32Array,
  at: number,
  width: number,
  from: Float32Array,
  a: number,
  b: number,
  c: number,
  d: number,
  weights: Float32Array,
): void {
  const p = weights[0], q = weights[1], r = weights[2], s = weights[3];
  for (const end = at + width; at < end; at++) to[at] += p * from[a++] + q * from[b++] + r * from[c++] + s * from[d++];
}

/** Adds the filtered picture to `out`, which starts from zeros unless it is given. */
export function filterColumns(
  picture: Planes,
  filter: Filter,
  out: Planes = planesLike(picture, picture.width, filter.sources.length / filter.taps),
): Planes {
  const { width, height, channels, data } = picture, { taps, sources, weights } = filter;
  const simd = simdPass(out, picture, filter, 0);
  for (let row = 0, to = out.data; row < out.height * channels; row++) {
    const [top, at, first] = [Math.floor(row / out.height) * height, row * width, row % out.height * taps];
    if (simd) {
      const [target, plane] = [to.byteOffset + 4 * at, data.byteOffset + 4 * top * width];
      simd.kernels.addRows(target, plane, width, taps, simd.sources + 4 * first, simd.weights + 4 * first);
      continue;
    }
    for (let t = first; t < first + taps; t += 4) {
      const line = (tap: number): number => (top + sources[t + tap]) * width;
      addRows(to, at, width, data, line(0), line(1), line(2), line(3), weights.subarray(t, t + 4));
    }
  }
  return out;
}
