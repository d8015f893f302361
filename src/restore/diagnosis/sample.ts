import type { Crop } from "../../estimate/compression.ts";
import type { Layout, Raster, Rect } from "../../image/raster.ts";
import { fainterThan, isGrey, readPlanes } from "../../image/samples.ts";
import { ALIGNMENT } from "../../image/tiles.ts";
import { measurement } from "./diagnosis.ts";
import { stretch } from "./gain.ts";

/** What the estimators look at. */
export interface Sample {
  windows: Crop[];
  /** For each window: 1 where a pixel is neither a hole nor transparent. Absent when all are. */
  usable?: Uint8Array[];
}

const WHOLE_PIXELS = 1_300_000;
const WINDOW = 384;

/** The whole picture, or up to nine windows spread over a large one. */
function windowsOf({ width, height }: Layout): Rect[] {
  if (width * height <= WHOLE_PIXELS) return [{ x: 0, y: 0, width, height }];
  function starts(side: number): number[] {
    const count = Math.max(1, Math.min(3, Math.floor(side / WINDOW)));
    const start = (i: number): number => Math.max(0, (i + 0.5) * side / count - WINDOW / 2);
    return Array.from({ length: count }, (_, i) => Math.floor(start(i) / ALIGNMENT) * ALIGNMENT);
  }
  const size = { width: Math.min(width, WINDOW), height: Math.min(height, WINDOW) };
  return starts(height).flatMap((y) => starts(width).map((x) => ({ x, y, ...size })));
}

export const sampleOf = measurement(async ({ picture, gain, holes }): Promise<Sample> => {
  const rasters: Raster[] = [], usable: Uint8Array[] = [];
  const rects = windowsOf(picture.layout);
  for (const rect of rects) {
    const raster = await picture.read(rect);
    const [faint, missing] = [fainterThan(raster, 0.05), (await holes?.read(rect))?.data];
    rasters.push(raster);
    if (!holes && !raster.alpha) continue;
    usable.push(new Uint8Array(rect.width * rect.height).map((_, i) => faint?.[i] || missing?.[i] ? 0 : 1));
  }
  const channels = rasters.every(isGrey) ? 1 : 3;
  const windows = rasters.map((raster, i) => ({ ...rects[i], ...readPlanes(raster, 0, channels) }));
  for (const { data } of windows) stretch(data, gain);
  return { windows, ...usable.length && { usable } };
});
