import assert from "node:assert/strict";
import { buildApp } from "../../routes/app.ts";
import type { Raster } from "../../src/image/raster.ts";
import { sourceOf } from "../../src/image/source.ts";
import { restorerOn } from "../../src/library/restorer.ts";
import { diskAssets } from "../../src/platform/disk_assets.ts";
import type { Diagnosis } from "../../src/restore/diagnosis/diagnosis.ts";
import { withoutMarks } from "../../src/restore/diagnosis/marks.ts";
import { post } from "../routes/client.ts";
import { CRACKED, markOpacity, PRINT } from "./cracked.ts";
import { decoded, FACE, saved } from "./photograph.ts";
import { at, engine, engineWith, paint, run } from "./support.ts";

const SCRATCHES = { repair: "scratches" };
const restorer = restorerOn(engine);
const maskOf = async (file: Uint8Array) => decoded((await restorer.diagnose(file, SCRATCHES)).mask!);
const FILE = await saved(CRACKED, "png"), MASK = await maskOf(FILE);

/** The mean of `value` over the pixels for which `counts` holds. */
function mean(counts: (x: number, y: number) => unknown, value: (x: number, y: number) => number): number {
  let [sum, count] = [0, 0];
  for (let y = 0; y < PRINT.height; y++) {
    for (let x = 0; x < PRINT.width; x++) if (counts(x, y)) [sum, count] = [sum + value(x, y), count + 1];
  }
  return sum / count;
}
const isMark = (x: number, y: number) => markOpacity(x, y) > 0.5;
const errorOnMarks = (picture: Raster) => mean(isMark, (x, y) => Math.abs(at(picture, x, y, 1) - at(PRINT, x, y, 1)));
const covered = (mask: Raster, scale = 1) =>
  mean(isMark, (x, y) => at(mask, scale * x + (scale >> 1), scale * y + (scale >> 1)) / 255);

Deno.test("a crack is closed, and only the pixels of the mask change", async () => {
  const { pixels, report } = await run("enhance", FILE, SCRATCHES);
  assert.deepEqual([report.repaired, report.steps!.map(({ task }) => task)], [["scratches"], ["inpaint"]]);
  assert(errorOnMarks(pixels) < errorOnMarks(CRACKED) / 5, `${errorOnMarks(pixels)} of ${errorOnMarks(CRACKED)}`);
  assert.equal(mean((x, y) => !at(MASK, x, y), (x, y) => Math.abs(at(pixels, x, y) - at(CRACKED, x, y))), 0);
  const share = mean(() => true, (x, y) => at(MASK, x, y) / 255);
  assert.equal(report.found!.scratches!.share, +share.toPrecision(3));
  assert(share < 4 * mean(() => true, markOpacity), `the mask covers ${share}`);
});

Deno.test("amount goes part of the way on marks that are wide enough for the patch search", async () => {
  const size = { ...CRACKED, width: 3 * PRINT.width, height: 3 * PRINT.height };
  const scan = paint(size, (x, y, c) => at(CRACKED, x / 3 | 0, y / 3 | 0, c)), file = await saved(scan, "png");
  assert((await engine.prepare({ task: "enhance", image: file, options: SCRATCHES })).plan.stages[0].searches.length);
  const [half, whole] = await Promise.all([0.5, 1].map((amount) => run("enhance", file, { ...SCRATCHES, amount })));
  const change = ({ pixels }) => pixels.data.reduce((sum, value, i) => sum + Math.abs(value - scan.data[i]), 0);
  assert(Math.abs(change(half) / change(whole) - 0.5) < 0.05, `${change(half) / change(whole)}`);
});

Deno.test("a clean face is left as it is, and auto takes out no mark", async () => {
  const file = await saved(FACE, "png"), { image, mask, report } = await restorer.enhance(file, SCRATCHES);
  assert.deepEqual([report.found!.scratches, report.repaired], [null, []]);
  assert.deepEqual((await decoded(image)).data, FACE.data);
  assert.deepEqual((await decoded(mask!)).data, new Uint8Array(FACE.width * FACE.height));
  const usual = await restorer.diagnose(FILE);
  assert.deepEqual([usual.found.scratches, "mask" in usual], [null, false]);
});

Deno.test("the JSON replies hold the mask, and inpaint takes it", async () => {
  const app = buildApp({ engine, assets: diskAssets }), json = { Accept: "application/json" };
  const { mask } = await (await app.request("/v1/diagnose?repair=scratches", post(FILE))).json();
  const enhanced = await (await app.request("/v1/enhance?repair=scratches&amount=0", post(FILE, json))).json();
  assert.deepEqual([enhanced.mask, mask.mediaType], [mask, "image/png"]);
  const { pixels } = await run("inpaint", FILE, { mask: Uint8Array.fromBase64(mask.base64) });
  assert(errorOnMarks(pixels) < errorOnMarks(CRACKED) / 5);
});

Deno.test("marks are found in grey, in 12 of 16 bits, and in a scan of four times the size", async () => {
  assert(covered(MASK) > 0.85);
  const grey = paint({ ...CRACKED, colours: 1, depth: 16 }, (x, y) => at(CRACKED, x, y, 1) / 16.1);
  assert(covered(await maskOf(await saved(grey, "png"))) > 0.85);
  const large = await engine.toolkit.codecs.resize(CRACKED, [CRACKED], {
    region: { x: 0, y: 0, width: CRACKED.width, height: CRACKED.height },
    width: 4 * CRACKED.width,
    height: 4 * CRACKED.height,
  });
  assert(covered(await maskOf(await saved(large, "jpeg", 90)), 4) > 0.85);
});

Deno.test("a pixel that is not opaque is no mark, nor is any in a tiny picture", async () => {
  const half = paint({ ...CRACKED, alpha: true }, (x, y, c) => c < 3 ? at(CRACKED, x, y, c) : y < 96 ? 255 : 100);
  const mask = await maskOf(await saved(half, "png"));
  assert.deepEqual([mask.data.subarray(0, 96 * 256).includes(255), mask.data.includes(255, 96 * 256)], [true, false]);
  for (const [width, height] of [[1, 1], [300, 2]]) {
    const tiny = paint({ width, height }, (x) => x % 7 ? 40 : 255);
    assert.deepEqual((await run("enhance", tiny, SCRATCHES)).pixels.data, tiny.data);
  }
});

Deno.test("with all, marks are mended first, and the later repairs measure the picture without them", async () => {
  const { plan } = await engine.prepare({ task: "enhance", image: FILE, options: { repair: "all", noise: 8 } });
  assert.equal(plan.stages[0].kind, "fill");
  assert(plan.repaired!.includes("noise"));
  const holes = sourceOf({ ...MASK, data: MASK.data.map((value) => value & 1) });
  const { picture } = withoutMarks({ picture: sourceOf(CRACKED) } as Diagnosis, holes);
  const seen = await picture.read({ x: 0, y: 0, ...picture.layout });
  assert(errorOnMarks(seen) < errorOnMarks(CRACKED) / 3);
});

Deno.test("the search for marks counts toward the limit on work", async () => {
  await assert.rejects(run("enhance", FILE, SCRATCHES, {}, await engineWith({ maxWork: 0.3 })), {
    code: "too-much-work",
    message: /search for marks/,
  });
});
