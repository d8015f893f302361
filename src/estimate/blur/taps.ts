import { type Kernel, normalised } from "../../operators/kernel.ts";

export const POINT: Kernel = { width: 1, height: 1, data: Float32Array.of(1) };

/** Calls `visit` with each tap's index and its offset from the centre. */
export function eachTap({ width, height }: Kernel, visit: (i: number, x: number, y: number) => void): void {
  for (let i = 0, y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) visit(i++, x - (width >> 1), y - (height >> 1));
  }
}

/** The index of an offset on a grid that wraps. */
export function wrapped(x: number, y: number, width: number, height: number): number {
  return (y + height) % height * width + (x + width) % width;
}

export function tap({ width, height, data }: Kernel, x: number, y: number): number {
  const column = x + (width >> 1), row = y + (height >> 1);
  return column < 0 || row < 0 || column >= width || row >= height ? 0 : data[row * width + column];
}

export function centroid(kernel: Kernel): [x: number, y: number] {
  const sum: [number, number] = [0, 0];
  eachTap(kernel, (i, x, y) => {
    sum[0] += x * kernel.data[i];
    sum[1] += y * kernel.data[i];
  });
  return sum;
}

/**
 * The kernel enlarged by `zoom` about its centroid, in an odd frame that holds it with `margin` taps to spare.
 * At zoom 1 it moves by whole taps, since interpolation would blur it.
 */
export function reframed(kernel: Kernel, zoom: number, margin: number, maxReach: number): Kernel {
  const [cx, cy] = centroid(kernel).map((offset) => zoom === 1 ? Math.round(offset) : offset);
  let across = 0, down = 0;
  eachTap(kernel, (i, x, y) => {
    if (kernel.data[i] > 0) [across, down] = [Math.max(across, Math.abs(x - cx)), Math.max(down, Math.abs(y - cy))];
  });
  const [width, height] = [across, down].map((reach) => 2 * Math.min(maxReach, Math.round(reach * zoom + margin)) + 1);
  const frame = { width, height, data: new Float32Array(width * height) };
  eachTap(frame, (i, x, y) => {
    const u = cx + x / zoom, v = cy + y / zoom, left = Math.floor(u), top = Math.floor(v);
    const row = (at: number) => (left + 1 - u) * tap(kernel, left, at) + (u - left) * tap(kernel, left + 1, at);
    frame.data[i] = (top + 1 - v) * row(top) + (v - top) * row(top + 1);
  });
  return frame.data.some((weight) => weight > 0) ? normalised(width, height, frame.data) : POINT;
}

/** Each tap's mean with its neighbours, by binomial weights. */
export function neighbourhood(kernel: Kernel): Float32Array {
  const means = new Float32Array(kernel.data.length);
  eachTap(kernel, (i, x, y) => {
    const row = (at: number) => tap(kernel, x - 1, at) + 2 * tap(kernel, x, at) + tap(kernel, x + 1, at);
    means[i] = (row(y - 1) + 2 * row(y) + row(y + 1)) / 16;
  });
  return means;
}

/** Drops taps under `floor` of the peak, then islands under `share` of the heaviest: a trajectory is connected. */
export function withoutSpecks(kernel: Kernel, share: number, floor: number): Kernel {
  const { width, height, data } = kernel;
  const faint = floor * Math.max(...data);
  const left = data.map((weight) => weight > faint ? weight : 0), kept = new Float32Array(data.length);
  const islands: { taps: number[]; weight: number }[] = [];
  for (let seed = 0; seed < left.length; seed++) {
    if (!left[seed]) continue;
    const taps = [seed];
    left[seed] = 0;
    for (const i of taps) {
      const x = i % width, y = Math.floor(i / width);
      for (let v = Math.max(0, y - 1); v <= Math.min(height - 1, y + 1); v++) {
        for (let u = Math.max(0, x - 1); u <= Math.min(width - 1, x + 1); u++) {
          if (left[v * width + u]) taps.push(v * width + u);
          left[v * width + u] = 0;
        }
      }
    }
    islands.push({ taps, weight: taps.reduce((sum, i) => sum + data[i], 0) });
  }
  const least = share * Math.max(...islands.map(({ weight }) => weight));
  for (const { taps, weight } of islands) if (weight >= least) { for (const i of taps) kept[i] = data[i]; }
  return normalised(width, height, kept);
}

/** The kernel of the same blur in a picture of half the size. */
export function halved(kernel: Kernel): Kernel {
  return reframed({ ...kernel, data: neighbourhood(kernel) }, 1 / 2, 1, Infinity);
}
