import assert from "node:assert/strict";
import { diskAssets } from "../../src/platform/disk_assets.ts";
import { createLocalEngine } from "../../src/restore/local_engine.ts";
import { assertSameRun, noise, open, TestGraph, unshuffled } from "../inference/graphs.ts";
import { at, largestDifference, paint, psnr, run, scene } from "../restore/support.ts";
import { UPSCALERS } from "./upscaler_graphs.ts";

const engineWith = (onnx: Uint8Array, fields: object) =>
  createLocalEngine({
    assets: diskAssets,
    backend: "simd",
    models: [{ manifest: { version: 1, id: "mine", file: "mine.onnx", ...fields }, onnx }],
  });

for (const [name, build] of Object.entries(UPSCALERS)) {
  Deno.test(`an upscaler shaped like ${name} runs on our kernels as on onnxruntime-web`, async () => {
    const [ours, oracle] = [await open(build(8, 4), "simd"), await open(build(8, 4), "wasm")];
    assert.equal(ours.backend, "simd");
    await assertSameRun(ours, oracle, { image: noise([1, 3, 13, 17]) }, { [ours.outputs[0]]: [1, 3, 52, 68] });
    await oracle.dispose();
  });
}

Deno.test("a user's upscaler is the anchor, tiled without seams, at any scale up to its own", async () => {
  const [picture, onnx] = [paint({ width: 150, height: 40, colours: 3 }, scene), UPSCALERS.compact(8, 2)];
  const [whole, tiled] = await Promise.all(
    [{}, { tile: 80, overlap: 16 }].map((fields) => engineWith(onnx, { kind: "upscaler", scale: 4, ...fields })),
  );
  for (const scale of [3, 4]) {
    const [one, several] = [
      await run("upscale", picture, { model: "mine", scale }, {}, whole),
      await run("upscale", picture, { model: "mine", scale }, {}, tiled),
    ];
    assert.deepEqual([one.pixels.width, one.report.prior, one.report.invented, several.report.tiles > 2], [
      150 * scale,
      "mine",
      true,
      true,
    ]);
    assert.ok(largestDifference(one.pixels, several.pixels) < 1.5);
    assert.ok(psnr(one.pixels, (await run("upscale", picture, { scale })).pixels) < 25, "its random weights show");
  }
  await assert.rejects(run("upscale", picture, { model: "other" }, {}, whole), {
    field: "model",
    message: /mine.*other/,
  });
});

Deno.test("a ×2 net with a pixel unshuffle needs only the least manifest, and its work is counted", async () => {
  const picture = paint({ width: 31, height: 21, colours: 3 }, scene), fields = { kind: "upscaler", scale: 2 };
  const engine = await engineWith(unshuffled("by_view"), fields);
  const { pixels, report } = await run("upscale", picture, { model: "mine" }, {}, engine);
  assert.deepEqual([pixels.width, pixels.height, report.backend], [62, 42, "simd"]);
  const costOf = ({ toolkit }: typeof engine) => toolkit.catalogue.upscalers.get("mine")!.manifest.cost;
  assert.equal(costOf(engine), 156);
  assert.equal(costOf(await engineWith(unshuffled("by_view"), { ...fields, cost: 9000 })), 9000);
});

Deno.test("a user's upscaler is given no side longer than its tile", async () => {
  for (const [width, fields] of [[80, { overlap: 16 }], [150, { overlap: 9, multiple: 6 }]] as const) {
    const engine = await engineWith(UPSCALERS.compact(4, 0), { kind: "upscaler", scale: 4, tile: 80, ...fields });
    const { session } = await engine.toolkit.catalogue.upscalers.get("mine")!.open(3), { run: runNet } = session;
    const sides: number[] = [];
    session.run = (inputs, outputs) => (sides.push(...inputs.image.shape), runNet(inputs, outputs));
    await run("upscale", paint({ width, height: 12 }, scene), { model: "mine", scale: 4 }, {}, engine);
    assert.ok(Math.max(...sides) > 50 && Math.max(...sides) <= 80, `${sides}`);
  }
});

/** Paints the holes with three quarters of white, and the rest black, which must not reach the result. */
function inpainter({ keep, hole }, white: number, side: number | undefined, bytes = false): Uint8Array {
  const g = new TestGraph();
  const float = (name: string, channels: number) =>
    bytes ? g.node("Cast", [g.input(name, channels, side, side, 2)], { to: 1 }) : g.input(name, channels, side, side);
  const [image, mask] = [float("image", 3), float("mask", 1)],
    number = (value: number) => g.constant([], Float32Array.of(value));
  const painted = g.node("Add", [
    g.node("Mul", [image, number(0)]),
    g.node("Mul", [g.node("Sub", [mask, number(keep)]), number(0.75 * white / (hole - keep))]),
  ]);
  return bytes ? g.typedModel(2, g.node("Cast", [painted], { to: 2 })) : g.model(painted);
}

const SIGNATURES = {
  "LaMa": [inpainter({ keep: 0, hole: 1 }, 255, 128), { side: 128, outputRange: [0, 255] }],
  "MI-GAN": [inpainter({ keep: 255, hole: 0 }, 255, undefined, true), {
    range: [0, 255],
    mask: { keep: 255, hole: 0 },
  }],
  "the least manifest": [inpainter({ keep: 0, hole: 1 }, 1, undefined), {}],
};

for (const [name, [onnx, fields]] of Object.entries(SIGNATURES)) {
  Deno.test(`an inpainter with the signature of ${name} fills each hole, and no other pixel`, async () => {
    const engine = await engineWith(onnx, { kind: "inpainter", ...fields });
    const inHole = (x, y) => Math.hypot(x - 40, y - 50) < 24 || Math.hypot(x - 560, y - 90) < 70;
    const picture = paint({ width: 640, height: 180, colours: 3 }, (x, y) => inHole(x, y) ? 0 : 185 + (x + y) % 13);
    const mask = paint({ width: 640, height: 180 }, (x, y) => inHole(x, y) ? 255 : 0);
    const { pixels, report } = await run("inpaint", picture, { mask, model: "mine" }, {}, engine);
    await engine.dispose();
    for (const [x, y] of [[40, 50], [560, 90]]) {
      assert.ok(Math.abs(at(pixels, x, y, 1) - 191) < 2, `${at(pixels, x, y, 1)}`);
    }
    assert.equal(
      largestDifference(paint(picture, (x, y, c) => at(inHole(x, y) ? picture : pixels, x, y, c)), picture),
      0,
    );
    assert.equal(report.invented, true);
  });
}
