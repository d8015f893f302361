import { createRaster, fullScale, type Layout, type Raster, samplesPerPixel } from "../../src/image/raster.ts";
import { diskAssets } from "../../src/platform/disk_assets.ts";
import type { Engine } from "../../src/restore/engine.ts";
import type { Limits } from "../../src/config/limits.ts";
import { createLocalEngine } from "../../src/restore/local_engine.ts";
import { parseOptions } from "../../src/restore/parse_options.ts";
import { restore } from "../../src/restore/restore.ts";
import type { Task } from "../../src/restore/tasks/table.ts";
import type { Hooks } from "../../src/restore/solve_tiles.ts";

export const engineWith = (limits: Partial<Limits>) =>
  createLocalEngine({ assets: diskAssets, backend: "simd", limits });
export const engine = await engineWith({});

export async function run(
  task: Task,
  image: Raster | Uint8Array,
  options = {},
  hooks: Hooks = {},
  on: Engine = engine,
) {
  const restored = await restore(on, { task, image, options: parseOptions(task, options) }, hooks);
  const pixels = restored.image instanceof Uint8Array
    ? (await engine.toolkit.codecs.decode(restored.image, { field: "image", maxPixels: 1e8 })).raster
    : restored.image;
  return { pixels, report: restored.report };
}

/** Uniform in 0..1. */
export function random(seed: number): () => number {
  return () => {
    seed = seed + 0x6d2b79f5 | 0;
    let t = Math.imul(seed ^ seed >>> 15, seed | 1);
    t ^= t + Math.imul(t ^ t >>> 7, t | 61);
    return ((t ^ t >>> 14) >>> 0) / 2 ** 32;
  };
}

/** `value` is on the 0-255 scale at any depth. */
export function paint(layout: Partial<Layout>, value: (x: number, y: number, c: number) => number): Raster {
  const raster = createRaster({ width: 64, height: 64, colours: 1, alpha: false, depth: 8, ...layout });
  const n = samplesPerPixel(raster), unit = fullScale(raster) / 255;
  for (let i = 0; i < raster.data.length; i++) {
    const pixel = Math.floor(i / n);
    raster.data[i] = Math.round(
      unit * Math.min(255, Math.max(0, value(pixel % raster.width, pixel / raster.width | 0, i % n))),
    );
  }
  return raster;
}

export const at = (raster: Raster, x: number, y: number, c = 0) =>
  raster.data[(y * raster.width + x) * samplesPerPixel(raster) + c] * 255 / fullScale(raster);

/** Shading, soft edges and fine stripes, defined at every real position. */
export function scene(x: number, y: number, c = 0): number {
  const edge = Math.tanh(9 * (Math.sin(x / 9 + 1) + Math.cos(y / 11 + x / 31)));
  return 125 + (45 - 12 * c) * edge + 30 * Math.sin(x / 23 + c) * Math.cos(y / 17) + 9 * Math.sin(x / 1.7 + y / 2.3);
}

export function gaussianNoise(seed: number): () => number {
  const next = random(seed);
  return () => Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(2 * Math.PI * next());
}

export function withNoise(raster: Raster, level: number, seed = 1): Raster {
  const noise = gaussianNoise(seed);
  return paint(raster, (x, y, c) => at(raster, x, y, c) + (c < raster.colours ? level * noise() : 0));
}

/** The scene under a horizontal streak of `length` (odd) pixels, as `motion` or a row of ones gives it. */
export function streaked(layout: Partial<Layout>, length: number): Raster {
  const taps = Array.from({ length }, (_, i) => i - (length >> 1));
  return paint(layout, (x, y, c) => taps.reduce((sum, dx) => sum + scene(x + dx, y, c), 0) / length);
}

export function psnr(a: Raster, b: Raster): number {
  let sum = 0;
  for (let i = 0; i < a.data.length; i++) sum += (a.data[i] / fullScale(a) - b.data[i] / fullScale(b)) ** 2;
  return -10 * Math.log10(sum / a.data.length);
}

/** On the 0-255 scale. */
export function largestDifference(a: Raster, b: Raster): number {
  if (a.data.length !== b.data.length) throw new Error(`${a.data.length} samples against ${b.data.length}`);
  let most = 0;
  for (let i = 0; i < a.data.length; i++) {
    most = Math.max(most, Math.abs(a.data[i] / fullScale(a) - b.data[i] / fullScale(b)));
  }
  return 255 * most;
}
