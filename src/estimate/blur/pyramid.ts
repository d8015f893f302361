import { createPlanes, type Planes } from "../../image/planes.ts";
import { cubic } from "../../operators/cubic.ts";
import { dot } from "../../solvers/vector.ts";

/** A grey picture, and a plane that is 1 where clipping has broken the model of blur. */
export interface Scene {
  grey: Planes;
  clipped: Planes;
}

/** A scene in the corner of a larger grid. The rest of the grid is unobserved: the open border. */
export interface Level {
  width: number;
  height: number;
  /** The scene's own size. */
  columns: number;
  rows: number;
  pixels: Float32Array;
  observed: Uint8Array;
  /** The mean of |∇y|² where it is observed. */
  energy: number;
}

/** Reduces the rows, antialiased, and transposes; twice makes a reduction. */
function reduceRows({ width, height, data }: Planes, scale: number): Planes {
  const out = createPlanes(height, Math.floor(width * scale), 1);
  for (let x = 0; x < out.height; x++) {
    const centre = (x + 0.5) / scale - 0.5;
    const first = Math.max(0, Math.ceil(centre - 2 / scale)),
      last = Math.min(width - 1, Math.floor(centre + 2 / scale));
    const taps = Float64Array.from({ length: last - first + 1 }, (_, i) => cubic((first + i - centre) * scale));
    const total = taps.reduce((a, b) => a + b);
    for (let y = 0; y < height; y++) {
      let sum = 0;
      for (let i = 0; i < taps.length; i++) sum += taps[i] * data[y * width + first + i];
      out.data[x * height + y] = sum / total;
    }
  }
  return out;
}

export function reduced(scene: Scene, scale: number): Scene {
  if (scale === 1) return scene;
  const reduce = (plane: Planes) => reduceRows(reduceRows(plane, scale), scale), grey = reduce(scene.grey);
  const isClipped = dot(scene.clipped.data, scene.clipped.data) > 0;
  return { grey, clipped: isClipped ? reduce(scene.clipped) : createPlanes(grey.width, grey.height, 1) };
}

export function levelOf({ grey, clipped }: Scene, width: number, height: number): Level {
  const pixels = new Float32Array(width * height), observed = new Uint8Array(width * height);
  const { data, width: columns, height: rows } = grey;
  let count = 0, sum = 0;
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < columns; x++) {
      const from = y * columns + x, to = y * width + x;
      pixels[to] = data[from];
      if (clipped.data[from] > 0.3) continue;
      observed[to] = 1;
      count++;
      if (x && y) sum += (data[from] - data[from - 1]) ** 2 + (data[from] - data[from - columns]) ** 2;
    }
  }
  // The margin starts as a ramp from each edge to the opposite one.
  const ramp = (first: number, step: number, filled: number, length: number) => {
    const last = pixels[first + (filled - 1) * step], slope = (pixels[first] - last) / (length - filled + 1);
    for (let i = filled; i < length; i++) pixels[first + i * step] = last + slope * (i - filled + 1);
  };
  for (let y = 0; y < rows; y++) ramp(y * width, 1, columns, width);
  for (let x = 0; x < width; x++) ramp(x, width, rows, height);
  return { width, height, columns, rows, pixels, observed, energy: sum / Math.max(1, count) };
}
