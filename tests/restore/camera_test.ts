import assert from "node:assert/strict";
import { cellFeatures } from "../../src/estimate/cells.ts";
import { cropPlanes } from "../../src/image/planes.ts";
import { readPlanes } from "../../src/image/samples.ts";
import { saved } from "./photograph.ts";
import { engine, largestDifference, paint, psnr, run, withNoise } from "./support.ts";

const fixture = JSON.parse(await Deno.readTextFile(new URL("fixtures/camera.json", import.meta.url)));
const JPEG = Uint8Array.fromBase64(fixture.image);
const decoded = async (name) =>
  (await engine.toolkit.codecs.decode(Uint8Array.fromBase64(fixture[name]), { field: "image", maxPixels: 1e6 })).raster;
const [SEEN, TRUTH] = [await decoded("image"), await decoded("truth")];

/** The same bit for the same place. */
const bit = (x, y) => Math.imul(Math.imul(x + 1, 73856093) ^ Math.imul(y + 1, 19349663), 2654435761) >>> 17 & 1;

for (const preset of ["instant", "fast"]) {
  Deno.test(`${preset} denoises a camera's JPEG of quality 75 in one call, as PyTorch does`, async () => {
    for (const task of ["denoise", "enhance"]) {
      const options = { preset, format: "png", ...task === "enhance" && { repair: "noise,compression,blur" } };
      const { pixels, report } = await run(task, JPEG, options);
      assert.equal(report.denoiserCalls, 1);
      // Two JPEG decoders round differently, so the nets see slightly different samples.
      const agreement = psnr(pixels, await decoded(preset));
      assert.ok(agreement > 47, `${agreement} dB`);
      assert.ok(psnr(pixels, TRUTH) > psnr(SEEN, TRUTH) + 1.5);
      if (task === "enhance") assert.deepEqual([report.repaired, report.found.blur], [["noise"], null]);
    }
  });
}

Deno.test("a large JPEG's mild noise takes one call of a cheaper net", async () => {
  const { width, height } = TRUTH, mirrored = (at, side) => Math.abs((at + side) % (2 * side) - side + 0.5) | 0;
  const scene = paint(
    { width: 1500, height: 1024, colours: 3 },
    (x, y, c) => TRUTH.data[3 * (mirrored(y, height) * width + mirrored(x, width)) + c],
  );
  const file = await saved(withNoise(scene, 4), "jpeg", 92);
  const before = psnr((await run("denoise", file, { noise: 0, format: "png" })).pixels, scene);
  for (const [preset, usualCost] of [["instant", 7252], ["fast", 29764]]) {
    const { plan } = await engine.prepare({ task: "denoise", image: file, options: { preset } });
    assert.ok(plan.work < usualCost * scene.width * scene.height / 1e9, `${plan.work} billion multiply-adds`);
    const { pixels, report } = await run("denoise", file, { preset, format: "png" });
    assert.equal(report.denoiserCalls, 1);
    assert.ok(psnr(pixels, scene) > before + 1.5, `${psnr(pixels, scene)} dB from ${before}`);
  }
});

Deno.test("the statistics of a cell are those that the diagnosis was trained on", () => {
  const [features] = cellFeatures([cropPlanes(readPlanes(TRUTH, 0, 3), { x: 0, y: 0, width: 24, height: 24 })]);
  assert.equal(features.length, fixture.corner.length);
  features.forEach((value, i) => assert.ok(Math.abs(value - fixture.corner[i]) < 1e-3, `feature ${i}`));
});

Deno.test("plain bars do not hide a photograph's noise", async () => {
  const { width, height, data } = withNoise(TRUTH, 10);
  for (const level of [0, 240]) {
    const at = (x, y, c) => y < 40 || y >= 40 + height ? level : data[3 * ((y - 40) * width + x) + c];
    const framed = await saved(paint({ width, height: height + 80, colours: 3 }, at), "jpeg", 92);
    const { found } = (await run("enhance", framed, { repair: "noise" })).report;
    assert.ok(found.noise.level > 6 && found.noise.level < 14, `read ${found.noise.level}`);
  }
});

Deno.test("a code is neither noise nor blur, and enlarging keeps its modules", async () => {
  const code = paint({ width: 64, height: 64 }, (x, y) => 255 * bit(x, y));
  for (const task of ["denoise", "enhance"]) assert.equal(largestDifference((await run(task, code)).pixels, code), 0);
  for (const task of ["upscale", "enhance"]) {
    const { pixels, report } = await run(task, code, { scale: 3 });
    const squares = paint({ width: 192, height: 192 }, (x, y) => 255 * bit(Math.floor(x / 3), Math.floor(y / 3)));
    assert.deepEqual([largestDifference(pixels, squares), report.invented], [0, false]);
  }
});

Deno.test("natural lays no grid over grain", async () => {
  const grain = paint(
    { width: 96, height: 96, colours: 3 },
    (x, y) => 90 + 8 * (bit(x, y) + bit(y + 99, x) + bit(x + 7, y + 300)),
  );
  const { data, width } = (await run("upscale", grain, { scale: 2, detail: "natural", noise: 0 })).pixels;
  // The mean of each place in a cell of 2×2 input pixels.
  const means = new Array(16).fill(0);
  data.forEach((value, i) =>
    means[Math.floor(i / 3 / width) % 4 * 4 + Math.floor(i / 3) % 4] += 16 * value / data.length
  );
  const mean = means.reduce((sum, one) => sum + one) / 16;
  const grid = Math.hypot(...means.map((one) => one - mean)) / 4;
  assert.ok(grid < 0.8, `a grid of ${grid} levels`);
});
