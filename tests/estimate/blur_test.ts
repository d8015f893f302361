import assert from "node:assert/strict";
import * as fc from "fast-check";
import { estimateBlur } from "../../src/estimate/blur/estimate.ts";
import { radiusOf } from "../../src/estimate/blur/defocus.ts";
import { inkOf } from "../../src/estimate/blur/ink.ts";
import { sceneOf } from "../../src/estimate/blur/scene.ts";
import { spectralMisfit } from "../../src/estimate/blur/spectrum.ts";
import { centroid, eachTap, reframed, tap } from "../../src/estimate/blur/taps.ts";
import { estimateNoise } from "../../src/estimate/noise/white.ts";
import { createPlanes, type Planes } from "../../src/image/planes.ts";
import { loadFft } from "../../src/operators/fft.ts";
import { type Kernel, normalised } from "../../src/operators/kernel.ts";
import { diskKernel, gaussianKernel, motionKernel } from "../../src/operators/kernel_shapes.ts";
import { diskAssets } from "../../src/platform/disk_assets.ts";
import { blurred, captured, leaves, painted } from "./scenes.ts";

const fft = await loadFft(diskAssets), SCENE = leaves(200, 200);
const estimate = (windows: Planes[], maxSide = 51, predictedWidth = 0) =>
  estimateBlur(windows, { noise: estimateNoise(windows), maxSide, fft, predictedWidth });

/** A hook, which is unlike itself turned or mirrored. */
function hook(): Kernel {
  const path = Array.from({ length: 60 }, (_, i) => [14 * i / 60 - 7, 6 * Math.sin(4 * (i / 60) ** 2) - 2]);
  const { data } = painted(
    createPlanes(19, 19, 1),
    (_, x, y) => path.reduce((sum, [u, v]) => sum + Math.exp(-1.5 * ((x - 9 - u) ** 2 + (y - 9 - v) ** 2)), 0),
  );
  return normalised(19, 19, data);
}

/** The correlation of two kernels at their best whole shift. */
function similarity(a: Kernel, b: Kernel): number {
  const dot = (p: Kernel, q: Kernel, dx = 0, dy = 0) => {
    let sum = 0;
    eachTap(p, (i, x, y) => sum += p.data[i] * tap(q, x + dx, y + dy));
    return sum;
  };
  const shifts = [-2, -1, 0, 1, 2];
  return Math.max(...shifts.flatMap((dx) => shifts.map((dy) => dot(a, b, dx, dy)))) / Math.sqrt(dot(a, a) * dot(b, b));
}

async function assertFound(windows: Planes[], truth: Kernel, least: number) {
  const { kernel, verdict, confidence } = await estimate(windows), alike = similarity(kernel, truth);
  assert.deepEqual([verdict, confidence], ["blurred", 1]);
  assert.ok(alike > least, `the kernels correlate by ${alike}`);
  assert.ok(centroid(kernel).every((offset) => Math.abs(offset) <= 0.5));
}

Deno.test("shake is found, the right way round", async () => {
  for (const truth of [hook(), motionKernel(13, 30)]) {
    await assertFound([captured(blurred(SCENE, truth), 1.5)], truth, 0.9);
  }
});

Deno.test("a blur of 70 pixels is found in a picture ten times as wide", async () => {
  const truth = motionKernel(70, 0), seen = captured(blurred(leaves(700, 520), truth), 1);
  const { kernel } = await estimate([seen], 101, 2.5);
  assert.ok(Math.abs(radiusOf(kernel) / radiusOf(truth) - 1) < 0.15, `its radius is ${radiusOf(kernel)}`);
});

Deno.test("the spectrum prefers a long, bent kernel to any Gaussian, when it is the true one", () => {
  const truth = reframed(hook(), 4, 1, 50), misfit = spectralMisfit(captured(blurred(leaves(460, 460), truth), 1), fft);
  const ratio = misfit(truth) / Math.min(...[1, 2, 3, 4].map((width) => misfit(gaussianKernel(width))));
  assert.ok(ratio < 1, `the ratio is ${ratio}`);
});

