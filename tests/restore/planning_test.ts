import assert from "node:assert/strict";
import { concat, latin1 } from "../../src/bytes.ts";
import type { Assets } from "../../src/assets.ts";
import { crop, type Raster } from "../../src/image/raster.ts";
import { sourceOf } from "../../src/image/source.ts";
import { BLUR_CLASSIFIER } from "../../src/estimate/blur/classifier.ts";
import { diskKernel } from "../../src/operators/kernel_shapes.ts";
import { createIsolateEngine } from "../../src/platform/cloudflare/engine.ts";
import { diskAssets } from "../../src/platform/disk_assets.ts";
import { tilesOf } from "../../src/image/tiles.ts";
import { workOf } from "../../src/removal/searches.ts";
import { createLocalEngine } from "../../src/restore/local_engine.ts";
import { tiled } from "../../src/restore/plan.ts";
import { solveTiles } from "../../src/restore/solve_tiles.ts";
import { makePlan } from "../../src/restore/prepare/planner.ts";
import { blurred, captured, leaves } from "../estimate/scenes.ts";
import { FACE, PHOTOGRAPH, saved } from "./photograph.ts";
import { at, engine, engineWith, largestDifference, paint, psnr, run, streaked, withNoise } from "./support.ts";

const SHAKEN = withNoise(streaked({ width: 96, height: 96 }, 7), 1);

/** Plans for a large JPEG, every part of which reads as a repeat of one small photograph. */
async function planLargeJpeg(task, options, [width, height]: number[], quality: number, maxWork = Infinity) {
  const file = await saved(crop(PHOTOGRAPH, { x: 32, y: 0, width: 192, height: 192 }), "jpeg", quality);
  const { raster, ...described } = await engine.toolkit.codecs.decode(file, { field: "image", maxPixels: 1e6 });
  const layout = { ...sourceOf(raster).layout, width, height };
  const read = (rect) =>
    Promise.resolve(paint({ ...layout, ...rect }, (x, y, c) => at(raster, (rect.x + x) % 192, (rect.y + y) % 192, c)));
  const headers = { task, options, image: layout, limits: { maxWork } };
  await engine.validate(headers);
  return await makePlan(headers, { ...described, picture: { layout, read }, keep: assert.fail }, engine.toolkit);
}

Deno.test("a large JPEG is priced at the two deblocking calls that it takes", async () => {
  // Four calls would take some 14,000.
  const { stages, work } = await planLargeJpeg("denoise", {}, [8000, 6000], 60, 8000);
  assert.ok(stages[0].compression && work > 48 * 2 * 59, String(work));
});

Deno.test("noise=0 does not add calls to the deblocking of a large JPEG", async () => {
  const { work } = await planLargeJpeg("enhance", { noise: 0, repair: "noise,compression" }, [4000, 400], 20);
  assert.ok(work > 1.6 * 2 * 59 && work < 1.6 * 3 * 59, String(work));
});

Deno.test("a doubtful blur is found, but neither mended nor priced", async () => {
  // The classifier only suspects a blur, and the kernel may be far smaller than the blur is.
  const { catalogue } = engine.toolkit, unsure = { run: (_, { cells }) => cells.data.fill(Math.log1p(0.7 / 0.6)) };
  const openShipped = (file: string) =>
    file === BLUR_CLASSIFIER ? Promise.resolve(unsure) : catalogue.openShipped(file);
  const { width, height, data } = captured(blurred(leaves(110, 110), diskKernel(7)), 1);
  const image = paint({ width, height }, (x, y) => 255 * data[y * width + x]);
  const limits = { maxKernel: 5, maxWork: width * height * (400_000 + 120_000) / 1e9 };
  const plan = await makePlan(
    { task: "enhance", options: { repair: "blur" }, image, limits },
    { picture: sourceOf(image), metadata: {}, warnings: [], keep: assert.fail },
    { ...engine.toolkit, catalogue: { ...catalogue, openShipped } },
  );
  assert.deepEqual([Boolean(plan.found!.blur), plan.repaired, plan.stages], [true, [], []]);
  assert.match(plan.warnings!.join(), /the blur was left/);
});

Deno.test("the limit on work covers the kernel search and the patch search", async () => {
  const strict = await engineWith({ maxWork: 3 });
  await assert.rejects(run("deblur", SHAKEN, {}, {}, strict), {
    code: "too-much-work",
    message: /search for the blur/,
  });
  const mask = paint({ width: 96, height: 96 }, (x, y) => Math.hypot(x - 48, y - 48) < 25 ? 255 : 0);
  const request = { task: "inpaint", image: FACE, options: { mask } };
  const { plan } = await engine.prepare(request), search = workOf(plan.stages[0].searches);
  assert.ok(search > 0 && plan.work >= search);
  await assert.rejects((await engineWith({ maxWork: 0.99 * plan.work })).prepare(request), { code: "too-much-work" });
});

Deno.test("after a deblur, natural is still told of its least softness and of loss", async () => {
  const { plan } = await engine.prepare({
    task: "enhance",
    image: await saved(SHAKEN, "jpeg", 95),
    options: { scale: 2 },
  });
  assert.deepEqual(plan.stages.map(({ kind }) => kind), ["solve", "upscale"]);
  assert.deepEqual([plan.stages[0].repairs, Boolean(plan.stages[0].easing)], [["blur"], true]);
  assert.deepEqual(plan.stages[1].features, { lossy: 1, subsampled: 1, softness: 1.5 * 0.12 });
});

