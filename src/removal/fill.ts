import { type Raster, type Rect, samplesPerPixel } from "../image/raster.ts";
import type { RasterSource } from "../image/source.ts";
import { intersection } from "../image/tiles.ts";
import { FILLED } from "./pixel_states.ts";
import { eachRun } from "./runs.ts";

/** New pixels for holes inside one rectangle of the picture. */
export interface Fill {
  rect: Rect;
  /** The row, the first column and the column after the last, in the picture, of each run of new pixels. */
  runs: Int32Array;
  /** Their samples, in that order. */
  samples: Raster["data"];
}

/** The `FILLED` pixels of a raster that lies at `rect`. If they are many, the fill takes over the raster's memory. */
export function fillOf(raster: Raster, states: Uint8Array, rect: Rect): Fill {
  const { data } = raster, [n, runs]: [number, number[]] = [samplesPerPixel(raster), []];
  let length = 0;
  eachRun(states, rect.width, FILLED, (y, left, right) => {
    runs.push(rect.y + y, rect.x + left, rect.x + right);
    data.copyWithin(length, n * (y * rect.width + left), n * (y * rect.width + right));
    length += n * (right - left);
  });
  const samples = 4 * length > data.length ? data.subarray(0, length) : data.slice(0, length);
  return { rect, runs: Int32Array.from(runs), samples };
}

/** Moves a fill back toward the picture's own pixels, so that only `amount` of its change is left. */
export async function weakenFill({ rect, runs, samples }: Fill, picture: RasterSource, amount: number): Promise<void> {
  const { data } = await picture.read(rect), n = samplesPerPixel(picture.layout);
  for (let i = 0, to = 0; i < runs.length; i += 3) {
    const row = (runs[i] - rect.y) * rect.width - rect.x;
    for (let from = n * (row + runs[i + 1]); from < n * (row + runs[i + 2]); from++, to++) {
      samples[to] = Math.round(data[from] + amount * (samples[to] - data[from]));
    }
  }
}

/** Writes the fills into the whole picture, and takes them out of its holes. */
export function writeFills(picture: Raster, holes: Raster, fills: Fill[]): void {
  const n = samplesPerPixel(picture);
  for (const { runs, samples } of fills) {
    for (let i = 0, from = 0; i < runs.length; i += 3) {
      const [to, length] = [runs[i] * picture.width + runs[i + 1], runs[i + 2] - runs[i + 1]];
      picture.data.set(samples.subarray(from, from += n * length), n * to);
      holes.data.fill(0, to, to + length);
    }
  }
}

/** A source in which `change` has altered each filled run. It is given the run's first pixel in the fill and the part. */
function withRuns(
  { layout, read }: RasterSource,
  fills: Fill[],
  change: (part: Raster, to: number, length: number, fill: Fill, from: number) => void,
): RasterSource {
  return {
    layout,
    async read(rect) {
      const part = await read(rect);
      for (const fill of fills) {
        const { runs } = fill, { x, y, width, height } = intersection(fill.rect, rect);
        if (width <= 0 || height <= 0) continue;
        for (let i = 0, from = 0; i < runs.length && runs[i] < y + height; from += runs[i + 2] - runs[i + 1], i += 3) {
          const left = Math.max(x, runs[i + 1]), length = Math.min(x + width, runs[i + 2]) - left;
          if (runs[i] < y || length <= 0) continue;
          change(part, (runs[i] - rect.y) * rect.width + left - rect.x, length, fill, from + left - runs[i + 1]);
        }
      }
      return part;
    },
  };
}

export function pictureWithFills(picture: RasterSource, fills: Fill[]): RasterSource {
  const n = samplesPerPixel(picture.layout);
  return withRuns(picture, fills, ({ data }, to, length, { samples }, from) => {
    data.set(samples.subarray(n * from, n * (from + length)), n * to);
  });
}

/** The holes that are left to the solver. */
export function holesAfterFills(holes: RasterSource, fills: Fill[]): RasterSource {
  return withRuns(holes, fills, ({ data }, to, length) => void data.fill(0, to, to + length));
}
