// Text is ink on a plain ground, so most of its sharp picture is zero once the ground is taken away. That prior finds
// shakes that edges alone do not (Pan, Hu, Su and Yang, "Deblurring Text Images via L0-Regularized Intensity and
// Gradient Prior", 2014).
import { createPlanes, cropPlanes, type Planes } from "../../image/planes.ts";
import { resample } from "../../operators/resample.ts";
import type { Scene } from "./pyramid.ts";

/** The side of the cells in which the ground is measured. */
const CELL = 96;
/**
 * In a page, the median lies at least this share of the way from the middle of the cells' range to the ground. In
 * linear light most photographs lean toward the dark, so a dark ground takes more evidence.
 */
const LEAST_SKEW = { lightGround: 0.12, darkGround: 0.6 };

/** For each cell, the first, fifth and ninth deciles of its samples. */
function deciles(grey: Planes): Planes[] {
  const [columns, rows] = [grey.width, grey.height].map((side) => Math.max(1, Math.round(side / CELL)));
  const [width, height] = [Math.floor(grey.width / columns), Math.floor(grey.height / rows)];
  const cells = Array.from({ length: columns * rows }, (_, i) => {
    const rect = { x: i % columns * width, y: Math.floor(i / columns) * height, width, height };
    const sorted = cropPlanes(grey, rect).data.filter((_, at) => at % 5 === 0).sort();
    return [0.1, 0.5, 0.9].map((share) => sorted[Math.floor(share * sorted.length)]);
  });
  return [0, 1, 2].map((k) => ({
    ...createPlanes(columns, rows, 1),
    data: Float32Array.from(cells, (cell) => cell[k]),
  }));
}

/** The scene as ink: 0 on the ground and positive on the strokes, in linear light. Undefined if it has no plain ground. */
export function inkOf({ grey, clipped }: Scene): Scene | undefined {
  const light = { ...grey, data: grey.data.map((value) => value * value) };
  const [low, median, high] = deciles(light), sum = ({ data }: Planes): number => data.reduce((a, b) => a + b);
  const skew = (2 * sum(median) - sum(low) - sum(high)) / (sum(high) - sum(low));
  if (!(skew >= LEAST_SKEW.lightGround || -skew >= LEAST_SKEW.darkGround)) return undefined;
  const ground = resample(skew > 0 ? high : low, grey.width, grey.height).data;
  light.data.forEach((value, i) => light.data[i] = Math.sign(skew) * (ground[i] - value));
  return { grey: light, clipped };
}
