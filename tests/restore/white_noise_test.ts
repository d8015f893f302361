import assert from "node:assert/strict";
import { decoded, PHOTOGRAPH } from "./photograph.ts";
import { at, paint, psnr, run, withNoise } from "./support.ts";

Deno.test("denoise finds white noise between a screenshot's text, and none in a clean one", async () => {
  const screenshot = await decoded(Deno.readFileSync(new URL("fixtures/screenshot.png", import.meta.url)));
  assert.deepEqual((await run("denoise", screenshot)).pixels.data, screenshot.data);
  const noisy = withNoise(screenshot, 4), { pixels, report } = await run("denoise", noisy);
  assert.ok(Math.abs(report.noise!.value - 4) < 0.5);
  assert.ok(psnr(pixels, screenshot) > psnr(noisy, screenshot) + 2);
});

Deno.test("white noise over dense detail is removed as well as when its level is given", async () => {
  const dense = paint(PHOTOGRAPH, (x, y, c) => at(PHOTOGRAPH, 2 * x % 256, 96 + 2 * y % 96, c));
  const noisy = withNoise(dense, 6);
  const [estimated, given] = [await run("denoise", noisy), await run("denoise", noisy, { noise: 6 })];
  assert.ok(psnr(estimated.pixels, dense) > psnr(given.pixels, dense) - 0.2);
});
