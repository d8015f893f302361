import * as fc from "fast-check";
import assert from "node:assert/strict";
import { crop } from "../../src/image/raster.ts";
import { tilesOf, tiling } from "../../src/image/tiles.ts";
import { at, engineWith, largestDifference, paint, psnr, random, run, scene, streaked, withNoise } from "./support.ts";

const small = await engineWith({ maxTile: 128 });
const size = { width: 200, height: 168 };
const truth = paint(size, scene);

Deno.test("cores cover the picture once, and windows keep to their size", () => {
  const side = fc.integer({ min: 1, max: 700 });
  fc.assert(
    fc.property(side, side, fc.integer({ min: 96, max: 450 }), fc.boolean(), (width, height, most, periodic) => {
      const covered = new Uint8Array(width * height);
      for (const { core, window } of tilesOf(tiling(width, height, most, 32, periodic))) {
        assert.ok(Math.max(window.width, window.height) <= most && window.x % 8 === 0 && window.y % 8 === 0);
        for (let y = core.y; y < core.y + core.height; y++) {
          for (let x = 0; x < core.width; x++) covered[y * width + core.x + x]++;
        }
      }
      assert.ok(covered.every((count) => count === 1));
    }),
    { seed: 1, numRuns: 60 },
  );
});

const next = random(4), mask = paint(size, () => next() < 0.5 ? 255 : 0);
// The scene, folded so that it meets itself at the edges.
const folded = (x, y) => scene(50 * Math.cos(Math.PI * x / 100), 42 * Math.sin(Math.PI * y / 84));
const wrapped = paint(size, (x, y) => (folded(x - 1, y) + 3 * folded(x, y) + folded(x + 1, y)) / 5);
const halved = paint({ width: 100, height: 84 }, (x, y) => scene(2 * x + 0.5, 2 * y + 0.5));
const kernel = "1 1 1 1 1 1 1";
for (
  const [name, task, image, options] of [
    ["denoise", "denoise", withNoise(truth, 25), {}],
    ["open deblur", "deblur", withNoise(streaked(size, 7), 2), { kernel }],
    ["periodic deblur", "deblur", withNoise(wrapped, 2), { kernel: "1 3 1", boundary: "periodic" }],
    ["inpaint", "inpaint", withNoise(truth, 2), { mask }],
    ["upscale", "upscale", withNoise(halved, 2), {}],
    ["total variation", "denoise", withNoise(truth, 25), { prior: "tv" }],
  ] as const
) {
  Deno.test(`a tiled ${name} matches the untiled one`, async () => {
    const [whole, tiled] = [await run(task, image, options), await run(task, image, options, {}, small)];
    assert.ok(whole.report.tiles === 1 && tiled.report.tiles >= 4);
    assert.equal(tiled.report.noise.value, whole.report.noise.value);
    const original = name === "periodic deblur" ? paint(size, folded) : truth;
    const loss = psnr(whole.pixels, original) - psnr(tiled.pixels, original);
    assert.ok(loss < 0.05, `tiles lose ${loss} dB`);
    // On the frame's own edge an open border leaves the scene in doubt, tiled or not.
    const inner = { x: 4, y: 4, width: size.width - 8, height: size.height - 8 };
    const seam = largestDifference(crop(whole.pixels, inner), crop(tiled.pixels, inner));
    assert.ok(seam < 6, `a pixel differs by ${seam}`);
  });
}

Deno.test("an oblong picture of a tile's area stays whole", async () => {
  const tiles = async (width, height) =>
    (await run("denoise", paint({ width, height }, scene), { noise: 5 }, {}, small)).report.tiles;
  assert.deepEqual([await tiles(160, 100), await tiles(160, 104), await tiles(168, 40)], [1, 2, 2]);
});

Deno.test("progress counts tiles, never falls, and ends at 1", async () => {
  const events = [];
  const { report } = await run("denoise", truth, { noise: 5 }, { onProgress: (event) => events.push(event) }, small);
  events.forEach((event, i) => assert.ok(event.fraction > (events[i - 1]?.fraction ?? 0)));
  assert.deepEqual([...new Set(events.map((event) => event.tilesDone))], [...Array(report.tiles + 1).keys()]);
  assert.equal(events.at(-1).fraction, 1);
});

Deno.test("an abort stops the tiles that remain", async () => {
  const controller = new AbortController();
  let events = 0;
  const onProgress = () => (events++, controller.abort(new Error("enough")));
  await assert.rejects(run("denoise", truth, { noise: 5 }, { signal: controller.signal, onProgress }, small), /enough/);
  assert.equal(events, 1);
});

Deno.test("past the deadline a solver returns what it has, and says so", async () => {
  const { report } = await run("denoise", withNoise(truth, 20), { prior: "tv", tolerance: 0 }, { deadline: 1 });
  assert.deepEqual([report.stop, report.iterations], ["time", 1]);
  assert.match(report.warnings.join(), /Time ran out/);
});

Deno.test("a hole larger than a tile is filled smoothly from its surroundings", async () => {
  const large = { width: 320, height: 320, colours: 3 },
    inside = (x, y) => Math.max(Math.abs(x - 160), Math.abs(y - 160)) < 110;
  const image = paint(large, (x, y, c) => inside(x, y) ? 0 : 60 + x / 4 + 30 * c);
  const { pixels } = await run(
    "inpaint",
    image,
    { mask: paint({ ...large, colours: 1 }, (x, y) => 255 * +inside(x, y)) },
    {},
    small,
  );
  for (let x = 1; x < 320; x++) {
    assert.ok(Math.abs(at(pixels, x, 160, 1) - at(pixels, x - 1, 160, 1)) <= 5, `a step at ${x}`);
    assert.ok(Math.abs(at(pixels, x, 160, 1) - 90 - x / 4) < 20);
  }
});