Deno.test("shake is found in thin writing, although the hand rested at both ends", async () => {
  const rests = (x: number, y: number) =>
    3 * Math.exp(-((x - 4) ** 2 + (y - 3) ** 2) / 2) + 5 * Math.exp(-((x - 12) ** 2 + (y - 27) ** 2) / 2);
  const trail = (x: number, y: number) =>
    y < 3 || y > 27 ? 0 : 0.7 * Math.exp(-((x - 4 - 8 * Math.sqrt((y - 3) / 24)) ** 2) / 2);
  const truth = normalised(17, 31, painted(createPlanes(17, 31, 1), (_, x, y) => rests(x, y) + trail(x, y)).data);
  const page = createPlanes(420, 420, 1);
  page.data.fill(0.7);
  for (let line = 0; line < 5; line++) {
    for (let t = 0; t < 170; t += 0.005) {
      const x = 25 + 2.1 * t + 9 * Math.sin(0.63 * t + line),
        y = 50 + 78 * line + 14 * Math.sin(0.71 * t) * Math.sin(0.13 * t + line);
      for (const down of [0, 1, 2]) {
        page.data.fill(
          0.15,
          (Math.round(y) + down) * 420 + Math.round(x),
          (Math.round(y) + down) * 420 + Math.round(x) + 3,
        );
      }
    }
  }
  const { kernel } = await estimate([captured(blurred(page, truth), 1.5)], 51, 2), alike = similarity(kernel, truth);
  assert.ok(alike > 0.9, `the kernels correlate by ${alike}`);
  assert.equal(inkOf(sceneOf(SCENE)), undefined);
});

Deno.test("a kernel that is too small to explain the softness is doubted", async () => {
  const { verdict, confidence } = await estimate([captured(blurred(SCENE, diskKernel(7)), 1)], 5);
  assert.ok(verdict === "unsure" && confidence < 0.9, `${verdict}, ${confidence}`);
});

Deno.test("defocus is found", async () => {
  for (const truth of [diskKernel(4), gaussianKernel(1.6)]) {
    await assertFound([captured(blurred(SCENE, truth), 2)], truth, 0.98);
  }
});

Deno.test("clipped lights do not mislead", async () => {
  const lit = painted(SCENE, (value, x, y) => Math.hypot(x % 70 - 45, y % 70 - 45) < 3 ? 10 : value);
  // With the clipped pixels taken as observed, the correlation is under 0.4.
  await assertFound([captured(blurred(lit, hook()), 1.5)], hook(), 0.9);
});

Deno.test("the search goes to the window, and the part of it, that has edges", async () => {
  const seen = blurred(SCENE, hook());
  const wide = painted(createPlanes(900, seen.height, 1), (_, x, y) => {
    const inside = Math.min(1, Math.max(0, (x - 700) / 60));
    return 0.5 + (inside && inside * (seen.data[y * seen.width + Math.max(0, x - 718)] - 0.5));
  });
  await assertFound([captured(painted(SCENE, () => 0.5), 1), captured(wide, 1)], hook(), 0.85);
});

Deno.test("pictures with no blur to remove are called sharp", async () => {
  const background = blurred(SCENE, diskKernel(5));
  const pictures = {
    colour: captured(leaves(128, 128, 3), 0),
    noisy: captured(SCENE, 25),
    flat: captured(painted(SCENE, () => 0.5), 0),
    "noise alone": captured(painted(SCENE, () => 0.5), 10),
    ramp: captured(painted(SCENE, (_, x, y) => (x + y) / 400), 0),
    drawing: painted(SCENE, (_, x, y) => Number(x % 31 > 0 && y % 17 > 0)),
    tiny: captured(blurred(leaves(40, 40), diskKernel(3)), 0),
    "sharp subject": painted(background, (v, x, y) => Math.hypot(x - 90, y - 90) < 35 ? SCENE.data[y * 200 + x] : v),
  };
  for (const [name, picture] of Object.entries(pictures)) {
    const { kernel, verdict, confidence } = await estimate([picture]);
    assert.deepEqual([name, verdict, confidence, kernel.data.length], [name, "sharp", 0, 1]);
  }
});

Deno.test("any size and limit give a kernel within the limit that sums to 1", async () => {
  const side = fc.integer({ min: 1, max: 100 });
  await fc.assert(
    fc.asyncProperty(side, side, fc.integer({ min: 1, max: 30 }), async (width, height, maxSide) => {
      const seen = captured(blurred(leaves(width + 6, height + 6), diskKernel(3)), 1);
      const { kernel, confidence } = await estimate([seen], maxSide);
      assert.ok(Math.max(kernel.width, kernel.height) <= maxSide && confidence >= 0 && confidence <= 1);
      assert.ok(Math.abs(kernel.data.reduce((a, b) => a + b) - 1) < 1e-4);
    }),
    { seed: 6, numRuns: 30, examples: [[90, 90, 1], [90, 90, 4], [48, 100, 30]] },
  );
});