Deno.test("natural averages two views at most, however it is named", async () => {
  for (const options of [{ model: "natural" }, { detail: "natural" }]) {
    const { stages } = await engine.validate({ task: "upscale", image: FACE, options: { ...options, preset: "best" } });
    assert.equal(stages[0].views, 2);
  }
});

Deno.test("a WebP's metadata and alpha do not count as picture bits", async () => {
  const stepOf = async (image: Uint8Array) =>
    (await engine.prepare({ task: "enhance", image, options: { repair: "compression" } })).plan.found!.compression
      ?.step;
  const plain = await saved(FACE, "webp", 10);
  const padded = concat([plain, latin1("XMP "), [0, 128, 0, 0], new Uint8Array(32768).fill(32)]);
  new DataView(padded.buffer).setUint32(4, padded.length - 8, true);
  const veiled = paint(
    { ...FACE, alpha: true },
    (x, y, c) => c < 3 ? at(FACE, x, y, c) : 128 + (x * x * 31 + y ** 3) % 127,
  );
  const step = await stepOf(plain);
  assert.ok(step > 20);
  assert.equal(await stepOf(padded), step);
  assert.ok(await stepOf(await saved(veiled, "webp", 10)) > 20);
});

Deno.test("on Workers, two stages open each net once for all their tiles", async () => {
  const opened: string[] = [];
  const assets: Assets = { ...diskAssets, bytes: (path) => (opened.push(path), diskAssets.bytes(path)) };
  const image = withNoise(streaked({ width: 200, height: 56 }, 7), 1);
  const isolate = await createIsolateEngine(assets, 128);
  const { report } = await run("enhance", image, { scale: 2, preset: "instant" }, {}, isolate);
  assert.deepEqual([report.steps!.length, report.tiles > 1], [2, true]);
  for (const net of ["instant_deblur", "natural"]) {
    assert.equal(opened.filter((path) => path.endsWith(`${net}.onnx`)).length, 1, net);
  }
});

Deno.test("two stages in tiles give the picture that they give whole", async () => {
  const image = withNoise(crop(PHOTOGRAPH, { x: 0, y: 40, width: 200, height: 32 }), 5);
  async function denoisedAndEnlarged(on = engine) {
    const first = await on.prepare({ task: "denoise", image, options: { noise: 5, preset: "instant" } });
    const second = await on.prepare({ task: "upscale", image, options: { noise: 0 } });
    const stages = [...first.plan.stages, { ...second.plan.stages[0], views: 1 }];
    const plan = { ...second.plan, stages, ...tiled(stages, image, on.toolkit) };
    return { tiles: tilesOf(plan.tiling).length, ...await solveTiles(on, { ...second, plan }, {}) };
  }
  const [whole, cut] = [await denoisedAndEnlarged(), await denoisedAndEnlarged(await engineWith({ maxTile: 128 }))];
  assert.ok(whole.tiles === 1 && cut.tiles > 1);
  assert.ok(psnr(cut.pixels, whole.pixels) > 52, String(psnr(cut.pixels, whole.pixels)));
});

Deno.test("repair chooses what is looked for, and amount how far the result goes", async () => {
  const noisy = withNoise(FACE, 15), quick = { preset: "instant" };
  for (const repair of ["none", "blur", "Blur, compression"]) {
    const { pixels, report } = await run("enhance", noisy, { repair, ...quick });
    assert.deepEqual([pixels.data, report.found!.noise, report.repaired], [noisy.data, null, []]);
    assert.notEqual(pixels.data, noisy.data);
  }
  const whole = await run("enhance", noisy, { repair: "noise", ...quick });
  assert.deepEqual(whole.report.repaired, ["noise"]);
  const half = (await run("enhance", noisy, { repair: "noise", amount: 0.5, ...quick })).pixels;
  assert.ok(
    largestDifference(half, paint(noisy, (x, y, c) => (at(noisy, x, y, c) + at(whole.pixels, x, y, c)) / 2)) < 1.01,
  );
  const none = await run("enhance", noisy, { repair: "noise", amount: 0 });
  assert.deepEqual([none.pixels.data, none.report.repaired], [noisy.data, []]);
  for (const repair of ["", "nois", "all,noise"]) {
    await assert.rejects(run("enhance", noisy, { repair }), { code: "invalid-option", field: "repair" });
  }
});

Deno.test("with a scale, amount=0 gives the interpolated input", async () => {
  const ramp = (scale: number): Raster =>
    paint({ width: 24 * scale, height: 24 * scale }, (x, y) => 30 + (4 * (x + 0.5) + 3 * (y + 0.5)) / scale);
  const { pixels } = await run("enhance", ramp(1), { scale: 2, amount: 0, repair: "none", preset: "instant" });
  assert.ok(psnr(pixels, ramp(2)) > 50);
});

Deno.test("the searches for a kernel and for marks let timers run, and can be cancelled", async () => {
  for (const repair of ["blur", "scratches"]) {
    const stop = new AbortController(), request = { task: "enhance", image: SHAKEN, options: { repair } };
    let pauses = 0, cancelAt = Infinity;
    const yieldAfter = () => Promise.resolve(void (++pauses === cancelAt && stop.abort(new Error("enough"))));
    const local = await createLocalEngine({ assets: diskAssets, backend: "simd", yieldAfter });
    await local.prepare(request, stop.signal);
    assert(pauses >= (repair === "blur" ? 20 : 1), `${repair} paused ${pauses} times`);
    cancelAt = pauses + 1;
    await assert.rejects(local.prepare(request, stop.signal), /enough/);
    assert.equal(pauses, cancelAt);
    await local.dispose();
  }
});
