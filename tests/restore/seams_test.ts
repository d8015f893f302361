import assert from "node:assert/strict";
import { createRaster, crop, type Raster } from "../../src/image/raster.ts";
import { TileJoiner } from "../../src/image/tile_joiner.ts";
import { tilesOf } from "../../src/image/tiles.ts";
import { solveTiles } from "../../src/restore/solve_tiles.ts";
import { isLarge } from "../../src/restore/geometry.ts";
import { engine, gaussianNoise, paint, psnr } from "./support.ts";

Deno.test("tiles fade into each other across and down, even where the last is a sliver", () => {
  const cut = { width: 34, height: 32, step: { x: 16, y: 16 }, overlap: 8, wraps: false, blend: 4 };
  const areas = tilesOf(cut).map(({ core }) => core), joiner = new TileJoiner(areas);
  const bands = areas.flatMap((area) => joiner.add(paint(area, () => (area.x ? 80 : 0) + (area.y ? 160 : 0))) ?? []);
  const ramp = (at: number): number => Math.max(0, Math.min(1, (at - 11.5) / 8));
  const wanted = paint(cut, (x, y) => 80 * ramp(x) + 160 * ramp(y));
  assert.deepEqual(bands.flatMap(({ data }) => [...data]), [...wanted.data]);
  const result = createRaster(wanted), inPlace = new TileJoiner(areas, result);
  for (const area of areas) inPlace.add(paint(area, () => (area.x ? 80 : 0) + (area.y ? 160 : 0)));
  assert.deepEqual(result.data, wanted.data);
});

/** The mean size of the step from each column to the next. */
function columnSteps({ width, height, data }: Raster): number[] {
  const steps = Array<number>(width).fill(0);
  for (let i = 0; i < data.length; i++) if (i % width) steps[i % width] += Math.abs(data[i] - data[i - 1]) / height;
  return steps;
}

Deno.test("a large picture's narrow overlaps leave no seam, and lose no quality there", async () => {
  const [width, height] = [1728, 872], ramp = createRaster({ width, height, colours: 1, alpha: false, depth: 8 });
  assert.ok(isLarge({ width, height }));
  for (let i = 0; i < ramp.data.length; i++) ramp.data[i] = 60.5 + 0.06 * (i % width) + 0.04 * i / width;
  const grain = Float32Array.from({ length: 200_003 }, gaussianNoise(1));
  const noisy = (value: number, i: number): number => Math.max(0, Math.min(255, value + 25 * grain[i % grain.length]));
  const prepared = await engine.prepare({
    task: "denoise",
    image: { ...ramp, data: ramp.data.map(noisy) },
    options: { noise: 25 },
  });
  // The plan is the large picture's, and only its top rows are solved.
  const top = { x: 0, y: 0, width, height: 128 }, tiling = { ...prepared.plan.tiling, height: top.height };
  const pixels = crop((await solveTiles(engine, { ...prepared, plan: { ...prepared.plan, tiling } }, {})).pixels, top);

  const mean = (values: number[]): number => values.reduce((a, b) => a + b) / values.length;
  const steps = columnSteps(pixels), fromSeam = (x: number): number => (x + 8) % tiling.step.x - 8;
  // The nets work at strides up to 8, so a column is compared with those of its phase.
  for (let offset = -4; offset <= 4; offset++) {
    const atSeams = mean(steps.filter((_, x) => x > 8 && x < width - 8 && fromSeam(x) === offset));
    const usual = mean(steps.filter((_, x) => x > 8 && (x - offset) % 8 === 0));
    assert.ok(atSeams < 1.5 * usual, `a step of ${atSeams} at ${offset} from the seams, against ${usual}`);
  }
  const truth = crop(ramp, top), quality = psnr(pixels, truth);
  const nearSeams = ({ data }: Raster): Raster => ({
    ...truth,
    data: data.filter((_, i) => i % width > 8 && fromSeam(i % width) < 8),
  });
  assert.ok(quality > 42, `${quality} dB`);
  assert.ok(psnr(nearSeams(pixels), nearSeams(truth)) > quality - 1);
});
