import assert from "node:assert/strict";
import { at, engine, largestDifference, paint, psnr, run, scene, withNoise } from "./support.ts";

const inHole = (x, y) => y >= 20 && y < 23 && x > 8 && x < 50;
const truth = paint({ colours: 3 }, scene),
  damaged = paint(truth, (x, y, c) => inHole(x, y) ? 255 : at(truth, x, y, c));
const drawn = (layout, hole: number[], rest: number[]) => paint(layout, (x, y, c) => (inHole(x, y) ? hole : rest)[c]);
const white = drawn({}, [255], [0]), rgba = { colours: 3, alpha: true };
const expected = (await run("inpaint", damaged, { mask: white })).pixels;

Deno.test("inpaint mends the holes and leaves every other pixel", () => {
  assert.ok(psnr(expected, truth) > 40);
  assert.equal(largestDifference(paint(truth, (x, y, c) => at(inHole(x, y) ? truth : expected, x, y, c)), truth), 0);
});

Deno.test("masks mean the same however they were drawn", async () => {
  const jpeg = (await engine.encode(white, {}, { format: "jpeg", quality: 60 })).bytes;
  const webp = async (mask, quality) => (await engine.encode(mask, {}, { format: "webp", quality })).bytes;
  for (
    const [name, options] of Object.entries({
      "zeros and ones": { mask: drawn({}, [1], [0]) },
      "16 bits": { mask: drawn({ depth: 16 }, [255], [0]) },
      "red on black": { mask: drawn({ colours: 3 }, [255, 0, 0], [0, 0, 0]) },
      "opaque RGBA": { mask: drawn(rgba, [255, 255, 255, 255], [0, 0, 0, 255]) },
      "black on transparency": { mask: drawn(rgba, [0, 0, 0, 255], [255, 255, 255, 0]) },
      "a translucent brush": { mask: drawn(rgba, [255, 0, 0, 50], [0, 0, 0, 0]) },
      "black on white, inverted": { mask: drawn({}, [0], [255]), invert: true },
      "erased, inverted": { mask: drawn(rgba, [0, 0, 0, 0], [9, 9, 9, 255]), invert: true },
      "red on white, inverted": { mask: drawn({ colours: 3 }, [255, 0, 0], [255, 255, 255]), invert: true },
      "pencil on white, inverted": { mask: drawn({}, [195], [255]), invert: true },
      "white on grey": { mask: drawn({}, [255], [70]) },
      "a plot's colour map": { mask: drawn({ colours: 3 }, [253, 231, 36], [68, 1, 84]) },
      "JPEG": { mask: jpeg },
      "lossy WebP": { mask: await webp(white, 60) },
      "zeros and ones in lossless WebP": { mask: await webp(drawn({}, [1], [0]), 100) },
      "a translucent brush in lossy WebP": { mask: await webp(drawn(rgba, [255, 0, 0, 50], [0, 0, 0, 0]), 60) },
    })
  ) assert.equal(largestDifference((await run("inpaint", damaged, options)).pixels, expected), 0, name);
});

Deno.test("without a mask, transparent pixels are filled and become opaque", async () => {
  const erased = paint(rgba, (x, y, c) => inHole(x, y) ? 0 : c === 3 ? 255 : at(truth, x, y, c));
  const { pixels } = await run("inpaint", erased);
  assert.equal(largestDifference(pixels, paint(rgba, (x, y, c) => c === 3 ? 255 : at(expected, x, y, c))), 0);
});

Deno.test("a noise level above 0 also denoises the pixels that are kept", async () => {
  const noisy = withNoise(damaged, 12);
  const [kept, cleaned] = [
    await run("inpaint", noisy, { mask: white }),
    await run("inpaint", noisy, { mask: white, noise: 12 }),
  ];
  assert.equal(at(kept.pixels, 9, 19), at(noisy, 9, 19));
  assert.ok(psnr(cleaned.pixels, truth) > psnr(kept.pixels, truth) + 4);
});

Deno.test("an empty mask changes nothing, and warns", async () => {
  const { pixels, report } = await run("inpaint", damaged, { mask: paint({}, () => 0) });
  assert.deepEqual([pixels.data, report.denoiserCalls], [damaged.data, 0]);
  assert.match(report.warnings[0], /mask is empty/);
});

Deno.test("a mask that seems the wrong way round, and an opaque picture without one, are warned of", async () => {
  const warnings = async (image, options) =>
    (await run("inpaint", image, { prior: "tv", iterations: 1, ...options })).report.warnings.join(" ");
  assert.match(await warnings(damaged, { mask: drawn({}, [0], [255]) }), /fills 96% of the picture.*invert/);
  assert.doesNotMatch(await warnings(damaged, { mask: white }), /invert/);
  assert.match(await warnings(paint(rgba, () => 255), {}), /no mask and no pixel is transparent/);
});

Deno.test("a mask that is missing, full or of another size is refused", async () => {
  for (
    const [mask, message] of [
      [undefined, /needs a mask/],
      [paint({}, () => 255), /covers every pixel/],
      [paint({}, (x) => 250 + x % 5), /covers every pixel/],
      [paint({ width: 30, height: 20 }, () => 0), /30x20.*64x64/],
    ]
  ) await assert.rejects(run("inpaint", damaged, { mask }), { code: "invalid-mask", field: "mask", message });
});
