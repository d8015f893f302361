import assert from "node:assert/strict";
import { crop } from "../../src/image/raster.ts";
import { resultLayout } from "../../src/restore/geometry.ts";
import { parseOptions } from "../../src/restore/parse_options.ts";
import { checkSize } from "../../src/restore/prepare/size.ts";
import { at, engine, paint, psnr, run, scene, withNoise } from "./support.ts";

const { codecs } = engine.toolkit;
const NONE = { repair: "none" };

Deno.test("a box gives the result's size, inside it or covering it", () => {
  const cases: [from: number[], options: Record<string, unknown>, to: number[]][] = [
    [[4000, 3000], { width: 1600 }, [1600, 1200]],
    [[4032, 3024], { width: 400, height: 100 }, [133, 100]],
    [[4000, 3], { width: 100 }, [100, 1]],
    [[900, 300], { width: 150, height: 150, fit: "cover" }, [150, 150]],
    [[900, 300], { width: 301, fit: "cover" }, [301, 100]],
    [[100, 70], { width: 150, height: 150, fit: "cover" }, [150, 150]],
    [[100, 10], { width: 150, height: 150, fit: "cover" }, [150, 40]],
    [[100, 70], { width: 400, enlarge: false }, [100, 70]],
    [[300, 70], { width: 150, height: 150, fit: "cover", enlarge: false }, [150, 70]],
  ];
  for (const [[width, height], options, size] of cases) {
    const image = { width, height, colours: 3, alpha: false, depth: 8 } as const;
    const geometry = checkSize({ task: "enhance", options: parseOptions("enhance", options), image }, Infinity);
    const result = resultLayout(geometry);
    assert.deepEqual([result.width, result.height], size, JSON.stringify(options));
    assert.ok(geometry.scale <= 4);
  }
});

Deno.test("only enhance reduces, within the limit on the input, and fit and enlarge need a box", async () => {
  const image = paint({}, scene);
  await assert.rejects(run("upscale", image, { width: 20 }), { field: "width", message: /only enhance reduces/ });
  await assert.rejects(run("enhance", image, { fit: "cover" }), { field: "fit", message: /no box/ });
  await assert.rejects(run("enhance", image, { enlarge: false }), { field: "enlarge", message: /no box/ });
  assert.throws(() => checkSize({ task: "enhance", options: { width: 8 }, image }, 4000), { code: "too-many-pixels" });
});

Deno.test("a file and its pixels are reduced alike, and the input's own file is not handed back", async () => {
  const image = paint({ width: 120, height: 90, colours: 3 }, (x, y, c) => scene(x / 6, y / 6, c));
  const { bytes } = await codecs.encode(image, {}, { format: "png" });
  const { pixels, report } = await run("enhance", bytes, { width: 40, ...NONE });
  assert.deepEqual([report.width, report.height, report.steps], [40, 30, []]);
  assert.deepEqual((await run("enhance", image, { width: 40, ...NONE })).pixels, pixels);
  assert.ok(psnr(pixels, paint(pixels, (x, y, c) => scene((3 * x + 1) / 6, (3 * y + 1) / 6, c))) > 45);
});

Deno.test("cover keeps the middle, and a JPEG that is only cropped keeps its pixels and its grid", async () => {
  const { bytes } = await codecs.encode(paint({ width: 90, height: 40 }, scene), {}, { format: "jpeg", quality: 15 });
  const box = { width: 40, height: 40, fit: "cover", format: "png" }, middle = { x: 25, y: 0, width: 40, height: 40 };
  const whole = (await run("enhance", bytes, { format: "png", ...NONE })).pixels;
  assert.deepEqual((await run("enhance", bytes, { ...box, ...NONE })).pixels, crop(whole, middle));
  const { plan } = await engine.prepare({
    task: "enhance",
    image: bytes,
    options: { ...parseOptions("enhance", box), repair: "compression" },
  });
  assert.match(JSON.stringify(plan.stages), /"origin":\{"x":-25,"y":0\}/);
});

Deno.test("noise is found and mended at the result's size", async () => {
  const clean = paint({ width: 160, height: 128 }, (x, y) => scene(x / 2, y / 2)), noisy = withNoise(clean, 24);
  const reduce = async (image: typeof clean, more: object) => await run("enhance", image, { width: 80, ...more });
  const [truth, plain] = [(await reduce(clean, NONE)).pixels, (await reduce(noisy, NONE)).pixels];
  for (const more of [{}, { noise: 24 }]) {
    const { pixels, report } = await reduce(noisy, { repair: "noise", ...more });
    assert.ok(Math.abs(report.found!.noise!.level - 11) < 3, `${report.found!.noise!.level}`);
    assert.ok(psnr(pixels, truth) > psnr(plain, truth) + 3);
  }
});

Deno.test("no colour bleeds from under transparent pixels", async () => {
  const disc = paint({ colours: 1, alpha: true }, (x, y) => Math.hypot(x - 32, y - 32) < 24 ? 255 : 0);
  const { pixels } = await run("enhance", disc, { width: 15, ...NONE });
  for (let i = 0; i < 15 * 15; i++) assert.ok(at(pixels, i, 0, 1) < 30 || at(pixels, i, 0) > 250);
});
