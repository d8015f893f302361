import assert from "node:assert/strict";
import * as fc from "fast-check";
import { readHeader } from "../../../src/image/probe.ts";
import { blit, createRaster, crop, fullScale, type Raster, samplesPerPixel } from "../../../src/image/raster.ts";
import type { Resize } from "../../../src/image/resize/resizer.ts";
import { splitReduction } from "../../../src/image/resize/shrink.ts";
import { joinBands } from "../../../src/image/rows.ts";
import { PHOTOGRAPH } from "../../restore/photograph.ts";
import { codecs, EXPECTED, fixture, OPTIONS, picture, shrunkJpeg, tiffOf, withExif } from "./helpers.ts";

const sinc = (t: number) => t === 0 ? 1 : Math.sin(Math.PI * t) / (Math.PI * t);

function weightsAt(i: number, size: number, start: number, step: number): number[] {
  const weights = Array.from({ length: size }, (_, at) => {
    const t = (at + 0.5 - start - (i + 0.5) * step) / Math.max(1, step);
    return Math.abs(t) < 3 ? sinc(t) * sinc(t / 3) : 0;
  });
  const sum = weights.reduce((a, b) => a + b);
  return weights.map((weight) => weight / sum);
}

/** Lanczos resampling by its definition. */
function reference(from: Raster, { width, height, region }: Resize): Raster {
  const to = createRaster({ ...from, width, height }), n = samplesPerPixel(from);
  for (let i = 0; i < width * height; i++) {
    const across = weightsAt(i % width, from.width, region.x, region.width / width), sums = Array(n).fill(0);
    weightsAt(Math.floor(i / width), from.height, region.y, region.height / height).forEach((weight, y) => {
      for (let x = 0, at = y * from.width * n; x < from.width; x++, at += n) {
        const alpha = from.alpha ? from.data[at + n - 1] : 1;
        for (let c = 0; c < n; c++) sums[c] += weight * across[x] * from.data[at + c] * (c < from.colours ? alpha : 1);
      }
    });
    sums.forEach((sum, c) => {
      const value = from.alpha && c < from.colours ? sums[n - 1] > 0.5 ? sum / sums[n - 1] : 0 : sum;
      to.data[i * n + c] = Math.max(0, Math.min(fullScale(from), Math.round(value)));
    });
  }
  return to;
}

function differences(a: Raster, b: Raster): { most: number; psnr: number } {
  assert.deepEqual({ ...a, data: 0 }, { ...b, data: 0 });
  const errors = Array.from(a.data, (value, i) => Math.abs(value - b.data[i]));
  const meanSquare = errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length;
  return { most: errors.reduce((x, y) => Math.max(x, y)), psnr: 10 * Math.log10(fullScale(a) ** 2 / meanSquare) };
}

const scaledBy = ({ width, height }: Raster, ratio: number): Resize => ({
  width: Math.ceil(width / ratio),
  height: Math.ceil(height / ratio),
  region: { x: 0, y: 0, width, height },
});

