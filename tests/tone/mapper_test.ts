import assert from "node:assert/strict";
import { ADOBE_RGB, codedColourSpace } from "../../src/image/metadata/colour_space.ts";
import { profileOf } from "../../src/image/metadata/icc.ts";
import { encodingOf } from "../../src/image/metadata/read_icc.ts";
import { cropPlanes } from "../../src/image/planes.ts";
import type { Raster } from "../../src/image/raster.ts";
import { readPlanes } from "../../src/image/samples.ts";
import { sourceOf } from "../../src/image/source.ts";
import { sceneOf } from "../../src/tone/borders.ts";
import type { ColourCorrection, Correction, ExposureCorrection } from "../../src/tone/correction.ts";
import { toLight, toSample, transform } from "../../src/tone/light.ts";
import { correct } from "../../src/tone/lookup.ts";
import { takeOverview } from "../../src/tone/overview.ts";
import { toneMapOf } from "../../src/tone/tone_map.ts";
import { at, engine, paint, psnr, random, scene } from "../restore/support.ts";

const gain = (gain: number, lift = 0): ExposureCorrection => ({
  lift,
  veil: 0,
  curve: { gain, gamma: 1, shoulder: gain < 1 ? 1 : 0.5 },
});
const COOLER: ColourCorrection = {
  matrix: [1.1, -0.1, 0, -0.05, 1.1, -0.05, 0, -0.1, 1.1],
  curves: [[0.6, 1.1], [1, 1], [2, 0.9]].map(([gain, gamma]) => ({ gain, gamma, shoulder: 0.3 })),
};
const P3 = encodingOf(profileOf(codedColourSpace(12, 13, []), 3));

/** Gives the corrected samples on the 0-255 scale, unrounded. */
async function mapped(raster: Raster, correction: Partial<Correction>) {
  const map = toneMapOf(await takeOverview(sourceOf(raster)), { encoding: {}, ...correction }, raster.depth);
  const planes = readPlanes(raster, 0, raster.colours), { width, height } = raster;
  await engine.toolkit.mapTones(JSON.parse(JSON.stringify(map)), planes, { x: 0, y: 0, width, height }, raster);
  return { map, planes, at: (x: number, y: number, c = 0) => 255 * planes.data[(c * height + y) * width + x] };
}

Deno.test("the look-up table gives what the arithmetic does", async () => {
  const cases: [Partial<Correction>, number][] = [
    [{ colour: COOLER }, 255],
    [{ exposure: gain(0.3) }, 255],
    [{ exposure: gain(40), colour: COOLER }, 40],
    [{ exposure: gain(3), colour: COOLER, encoding: P3 }, 150],
  ];
  for (const [correction, top] of cases) {
    const next = random(1),
      raster = paint({ colours: 3, depth: 16, width: 67, height: 9 }, () => top * (0.2 + 0.8 * next()));
    const { map, planes } = await mapped(raster, correction), area = 67 * 9;
    let sum = 0;
    for (let i = 0; i < area; i++) {
      const light = [0, 1, 2].map((c) => toLight(raster.data[3 * i + c] / 65535, map.encoding));
      correct(light, map);
      light.forEach((value, c) => sum += 255 * Math.abs(toSample(value, map.encoding) - planes.data[c * area + i]));
    }
    assert.ok(sum / (3 * area) < 0.4, `${sum / (3 * area)} levels off for ${JSON.stringify(correction.exposure)}`);
  }
});

Deno.test("a gain is one of linear light, under the picture's own curve", async () => {
  const [grey, exposure] = [paint({ depth: 16 }, () => 40), { ...gain(4), curve: { gain: 4, gamma: 1, shoulder: 0 } }];
  for (const curve of [1, 1.8, 563 / 256]) {
    const { at } = await mapped(grey, { exposure, encoding: encodingOf(profileOf({ ...ADOBE_RGB, curve }, 1)) });
    assert.ok(Math.abs(at(5, 5) - 40 * 4 ** (1 / curve)) < 0.5, `${at(5, 5)} under a gamma of ${curve}`);
  }
});

Deno.test("a profile's primaries are read, and a broken profile counts as sRGB", () => {
  const red = [1, 0, 0];
  transform(red, P3.primaries!.toSrgb);
  [1.2249, -0.0421, -0.0196].forEach((value, c) => assert.ok(Math.abs(red[c] - value) < 1e-3, String(red)));
  assert.equal(encodingOf(profileOf(codedColourSpace(1, 13, []), 3)).primaries, undefined);
  const [whole, next] = [profileOf(ADOBE_RGB, 3)!, random(2)];
  for (let trial = 0; trial < 200; trial++) {
    const broken = whole.map((byte) => next() < 0.02 ? 256 * next() : byte).subarray(0, 2 * whole.length * next());
    const { curve = [], primaries } = encodingOf(broken);
    assert.ok([...curve, ...primaries?.toSrgb ?? [], ...primaries?.fromSrgb ?? []].every(Number.isFinite));
  }
});

