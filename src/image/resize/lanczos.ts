// The weights of Lanczos resampling with three lobes (Duchon, "Lanczos Filtering in One and Two Dimensions", 1979), with
// pixel centres aligned. The filter widens as the picture shrinks, and is cut off and scaled to sum 1 at its edges.

const LOBES = 3;

/** How each sample of a result's row or column is made of the input's. */
export interface Filter {
  /** For each sample of the result: the first that it reads, and one more than the last. */
  first: Int32Array;
  end: Int32Array;
  /** For each sample of the result, `taps` weights from `first` on. `taps` is a multiple of 4. */
  weights: Float32Array;
  taps: number;
}

function lanczos(t: number): number {
  const x = Math.PI * t;
  return x === 0 ? 1 : LOBES * Math.sin(x) * Math.sin(x / LOBES) / (x * x);
}

/** The filter for `count` samples that cover `length` of the input's `size`, from `start`. Neither need be whole. */
export function lanczosFilter(size: number, start: number, length: number, count: number): Filter {
  const step = length / count, stretch = Math.max(1, step), reach = LOBES * stretch;
  const taps = 4 * Math.ceil(Math.min(size, Math.ceil(2 * reach)) / 4);
  const [first, end, weights] = [new Int32Array(count), new Int32Array(count), new Float32Array(count * taps)];
  for (let i = 0; i < count; i++) {
    const centre = start + (i + 0.5) * step - 0.5, row = weights.subarray(i * taps, (i + 1) * taps);
    first[i] = Math.max(0, Math.floor(centre - reach) + 1);
    end[i] = Math.min(size, Math.ceil(centre + reach), first[i] + taps);
    let sum = 0;
    for (let at = first[i]; at < end[i]; at++) sum += row[at - first[i]] = lanczos((at - centre) / stretch);
    for (let t = 0; t < taps; t++) row[t] /= sum;
  }
  return { first, end, weights, taps };
}