Deno.test("resizing is Lanczos on premultiplied colours, for any layout, region and bands", async () => {
  const side = fc.integer({ min: 1, max: 40 }), share = fc.nat(8).map((n) => n / 20);
  const layouts = fc.record({
    width: side,
    height: side,
    colours: fc.constantFrom(1, 3),
    alpha: fc.boolean(),
    depth: fc.constantFrom(8, 16),
  });
  const cases = fc.tuple(layouts, fc.tuple(side, side), fc.tuple(share, share), fc.integer({ min: 1, max: 9 }));
  const property = fc.asyncProperty(cases, async ([layout, [width, height], [left, top], rows]) => {
    const from = picture(layout, 0.5), [x, y] = [left * from.width, top * from.height];
    const resize = { width, height, region: { x, y, width: from.width - 1.5 * x, height: from.height - 2 * y } };
    const bands = Array.from(
      { length: Math.ceil(from.height / rows) },
      (_, i) => crop(from, { x: 0, y: i * rows, width: from.width, height: Math.min(rows, from.height - i * rows) }),
    );
    assert.ok(differences(await codecs.resize(from, bands, resize), reference(from, resize)).most <= 1);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

Deno.test("the colour under transparent pixels does not bleed into a reduction", async () => {
  const from = createRaster({ width: 40, height: 8, colours: 3, alpha: true, depth: 8 });
  for (let i = 0; i < 320; i++) from.data.set(i % 40 < 19 ? [255, 220, 0, 255] : [0, 0, 255, 0], 4 * i);
  const { data } = await codecs.resize(from, [from], scaledBy(from, 3.3));
  assert.ok(data.some((value, i) => i % 4 === 3 && value > 20 && value < 235));
  for (let i = 0; i < data.length; i += 4) if (data[i + 3]) assert.deepEqual([...data.slice(i, i + 3)], [255, 220, 0]);
});

Deno.test("every format resizes while it is decoded, whole or in bands, as its pixels would", async () => {
  for (
    const name of [
      "large_progressive.jpg",
      "camera.jpg",
      "camera.png",
      "lossy_alpha.webp",
      "planar_16.tif",
      "read_only/grid_turned.heic",
      "read_only/turned_5.avif",
    ]
  ) {
    const { raster } = await codecs.decode(fixture(name), OPTIONS), resize = scaledBy(raster, 1.7);
    resize.region = { ...resize.region, x: 0.5, width: 0.8 * raster.width };
    const { raster: small } = await codecs.decode(fixture(name), { ...OPTIONS, resize });
    assert.ok(differences(small, await codecs.resize(raster, [raster], resize)).most <= 1, name);
    const { layout, bands } = await codecs.decodeBands(fixture(name), { ...OPTIONS, resize });
    assert.deepEqual(await joinBands(layout, bands), small, name);
  }
});

Deno.test("a JPEG that shrinks while it is decoded stays close to Lanczos, in every orientation", async () => {
  const photograph = createRaster({ ...PHOTOGRAPH, width: 509, height: 395 }), { width, height } = PHOTOGRAPH;
  for (let y = 0; y < 395; y += height) {
    for (let x = 0; x < 509; x += width) {
      blit(
        PHOTOGRAPH,
        { x: 0, y: 0, width: Math.min(width, 509 - x), height: Math.min(height, 395 - y) },
        photograph,
        x,
        y,
      );
    }
  }
  for (const quality of [85, 95]) {
    const { bytes } = await codecs.encode(photograph, {}, { format: "jpeg", quality });
    for (let orientation = 1; orientation <= 8; orientation++) {
      const file = withExif(bytes, tiffOf({ 274: orientation })), { raster } = await codecs.decode(file, OPTIONS);
      for (const [ratio, shrink] of [[2.6, 2], [6.6, 4], [26, 8]]) {
        const resize = scaledBy(raster, ratio);
        assert.equal(splitReduction(resize).shrink, shrink);
        const { raster: small } = await codecs.decode(file, { ...OPTIONS, resize });
        const { psnr } = differences(small, await codecs.resize(raster, [raster], resize));
        assert.ok(psnr > 41, `quality ${quality}, orientation ${orientation}, 1/${shrink}: ${psnr} dB`);
      }
    }
  }
});

Deno.test("a JPEG of any sampling, colour model and scans shrinks to the same colours in the same places", async () => {
  for (const name of Object.keys(EXPECTED).filter((name) => name.endsWith(".jpg"))) {
    const { shrinks, orientation } = readHeader(fixture(name));
    assert.equal(shrinks, name !== "sampling_3x2.jpg");
    if (!shrinks || orientation !== 1) continue;
    const { raster } = await codecs.decode(fixture(name), OPTIONS);
    for (const shrink of [2, 4, 8].filter((shrink) => shrink <= Math.min(raster.width, raster.height))) {
      const [width, height] = [raster.width, raster.height].map((side) => Math.floor(side / shrink));
      const small = crop(await shrunkJpeg(fixture(name), shrink), { x: 0, y: 0, width, height });
      const region = { x: 0, y: 0, width: shrink * width, height: shrink * height };
      const { psnr } = differences(small, await codecs.resize(raster, [raster], { width, height, region }));
      // No Lanczos follows here, and the fixtures are full of edges.
      assert.ok(psnr > 25, `${name} at 1/${shrink}: ${psnr} dB`);
    }
  }
});
