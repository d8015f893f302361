import assert from "node:assert/strict";
import { concat, fromLatin1, latin1 } from "../../src/bytes.ts";
import { writeSegment } from "../../src/image/formats/jpeg/segments.ts";
import { TYPE, writeFileStart, writeIfd } from "../../src/image/metadata/ifd.ts";
import { reportSchema } from "../../src/restore/report.ts";
import { restore } from "../../src/restore/restore.ts";
import { fixture } from "../image/codecs/helpers.ts";
import { decoded, PHOTOGRAPH, sample, saved } from "./photograph.ts";
import { at, engine, engineWith, gaussianNoise, paint, psnr, run, withNoise } from "./support.ts";

const kinds = ({ found }) => Object.keys(found).filter((kind) => found[kind]);
const enhanced = (image: Uint8Array, options = {}) => restore(engine, { task: "enhance", image, options });
const clamped = (x: number, y: number, c: number) =>
  at(PHOTOGRAPH, Math.max(0, Math.min(255, x)), Math.max(0, Math.min(191, y)), c);
const mean = (values: number[]) => values.reduce((a, b) => a + b) / values.length;
const taps = [-4, -3, -2, -1, 0, 1, 2, 3, 4];
const SHAKEN = withNoise(paint(PHOTOGRAPH, (x, y, c) => mean(taps.map((d) => clamped(x + d, y + d, c)))), 1);

Deno.test("enhance finds each damage, and runs the one stage that mends it", async () => {
  for (
    const [file, kind, task, gain] of [
      [await saved(withNoise(PHOTOGRAPH, 15), "jpeg", 90), "noise", "denoise", 3],
      [await saved(PHOTOGRAPH, "jpeg", 20), "compression", "denoise", 1],
      [await saved(SHAKEN, "jpeg", 92), "blur", "deblur", 3],
    ]
  ) {
    const { pixels, report } = await run("enhance", file, { format: "png" });
    assert.deepEqual([report.task, kinds(reportSchema.parse(report)), report.steps!.map((step) => step.task)], [
      "enhance",
      [kind],
      [task],
    ]);
    assert.ok(psnr(pixels, PHOTOGRAPH) > psnr(await decoded(file), PHOTOGRAPH) + gain, kind);
  }
});

Deno.test("a soft picture is told from a shaken one", async () => {
  const soft = paint(PHOTOGRAPH, (x, y, c) => {
    const weights = taps.map((d) => Math.exp(-d * d / 5) / 3.95);
    return taps.reduce(
      (sum, v, j) => sum + weights[j] * taps.reduce((row, u, i) => row + weights[i] * clamped(x + u, y + v, c), 0),
      0,
    );
  });
  const { pixels, report } = await run("enhance", withNoise(soft, 1));
  assert.equal(report.found!.blur!.kind, "defocus");
  assert.ok(psnr(pixels, PHOTOGRAPH) > psnr(soft, PHOTOGRAPH) + 2);
  assert.equal((await run("enhance", SHAKEN, { preset: "instant" })).report.found!.blur!.kind, "shake");
});

Deno.test("bokeh and a drawing's flat colour are not damage", async () => {
  const bokeh = paint(
    PHOTOGRAPH,
    (x, y, c) =>
      x > 70 && x < 160
        ? at(PHOTOGRAPH, x, y, c)
        : mean(taps.flatMap((u) => taps.map((v) => clamped(x + u, y + v, c)))),
  );
  const drawing = paint(PHOTOGRAPH, (x, y, c) => Math.hypot(x - 120, y - 90) < 60 ? 40 + 90 * c : 250);
  for (const picture of [bokeh, drawing]) {
    const { pixels, report } = await run("enhance", picture);
    assert.deepEqual([kinds(report), report.steps, pixels.data], [[], [], picture.data]);
  }
});

Deno.test("colourless texture with no quiet part is not noise, and colourless noise is", async () => {
  const draw = gaussianNoise(1), grain = Array.from({ length: 260 * 196 }, () => draw());
  const white = (x: number, y: number) => grain[y * 260 + x];
  const tufts = (x: number, y: number) => mean([0, 1, 2, 3].map((i) => white(x + (i & 1), y + (i >> 1))));
  const blotches = (x: number, y: number) => mean([0, 1, 2].flatMap((v) => [0, 1, 2].map((u) => tufts(x + u, y + v))));
  const fur = paint(
    PHOTOGRAPH,
    (x, y, c) => 150 - 25 * c + (9 + x / 6) * (0.4 * white(x, y) + 2.2 * blotches(x, y)),
  );
  assert.equal((await run("enhance", fur)).report.found!.noise, null);
  assert.equal((await enhanced(await saved(fur, "jpeg", 90))).report.found!.noise, null);
  const film = paint(PHOTOGRAPH, (x, y, c) => at(PHOTOGRAPH, x, y, c) + 10 * white(x, y));
  assert.ok((await run("enhance", film)).report.found!.noise!.level > 5);
  assert.ok((await enhanced(await saved(film, "jpeg", 90))).report.found!.noise!.level > 5);
});

