// The figures of bench/speed.py that need the inside of the process, as JSON. Everything runs on one thread.
// Usage: deno run -A bench/speed_inside.ts BLURRED.png NOISY.png TV_WEIGHT TV_OBJECTIVE...
import { readFile } from "node:fs/promises";
import process from "node:process";
import type { Raster } from "../src/image/raster.ts";
import { diskAssets } from "../src/platform/disk_assets.ts";
import { createLocalEngine } from "../src/restore/local_engine.ts";
import { parseOptions } from "../src/restore/parse_options.ts";
import { restore } from "../src/restore/restore.ts";
import { measureCeiling, measureDenoiser, scheduledModels } from "./denoiser.ts";

const engine = await createLocalEngine({ assets: diskAssets, backend: "simd" });

/** The share of a warm deblur, from file to file, that is spent outside the denoiser. */
async function shareOutside(image: Uint8Array): Promise<number> {
  const fast = engine.toolkit.catalogue.models.get("fast")!;
  const { session } = await fast.open(3, fast.manifest.schedules?.deblur.file), run = session.run.bind(session);
  let inside = 0, share = NaN;
  session.run = async (inputs, outputs) => {
    const began = performance.now();
    await run(inputs, outputs);
    inside += performance.now() - began;
  };
  for (let round = 0; round < 2; round++, inside = 0) {
    const options = parseOptions("deblur", { kernel: "gaussian:1.6" });
    const { report } = await restore(engine, { task: "deblur", image, options });
    share = 1 - inside / report.milliseconds;
  }
  return share;
}

function objective({ width, height, data: x }: Raster, { data: b }: Raster, weight: number): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) {
    const [across, down] = [(i + 1) % width ? x[i + 1] - x[i] : 0, i < width * (height - 1) ? x[i + width] - x[i] : 0];
    sum += ((x[i] - b[i]) / 65535) ** 2 / 2 + weight * Math.hypot(across, down) / 65535;
  }
  return sum;
}

/** The fewest steps whose result is as good as `target`, and the least time for them, from pixels to pixels. */
async function timeToObjective(image: Raster, beta: number, target: number): Promise<{ steps: number; ms: number }> {
  async function denoise(iterations: number): Promise<{ result: Raster; ms: number }> {
    const options = parseOptions("denoise", { solver: "ppp", noise: 25, lambda: 1, beta, tolerance: 0, iterations });
    const began = performance.now(), { image: result } = await restore(engine, { task: "denoise", image, options });
    return { result: result as Raster, ms: performance.now() - began };
  }
  let [steps, ms] = [1, Infinity];
  while (objective((await denoise(steps)).result, image, beta) > target) {
    if (++steps > 200) throw new Error(`200 steps do not reach an objective of ${target}`);
  }
  for (let round = 0; round < 30; round++) ms = Math.min(ms, (await denoise(steps)).ms);
  return { steps, ms };
}

const [blurred, noisy, weight, ...targets] = process.argv.slice(2);
const { raster } = await engine.toolkit.codecs.decode(await readFile(noisy), { field: "image", maxPixels: 1e6 });
// At 16 bits, rounding the result does not move its objective.
const deep: Raster = { ...raster, depth: 16, data: Uint16Array.from(raster.data, (value) => 257 * value) };
const [variation, denoisers] = [[] as object[], [] as object[]];
for (const target of targets) variation.push(await timeToObjective(deep, Number(weight), Number(target)));
const outside = await shareOutside(await readFile(blurred));
for (const model of await scheduledModels()) denoisers.push(await measureDenoiser(model));
console.log(JSON.stringify({ variation, outside, denoisers, ceiling: await measureCeiling() }));
