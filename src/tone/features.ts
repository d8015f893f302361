// The tone net's inputs, as models/training/tone_net.py computes them.
import type { Tensor } from "../inference/session.ts";
import { type Colour, luminance } from "./light.ts";

export const NET_SIDE = 32;
const AREA = NET_SIDE ** 2;
const RANKS = [0.2, 1, 4, 12, 30, 50, 70, 88, 96, 99, 99.8].map((percentile) => Math.floor(percentile / 100 * AREA));
/** Added before a logarithm or a division: about one level of 255. */
const FLOOR = 4e-4;

export interface Features {
  inputs: { overview: Tensor; statistics: Tensor };
  /** The 99th percentile of the brightest channel. */
  peak: number;
}

/** The overview comes twice: scaled to its brightest channel, and with each channel scaled to its own white. */
export function featuresOf(lights: Colour[]): Features {
  const planes = Array.from({ length: 5 }, () => new Float32Array(AREA));
  lights.forEach((light, i) => {
    for (let c = 0; c < 3; c++) planes[c][i] = light[c];
    planes[3][i] = luminance(light);
    planes[4][i] = Math.min(light[0], light[1], light[2]);
  });
  const levels = planes.map((plane) => plane.toSorted()).map((sorted) => RANKS.map((rank) => sorted[rank] + FLOOR));
  const whites = levels.slice(0, 3).map((level) => level.at(-2)!), peak = Math.max(...whites), grey = levels[3];
  const statistics = levels.flatMap((level, c) =>
    level.map((value, i) => c === 3 ? 0.5 * Math.log(value) + 1 : (c < 3 ? 1.5 : 1) * Math.log(value / grey[i]))
  );
  const overview = new Float32Array(6 * AREA);
  [peak, peak, peak, ...whites].forEach((white, c) => {
    for (let i = 0; i < AREA; i++) overview[c * AREA + i] = Math.min(3, 3 * Math.sqrt(planes[c % 3][i] / white) - 1.5);
  });
  const inputs = {
    overview: { shape: [1, 6, NET_SIDE, NET_SIDE], data: overview },
    statistics: { shape: [1, statistics.length, 1, 1], data: Float32Array.from(statistics) },
  };
  return { inputs, peak };
}