Deno.test("a colour outside sRGB's gamut stays outside it", async () => {
  const same = { matrix: [1, 0, 0, 0, 1, 0, 0, 0, 1], curves: Array(3).fill({ gain: 1, gamma: 1, shoulder: 0 }) };
  const { at } = await mapped(paint({ colours: 3 }, (_x, _y, c) => c === 1 ? 200 : 10), { colour: same, encoding: P3 });
  assert.deepEqual([0, 1, 2].map((c) => Math.round(at(5, 5, c))), [10, 200, 10]);
});

Deno.test("white stays white and black black, and exposure keeps grey", async () => {
  const ramp = paint({ colours: 3, width: 256, height: 4 }, (x) => x);
  for (const correction of [{ colour: COOLER }, { exposure: gain(0.25) }, { exposure: gain(9, 1), encoding: P3 }]) {
    const { at } = await mapped(ramp, correction);
    for (const c of [0, 1, 2]) assert.ok(at(0, 1, c) < 2 && at(255, 1, c) > 254.5, `${at(0, 1, c)} ${at(255, 1, c)}`);
    for (let x = 1; x < 256 && !correction.colour; x++) {
      assert.ok(
        at(x, 1, 0) === at(x, 1, 1) && at(x, 1, 1) === at(x, 1, 2) && at(x, 1) > at(x - 1, 1) - 0.01,
        `at ${x}`,
      );
    }
  }
});

Deno.test("a dark slope is brightened without bands", async () => {
  const { at } = await mapped(paint({ width: 240, height: 8 }, (x) => 4 + x / 20), { exposure: gain(30) });
  const steps = Array.from({ length: 239 }, (_, x) => at(x + 1, 4) - at(x, 4));
  assert.ok(at(239, 4) - at(0, 4) > 40);
  assert.ok(Math.min(...steps) > -0.01 && Math.max(...steps) < 1, `steps up to ${Math.max(...steps)}`);
});

Deno.test("the local gain opens a shadow, and leaves no halo on either side of its edge", async () => {
  const backlit = paint({ width: 300, height: 200 }, (x) => x < 140 ? 35 : 220);
  const { at } = await mapped(backlit, { exposure: gain(1, 1.5) });
  assert.ok(at(5, 100) > 55 && Math.abs(at(295, 100) - 220) < 2, `${at(5, 100)} ${at(295, 100)}`);
  assert.ok(Math.abs(at(139, 100) - at(5, 100)) < 0.5 && Math.abs(at(140, 100) - at(295, 100)) < 0.5);
});

Deno.test("a window is corrected as it is in the whole picture", async () => {
  const raster = paint({ colours: 3, width: 150, height: 90 }, (x, y, c) => scene(x / 4, y / 4, c) / 7);
  const { map, planes } = await mapped(raster, { exposure: gain(8, 1), colour: COOLER });
  const window = { x: 37, y: 21, width: 91, height: 50 }, part = cropPlanes(readPlanes(raster, 0, 3), window);
  await engine.toolkit.mapTones(map, part, window, raster);
  const core = { x: 8, y: 8, width: 75, height: 34 };
  assert.deepEqual(cropPlanes(part, core).data, cropPlanes(planes, { ...core, x: 45, y: 29 }).data);
});

Deno.test("bytes are corrected as planes are, and keep their alpha", async () => {
  for (const colours of [1, 3] as const) {
    for (
      const [alpha, exposure] of [[false, gain(1.5)], [true, gain(1.5)], [false, gain(9, 1)], [true, gain(9)]] as const
    ) {
      const raster = paint({ colours, alpha, width: 71, height: 20 }, (x, y, c) => scene(x / 9, y / 9, c) / 5);
      const { map, at: exact } = await mapped(raster, { exposure }), bytes = { ...raster, data: raster.data.slice() };
      await engine.toolkit.mapTones(map, bytes, { ...raster, x: 0, y: 0 }, raster);
      const wanted = paint(raster, (x, y, c) => c < colours ? exact(x, y, c) : at(raster, x, y, c));
      assert.ok(psnr(bytes, wanted) > 70, `${colours} colours, alpha ${alpha}: ${psnr(bytes, wanted)}`);
    }
  }
});

Deno.test("a border is found by its straight end, which a backdrop lacks", async () => {
  const sceneIn = async (isOutside: (x: number, y: number) => boolean, level: number) => {
    const raster = paint({ width: 128, height: 128 }, (x, y) => isOutside(x, y) ? level : scene(x, y) / 2);
    return sceneOf(await takeOverview(sourceOf(raster)));
  };
  const framed = (x: number, y: number) => x < 10 || x >= 108 || y < 30 || y >= 123;
  for (const level of [0, 240]) assert.deepEqual(await sceneIn(framed, level), { x: 11, y: 31, width: 96, height: 91 });
  const round = (x: number, y: number) => Math.hypot(x - 64, y - 64) > 45;
  assert.deepEqual(await sceneIn(round, 255), { x: 0, y: 0, width: 128, height: 128 });
});
