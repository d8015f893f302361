import assert from "node:assert/strict";
import { surveyModel } from "../../src/inference/survey.ts";
import { UPSCALERS } from "../priors/upscaler_graphs.ts";
import { assertSameRun, noise, open, TestGraph, unshuffled } from "./graphs.ts";

for (const name of ["by_view", "by_module"]) {
  Deno.test(`PyTorch's pixel unshuffle ${name} runs on our kernels as on onnxruntime-web`, async () => {
    const [ours, oracle] = [await open(unshuffled(name), "simd"), await open(unshuffled(name), "wasm")];
    assert.equal(ours.backend, "simd");
    await assertSameRun(ours, oracle, { image: noise([1, 3, 6, 10]) }, { result: [1, 3, 12, 20] });
    await oracle.dispose();
    // The first convolution sees a quarter of the pixels, and the second four times as many.
    assert.deepEqual(surveyModel(unshuffled(name)), { cost: 12 * 4 * 9 / 4 + 4 * 3 * 4, complete: true, multiple: 2 });
  });
}

Deno.test("a reshaping that only looks like a pixel unshuffle is left to onnxruntime-web", async () => {
  const g = new TestGraph();
  // The rows are cut into two halves, and not into pairs.
  const rows = g.node("Reshape", [
    g.node("Unsqueeze", [g.input("image", 3), g.integers(3)]),
    g.integers(0, 0, 2, -1, 0),
  ]);
  const blocks = g.node("Transpose", [g.node("Reshape", [rows, g.integers(0, 0, 0, 0, -1, 2)])], {
    perm: [0, 1, 3, 5, 2, 4],
  });
  const joined = g.node("Reshape", [blocks, g.integers(0, -1, 1, 1, 0, 0)]);
  const session = await open(g.model(g.node("Squeeze", [joined, g.integers(2, 3)])), "simd");
  assert.equal(session.backend, "wasm");
  await session.dispose();
});

Deno.test("a graph's cost follows the size of each convolution's input", () => {
  const [width, growth] = [8, 4], dense = [0, 1, 2, 3].map((i) => (width + i * growth) * growth);
  const block = 3 * (dense.reduce((a, b) => a + b) + (width + 4 * growth) * width);
  const weights = 3 * width + 2 * block + (1 + 4 + 16 + 16) * width ** 2 + 16 * width * 3;
  assert.deepEqual(surveyModel(UPSCALERS.rrdb(width, 8)), { cost: 9 * weights, complete: true, multiple: 1 });

  const g = new TestGraph(), down = g.conv(g.input("image", 3), 3, 8, 2);
  const up = g.node("ConvTranspose", [down, g.constant([8, 3, 2, 2])], { strides: [2, 2] });
  assert.deepEqual(surveyModel(g.model(up)), { cost: 2 * 3 * 8, complete: true, multiple: 1 });
  assert.equal(surveyModel(g.model(g.node("MatMul", [up, up]))).complete, false);
});