Deno.test("a clean file is not compressed again, and loses its location but not its orientation or author", async () => {
  const entries = [
    { tag: 274, type: TYPE.short, values: [6] },
    { tag: 315, type: TYPE.ascii, values: latin1("Studio\0") },
    { tag: 34853, entries: [{ tag: 18, type: TYPE.ascii, values: latin1("LOCATION\0") }] },
  ];
  const plain = await saved(PHOTOGRAPH, "jpeg", 90);
  const exif = writeSegment(0xe1, latin1("Exif\0\0"), writeFileStart(8), writeIfd(entries, 8));
  const file = concat([
    plain.subarray(0, 2),
    exif,
    writeSegment(0xfe, latin1("LOCATION")),
    plain.subarray(2),
    latin1("LOCATION"),
  ]);
  const { image, report, mediaType } = await enhanced(file), result = image as Uint8Array;
  assert.deepEqual([mediaType, report.steps, report.width, await decoded(result)], [
    "image/jpeg",
    [],
    192,
    await decoded(file),
  ]);
  assert.deepEqual(result.subarray(-5000), plain.subarray(-5000));
  assert.deepEqual([/LOCATION/, /Studio/].map((text) => text.test(fromLatin1(result))), [false, true]);

  for (const other of [sample("small.png"), await saved(PHOTOGRAPH, "webp", 95)]) {
    const again = (await enhanced(other)).image as Uint8Array;
    assert.deepEqual([await decoded(again), again.length <= other.length], [await decoded(other), true]);
  }
  for (const name of ["camera.png", "camera.webp", "camera.tif"]) {
    assert.doesNotMatch(fromLatin1((await enhanced(fixture(name))).image as Uint8Array), /LOCATION/);
  }
  assert.ok(((await enhanced(plain, { quality: 50 })).image as Uint8Array).length < plain.length / 2);
});

Deno.test("HEIC comes back as JPEG, or as PNG if it has alpha, and GIF as PNG", async () => {
  for (
    const [name, type] of [["odd_size.heic", "image/jpeg"], ["alpha.heic", "image/png"], [
      "interlaced.gif",
      "image/png",
    ]]
  ) {
    assert.equal((await enhanced(fixture(`read_only/${name}`))).mediaType, type);
  }
});

Deno.test("with a scale, a shaken picture goes through two stages, without seams and with rising progress", async () => {
  const fractions: number[] = [];
  const whole = await run("enhance", SHAKEN, { width: 384 }, {
    onProgress: ({ fraction }) => fractions.push(fraction),
  });
  const tiled = await run("enhance", SHAKEN, { width: 384 }, {}, await engineWith({ maxTile: 200 }));
  assert.deepEqual(whole.report.steps!.map(({ task, width }) => [task, width]), [["deblur", 256], ["upscale", 384]]);
  assert.deepEqual([whole.pixels.width, whole.pixels.height, whole.report.invented], [384, 288, true]);
  assert.deepEqual([fractions, fractions.at(-1)], [fractions.toSorted((a, b) => a - b), 1]);
  assert.ok(tiled.report.tiles > 1 && psnr(tiled.pixels, whole.pixels) > 34);
});

Deno.test("a faint noise level that was given does not keep compression from being mended", async () => {
  const file = await saved(PHOTOGRAPH, "jpeg", 20), usual = await run("enhance", file, { format: "png" });
  for (const noise of [0, 0.5]) {
    assert.deepEqual((await run("enhance", file, { noise, format: "png" })).pixels, usual.pixels);
  }
});

Deno.test("the limit on work holds for the two stages together", async () => {
  const { plan } = await engine.prepare({ task: "enhance", image: SHAKEN, options: { scale: 2 } });
  const strict = await engineWith({ maxWork: plan.work - 1 });
  await assert.rejects(run("enhance", SHAKEN, { scale: 2 }, {}, strict), {
    code: "too-much-work",
    message: /deblur and upscale/,
  });
});
