import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createPlanes } from "../../src/image/planes.ts";
import { createRaster, crop, type Raster } from "../../src/image/raster.ts";
import { readPlanes, writePlane } from "../../src/image/samples.ts";
import { gaussianBlur, resample } from "../../src/operators/resample.ts";
import { solveTiles } from "../../src/restore/solve_tiles.ts";
import { upscalerOf } from "../../src/priors/upscaler.ts";
import { decoded, FACE, PHOTOGRAPH, saved } from "./photograph.ts";
import { at, engine, engineWith, largestDifference, paint, psnr, run, scene } from "./support.ts";

const unpacked = ({ side, colours, samples }): Raster => ({
  width: side,
  height: side,
  colours,
  alpha: false,
  depth: 16,
  data: new Uint16Array(new Uint8Array(Buffer.from(samples, "base64")).buffer),
});

function rasterOf(planes, like: Raster): Raster {
  const raster = createRaster({ ...like, width: planes.width, height: planes.height });
  const area = planes.width * planes.height;
  for (let c = 0; c < planes.channels; c++) writePlane(planes.data.subarray(c * area, (c + 1) * area), raster, c);
  return raster;
}
const resized = (raster: Raster, factor: number, blur = 0) =>
  rasterOf(
    resample(gaussianBlur(readPlanes(raster, 0, 3), blur), raster.width * factor, raster.height * factor),
    raster,
  );

for (const [id, scale] of [["faithful", 3], ["faithful_clean", 3], ["faithful:narrow", 2], ["natural", 3]]) {
  Deno.test(`the upscaler ${id} gives PyTorch's picture`, async () => {
    const { features, image, expected } = JSON.parse(
      Deno.readTextFileSync(new URL(`fixtures/${id.replace(":", "_")}.json`, import.meta.url)),
    );
    const small = readPlanes(unpacked(image), 0, 3), large = createPlanes(scale * small.width, scale * small.height, 3);
    await upscalerOf(await engine.toolkit.catalogue.upscalers.get(id)!.open(3), small, scale, features)({}, large);
    assert.ok(largestDifference(rasterOf(large, unpacked(image)), unpacked(expected)) < 0.1);
  });
}

Deno.test("the narrow upscaler doubles a larger picture, unless a model or best is asked for", async () => {
  async function modelFor(side, options) {
    const image = paint({ width: side, height: side }, (x, y) => x + y >> 2);
    return (await engine.prepare({ task: "upscale", image, options })).plan.stages[0].method.prior;
  }
  assert.equal(await modelFor(410, {}), "faithful:narrow");
  assert.equal(await modelFor(400, {}), "faithful");
  for (const options of [{ scale: 3 }, { model: "faithful" }, { preset: "best" }, { detail: "natural" }]) {
    assert.notEqual(await modelFor(410, options), "faithful:narrow");
  }
});

Deno.test("a small JPEG's anchor gains from its deblocked input", async () => {
  const image = await saved(resized(PHOTOGRAPH, 1 / 2), "jpeg", 40);
  const prepared = await engine.prepare({ task: "upscale", image, options: {} }), { plan } = prepared;
  const without = { ...prepared, plan: { ...plan, stages: [{ ...plan.stages[0], deblocking: undefined }] } };
  const [gained, plain] = [await solveTiles(engine, prepared, {}), await solveTiles(engine, without, {})];
  assert.ok(psnr(gained.pixels, PHOTOGRAPH) > psnr(plain.pixels, PHOTOGRAPH) + 0.03);
});

Deno.test("a JPEG thumbnail and a soft picture come out well ahead of bicubic", async () => {
  for (const [blur, quality, gain] of [[0, 70, 1], [1.6, 92, 1.5]]) {
    const file = await saved(resized(PHOTOGRAPH, 1 / 2, blur), "jpeg", quality);
    const { pixels, report } = await run("upscale", file);
    const gained = psnr(pixels, PHOTOGRAPH) - psnr(resized(await decoded(file), 2), PHOTOGRAPH);
    assert.ok(gained > gain, `${gained} dB at a blur of ${blur}`);
    assert.deepEqual([report.denoiserCalls, report.invented, report.warnings], [1, false, []]);
    assert.ok(report.residual.data > 0 && report.residual.fixedPoint > 0);
  }
});

Deno.test("detail=natural is crisper than faithful, and says that it invented", async () => {
  const file = await saved(resized(PHOTOGRAPH, 1 / 4), "jpeg", 75);
  const [faithful, natural] = [
    await run("upscale", file, { scale: 4 }),
    await run("upscale", file, { scale: 4, detail: "natural" }),
  ];
  const energy = ({ data }: Raster) => data.reduce((sum, value, i) => sum + (value - (data[i + 3] ?? value)) ** 2, 0);
  assert.ok(energy(natural.pixels) > 1.2 * energy(faithful.pixels));
  assert.ok(psnr(natural.pixels, PHOTOGRAPH) > psnr(faithful.pixels, PHOTOGRAPH) - 1.5);
  assert.equal(natural.report.invented, true);
});

