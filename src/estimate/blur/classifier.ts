// A small trained net reads how blurred a picture is. models/blur_classifier.md describes it.
import { cropPlanes, type Planes } from "../../image/planes.ts";
import { lumaOf } from "../../image/samples.ts";
import { tilesOf, tiling } from "../../image/tiles.ts";
import type { Session } from "../../inference/session.ts";

export const BLUR_CLASSIFIER = "blur_classifier.onnx";

export interface BlurReading {
  /** Near 0 for a sharp picture, and over 1 for a plainly blurred one. The picture's sharpest parts decide it. */
  width: number;
  /** The number of cells that the reading rests on. */
  cells: number;
}

/** The net gives four numbers for each cell of this side: two readings, and the log of a weight for each. */
const CELL = 8;
/** The first reading is log(1 + width / UNIT). */
const UNIT = 0.6;
const LARGEST_CROP = 512;

function weightedMean(values: number[], logWeights: number[]): number {
  const top = logWeights.reduce((most, value) => Math.max(most, value), -Infinity);
  const weights = logWeights.map((value) => Math.exp(value - top));
  return weights.reduce((sum, weight, i) => sum + weight * values[i], 0) /
    weights.reduce((sum, weight) => sum + weight);
}

/** A picture under 24 pixels a side reads as sharp. */
export async function classifyBlur(windows: Planes[], session: Session): Promise<BlurReading> {
  const cells: number[][] = [[], [], [], []];
  for (const luma of windows.map(lumaOf)) {
    for (const { core } of tilesOf(tiling(luma.width, luma.height, LARGEST_CROP, 0, false))) {
      const [columns, rows] = [Math.floor(core.width / CELL), Math.floor(core.height / CELL)];
      if (Math.min(columns, rows) < 3) continue;
      const { width, height, data } = cropPlanes(luma, { ...core, width: columns * CELL, height: rows * CELL });
      const output = { shape: [1, 4, rows, columns], data: new Float32Array(4 * rows * columns) };
      await session.run({ luma: { shape: [1, 1, height, width], data: data.map((value) => value - 0.5) } }, {
        cells: output,
      });
      // The cells at the edge see zeros beyond it, and do not count.
      for (let y = 1; y < rows - 1; y++) {
        cells.forEach((list, c) =>
          list.push(...output.data.subarray((c * rows + y) * columns + 1, (c * rows + y + 1) * columns - 1))
        );
      }
    }
  }
  if (cells[0].length === 0) return { width: 0, cells: 0 };
  const width = Math.max(0, UNIT * Math.expm1(weightedMean(cells[0], cells[2])));
  return { width, cells: cells[0].length };
}

/** Under this reading, a soft picture cannot be told from a sharp picture of soft things. */
const LEAST_READING = 0.35;
/** The most softness that the upscalers were trained on. */
const MOST_SOFTNESS = 1.7;

/**
 * The standard deviation, in pixels, of the Gaussian blur to undo. The line is fitted to softened pictures that were
 * set aside from training. Undoing too much leaves halos, so a small picture, which shows few edges, gets less.
 */
export function softnessOf({ width, cells }: BlurReading): number {
  return width < LEAST_READING ? 0 : Math.min(MOST_SOFTNESS, (0.5 + 0.42 * width) * cells / (cells + 100));
}
