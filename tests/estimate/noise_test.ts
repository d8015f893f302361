import assert from "node:assert/strict";
import * as fc from "fast-check";
import { estimateNoise } from "../../src/estimate/noise/white.ts";
import { blockEnergies } from "../../src/estimate/noise/profile.ts";
import { isDenseDetail } from "../../src/estimate/noise/texture.ts";
import { resample } from "../../src/operators/resample.ts";
import { createPlanes } from "../../src/image/planes.ts";
import { gaussianKernel } from "../../src/operators/kernel_shapes.ts";
import { blurred, captured, leaves, painted, uniform } from "./scenes.ts";

const [GREY, COLOUR] = [leaves(192, 192), leaves(192, 192, 3)];

function assertLevel(got: number, sigma: number): void {
  assert.ok(Math.abs(got / sigma - 1) < 0.1, `read ${got} for ${sigma}`);
}

Deno.test("white noise is read within 10%, in grey and colour", () => {
  for (const scene of [GREY, COLOUR]) {
    for (const sigma of [5, 15, 50]) assertLevel(estimateNoise([captured(scene, sigma)]), sigma);
  }
});

Deno.test("faint noise on a blurred picture is read, with its rounding", () => {
  const soft = blurred(GREY, gaussianKernel(1.6));
  for (const sigma of [1, 2.55]) assertLevel(estimateNoise([captured(soft, sigma)]), Math.sqrt(sigma ** 2 + 1 / 12));
});

Deno.test("clipped shadows and burnt highlights do not lower the level", () => {
  assertLevel(estimateNoise([captured(painted(GREY, (value) => value / 10), 40)]), 40);
  assertLevel(estimateNoise([captured(painted(GREY, (value, x) => x < 100 ? 2 : value), 20)]), 20);
});

Deno.test("a clean border around a noisy picture is left out", () => {
  assertLevel(estimateNoise([painted(captured(COLOUR, 12), (value, _, y) => y < 70 ? 0.3 : value)]), 12);
});

Deno.test("noise that the three channels share is read per sample", () => {
  const { data } = captured(GREY, 10), same = createPlanes(192, 192, 3);
  for (const c of [0, 1, 2]) same.data.set(data, c * data.length);
  assertLevel(estimateNoise([same]), 10);
});

Deno.test("holes are left out, whether one block or most of the pixels", () => {
  const random = uniform(4), seen = captured(GREY, 10);
  for (const isKept of [(i: number) => i % 192 > 90, () => random() < 0.5, () => random() < 0.35]) {
    const usable = Uint8Array.from(seen.data, (_, i) => Number(isKept(i)));
    const spoilt = { ...seen, data: seen.data.map((value, i) => usable[i] ? value : random()) };
    assertLevel(estimateNoise([spoilt], [usable]), 10);
  }
});

Deno.test("windows are pooled", () => {
  assertLevel(estimateNoise([createPlanes(64, 64, 1), captured(GREY, 8), captured(leaves(64, 64), 8)]), 8);
});

Deno.test("clean pictures, drawings and flat pictures read as clean", () => {
  const grid = painted(GREY, (_, x, y) => Number(x % 13 > 0 && y % 11 > 0));
  for (const scene of [GREY, COLOUR, grid, painted(GREY, () => 0.5), painted(GREY, (_, x, y) => (x + y) / 400)]) {
    assert.ok(estimateNoise([captured(scene, 0)]) < 0.5);
  }
});

Deno.test("any size and any holes give a finite level", () => {
  const side = fc.integer({ min: 1, max: 24 });
  fc.assert(
    fc.property(side, side, fc.constantFrom(1, 3), fc.constantFrom(0, 0.1, 0.5, 1), (width, height, channels, kept) => {
      const random = uniform(width), usable = Uint8Array.from({ length: width * height }, () => +(random() < kept));
      const level = estimateNoise([captured(leaves(width, height, channels), 10)], kept < 1 ? [usable] : undefined);
      return level >= 0 && level < 255;
    }),
    { seed: 5, numRuns: 150 },
  );
});

Deno.test("a thumbnail's dense detail is told from noise", () => {
  const thumbnail = resample(leaves(192, 192, 3), 64, 64);
  const [clean, noisy] = [0, 12].map((sigma) => [captured(thumbnail, sigma)]);
  assert.ok(estimateNoise(clean) > 4, `the detail reads as ${estimateNoise(clean)}`);
  assert.deepEqual([clean, noisy].map((windows) => isDenseDetail(blockEnergies(windows), estimateNoise(windows))), [
    true,
    false,
  ]);
});
