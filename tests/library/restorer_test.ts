import assert from "node:assert/strict";
import { createApp, createRestorer, ReanchorError } from "../../mod.ts";
import { restorerOn } from "../../src/library/restorer.ts";
import { engine, paint, psnr, scene } from "../restore/support.ts";
import { assertProblem, clean, NOISY, noisy, pixelsOf, post } from "../routes/client.ts";

const local = restorerOn(engine);

Deno.test("a file gives a file and pixels give the same pixels, and the input is left alone", async () => {
  const restorer = await createRestorer({ threads: 1, backend: "simd" }), fractions: number[] = [];
  const [bytes, data] = [NOISY.slice(), noisy.data.slice()];
  const file = await restorer.denoise(bytes, { noise: 20, onProgress: ({ fraction }) => fractions.push(fraction) });
  const { image } = await restorer.denoise({ width: 48, height: 40, data }, { noise: 20 });
  const restored = await pixelsOf(file.image);
  assert(psnr(restored, clean) > psnr(noisy, clean) + 4);
  assert.deepEqual([file.mediaType, fractions.at(-1), bytes, data], ["image/png", 1, NOISY, noisy.data]);
  assert.deepEqual(image, { width: 48, height: 40, data: restored.data });
  await assert.rejects(restorer.denoise(bytes, { signal: AbortSignal.abort() }), { name: "AbortError" });
  await restorer.dispose();
  await assert.rejects(restorer.denoise(bytes), /has been disposed/);
});

Deno.test("ImageData, 16 bits, a Blob and an ArrayBuffer are all pictures", async () => {
  const rgba = (value: (x: number, y: number, c: number) => number) => {
    const { data } = paint(
      { width: 24, height: 16, colours: 3, alpha: true },
      (x, y, c) => c < 3 ? value(x, y, c) : 255,
    );
    return new ImageData(Uint8ClampedArray.from(data), 24, 16);
  };
  const [holed, mask] = [rgba((x) => x === 9 ? 0 : 200), rgba((x) => x === 9 ? 255 : 0)];
  const { image } = await local.inpaint(holed, { mask });
  assert(image.data instanceof Uint8ClampedArray && image.data.every((value) => value > 180));
  const deep = paint({ width: 8, height: 6, depth: 16 }, scene), large = (await local.upscale(deep)).image;
  assert.deepEqual([large.width, large.height, large.data.constructor, large.data.length], [16, 12, Uint16Array, 192]);
  for (const file of [new Blob([NOISY]), NOISY.slice().buffer]) {
    assert.deepEqual(await pixelsOf((await local.denoise(file, { noise: 0 })).image), noisy);
  }
});

Deno.test("a kernel's file may be a Blob or an ArrayBuffer, as a picture's may", async () => {
  const file = new Blob(["1 2 1"]);
  for (const kernel of [file, await file.arrayBuffer()]) {
    const { report } = await local.deblur(NOISY, { kernel, prior: "tv", iterations: 1 });
    assert.deepEqual(report.kernel?.matrix, [[0.25, 0.5, 0.25]]);
  }
});

Deno.test("a wrong argument is named", async () => {
  const grey = { width: 2, height: 2, data: new Uint8Array(4) }, loop: unknown[] = [];
  loop.push(loop);
  const cases: [image: unknown, options: unknown, field: string, message: RegExp][] = [
    ["photo.png", {}, "image", /must be a file's bytes.*"photo.png"/],
    [Promise.resolve(NOISY), {}, "image", /got a Promise/],
    [grey, 10, "options", /must be an object.*got 10/],
    [grey, { noise: loop }, "noise", /got an Array/],
    [undefined, {}, "image", /got nothing/],
    [{ ...grey, width: 3 }, {}, "image", /3x2 pixels; got 4/],
    [{ ...grey, width: 0.5 }, {}, "image", /whole numbers/],
    [{ ...grey, data: new Float32Array(4) }, {}, "image", /got Float32Array/],
    [grey, { format: "jpeg" }, "format", /would be ignored/],
    [grey, { mask: grey }, "mask", /is for inpaint/],
    [grey, { signal: new AbortController() }, "signal", /must be an AbortSignal/],
    [grey, { onProgress: true }, "onProgress", /must be a function/],
  ];
  for (const [image, options, field, message] of cases) {
    await assert.rejects(local.denoise(image as Uint8Array, options as object), {
      field,
      message,
      name: "ReanchorError",
    });
  }
  await assert.rejects(createRestorer({ threads: 0 }), /threads must be a whole number/);
  assert.throws(() => createApp({ apiKey: "k" } as object), ReanchorError);
});

Deno.test("an app starts its threads at need, and ends them", async () => {
  const app = createApp({ threads: 1, backend: "simd" });
  assert.deepEqual(await pixelsOf(await app.request("/v1/denoise?noise=0", post(NOISY))), noisy);
  await app.dispose();
  await assertProblem(app.request("/v1/capabilities"), 503, "unavailable");
  await assert.rejects(createApp({ models: "no such folder" }).ready(), { code: "invalid-model" });
});