Deno.test("tiles leave no seam", async () => {
  const whole = await run("upscale", crop(PHOTOGRAPH, { x: 0, y: 0, width: 200, height: 96 }));
  const tiled = await run(
    "upscale",
    crop(PHOTOGRAPH, { x: 0, y: 0, width: 200, height: 96 }),
    {},
    {},
    await engineWith({ maxTile: 192 }),
  );
  assert.ok(whole.report.tiles === 1 && tiled.report.tiles > 2);
  assert.ok(psnr(tiled.pixels, whole.pixels) > 52);
});

Deno.test("flat panels get no halo, grey gains no colour, and white stays white", async () => {
  const panels = paint({ colours: 3, width: 48, height: 48 }, (x, y) => y < 24 ? 255 : x < 24 ? 60 : 200);
  for (const detail of ["faithful", "natural"]) {
    const { pixels } = await run("upscale", panels, { scale: 4, detail });
    for (let x = 12; x < 180; x++) {
      assert.equal(at(pixels, x, 40), 255);
      const [red, green, blue] = [0, 1, 2].map((c) => at(pixels, x, 150, c));
      assert.ok(red >= 60 && red <= 200 && red === green && green === blue, `${detail} at ${x}`);
    }
  }
});

Deno.test("alpha gets as sharp an outline as colour does", async () => {
  const disc = (scale: number) => (x: number, y: number) =>
    255 * (0.5 + 14 * scale - Math.hypot(x + 0.5 - 20 * scale, y + 0.5 - 20 * scale));
  const sticker = paint(
    { width: 40, height: 40, colours: 3, alpha: true },
    (x, y, c) => c === 3 ? disc(1)(x, y) : disc(1)(x, y) > 0 ? 200 : 0,
  );
  const { pixels } = await run("upscale", sticker, { scale: 4 });
  const [alpha, truth] = [(x, y) => at(pixels, x, y, 3), disc(4)].map((value) =>
    paint({ width: 160, height: 160 }, value)
  );
  assert.ok(psnr(alpha, truth) > 28);
  assert.ok(Math.abs(at(pixels, 80, 25) - 200) < 4, "the black under the transparent pixels does not bleed in");
});

Deno.test("alpha is not sharpened for the softness of the colours", async () => {
  const soft = resized(PHOTOGRAPH, 1 / 2, 3), sharp = resized(PHOTOGRAPH, 1 / 2);
  const alphas = [];
  for (const colours of [soft, sharp]) {
    const { width, height } = colours,
      cover = (x: number, y: number) => 128 + 120 * Math.tanh(4 * Math.sin(x / 3 + y / 5));
    const sticker = paint(
      { width, height, colours: 3, alpha: true },
      (x, y, c) => c < 3 ? at(colours, x, y, c) : cover(x, y),
    );
    alphas.push((await run("upscale", sticker)).pixels.data.filter((_, i) => i % 4 === 3));
  }
  assert.deepEqual(alphas[0], alphas[1]);
});

Deno.test("boundary=periodic gives a texture that tiles", async () => {
  const rolled = (raster: Raster, by: number) =>
    paint(raster, (x, y, c) => at(raster, (x + by) % raster.width, (y + by) % raster.height, c));
  const [plain, moved] = await Promise.all(
    [FACE, rolled(FACE, 48)].map((one) => run("upscale", one, { boundary: "periodic" })),
  );
  assert.ok(psnr(rolled(plain.pixels, 96), moved.pixels) > 48);
});

Deno.test("width and height fit a box, up to four times the input", async () => {
  const small = paint({ width: 40, height: 30 }, scene);
  for (
    const [box, size] of [[{ width: 100 }, [100, 75]], [{ width: 500, height: 45 }, [60, 45]], [{ height: 900 }, [
      160,
      120,
    ]]]
  ) {
    const { pixels } = await run("upscale", small, box), factor = size[0] / 40;
    assert.deepEqual([pixels.width, pixels.height], size);
    assert.ok(psnr(pixels, paint(pixels, (x, y) => scene((x + 0.5) / factor - 0.5, (y + 0.5) / factor - 0.5))) > 30);
  }
  await assert.rejects(run("upscale", small, { width: 39 }), { field: "width", message: /40.*39/ });
  await assert.rejects(run("upscale", small, { width: 80, scale: 2 }), { field: "scale" });
});

Deno.test("best is ahead of fast on a clean picture", async () => {
  const small = resized(PHOTOGRAPH, 1 / 4);
  const [fast, best] = [
    await run("upscale", small, { scale: 4 }),
    await run("upscale", small, { scale: 4, preset: "best" }),
  ];
  assert.ok(psnr(best.pixels, PHOTOGRAPH) > psnr(fast.pixels, PHOTOGRAPH));
  assert.deepEqual([best.report.prior, best.report.invented], ["faithful_clean", false]);
});

Deno.test("best keeps the usual net for a JPEG, and for a request that names it", async () => {
  const small = resized(PHOTOGRAPH, 1 / 4);
  for (const [image, more] of [[await saved(small, "jpeg", 95), {}], [small, { model: "faithful" }]]) {
    assert.equal((await run("upscale", image, { preset: "best", ...more })).report.prior, "faithful");
  }
});
