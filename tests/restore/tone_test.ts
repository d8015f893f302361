import assert from "node:assert/strict";
import { codedColourSpace } from "../../src/image/metadata/colour_space.ts";
import { profileOf } from "../../src/image/metadata/icc.ts";
import { crop, type Layout, type Raster } from "../../src/image/raster.ts";
import { isGrey } from "../../src/image/samples.ts";
import { sourceOf } from "../../src/image/source.ts";
import type { Diagnosis } from "../../src/restore/diagnosis/diagnosis.ts";
import type { RepairRequest } from "../../src/restore/tasks/repairs/repair.ts";
import { colourRepair, exposureRepair } from "../../src/restore/tasks/repairs/tone.ts";
import { toLight, toSample } from "../../src/tone/light.ts";
import { PHOTOGRAPH, saved } from "./photograph.ts";
import { at, engine, engineWith, largestDifference, paint, psnr, run, withNoise } from "./support.ts";

const SMALL = paint({ colours: 3, width: 128, height: 96 }, (x, y, c) => at(PHOTOGRAPH, 2 * x, 2 * y, c));

/** Changes the linear light of each sample. */
function relit(change: (light: number, c: number) => number, layout: Partial<Layout> = {}, from = SMALL): Raster {
  const { colours } = { ...from, ...layout };
  return paint(
    { ...from, ...layout },
    (x, y, c) => c === colours ? 200 + x / 4 : 255 * toSample(change(toLight(at(from, x, y, c) / 255, {}), c), {}),
  );
}

const darkened = (light: number) => light / 16;
const cooled = (light: number, c: number) => light * [0.5, 1, 2.4][c];
const [DARK, COLD] = [relit(darkened), relit(cooled)];
const FADED = relit((light, c) => (light + 0.004) ** [0.4, 0.6, 0.65][c] * [0.85, 0.75, 0.6][c]);
const TONE = { repair: "exposure,colour" };

const mean = ({ data }: Raster, c: number) =>
  (data as Uint8Array).reduce((sum, v, i) => i % 3 === c ? sum + v : sum, 0) * 3 / data.length;

Deno.test("a dark picture, a cast and a faded print are corrected unasked, and reported", async () => {
  const cases = [[DARK, "exposure", undefined], [COLD, "colour", "cast"], [FADED, "colour", "fading"]] as const;
  for (const [seen, repair, kind] of cases) {
    const { pixels, report } = await run("enhance", seen, { preset: "instant" }),
      gain = psnr(pixels, SMALL) - psnr(seen, SMALL);
    assert.ok(gain > 4, `${kind ?? repair} gains ${gain} dB`);
    assert.ok(report.repaired!.includes(repair) && report.steps!.some(({ task }) => task === "tone"));
    assert.equal(report.found!.colour?.kind, kind);
    if (seen === DARK) assert.ok(Math.abs(report.found!.exposure!.stops - 4) < 1);
  }
});

Deno.test("a picture that is all but black gets no more than 5.5 stops", async () => {
  const { stops } = (await run("enhance", relit((light) => light / 200), { repair: "exposure" })).report.found!
    .exposure!;
  assert.ok(stops > 5.3 && stops < 5.6, String(stops));
});

Deno.test("an overexposed picture is darkened when asked, and its white stays white", async () => {
  const seen = relit((light) => 4 * light / (1 + 2.9 * light));
  seen.data.fill(255, 0, 30);
  const { pixels, report } = await run("enhance", seen, { repair: "exposure" });
  assert.ok(report.found!.exposure!.stops < 0 && psnr(pixels, SMALL) > psnr(seen, SMALL) + 2);
  assert.deepEqual([...pixels.data.subarray(0, 3)], [255, 255, 255]);
});

Deno.test("auto leaves the tones of a good picture, and of those that are meant to be unusual", async () => {
  const rgb = { colours: 3, width: 128, height: 96 } as const, grey = (x: number, y: number) => at(SMALL, x, y, 1);
  const cases = {
    good: SMALL,
    sepia: paint(rgb, (x, y, c) => 0.7 * grey(x, y) + [60, 38, 10][c]),
    "dark mode": paint(rgb, (x, y, c) => (y % 12 < 5 && x % 7 < 2 ? 90 : x < 30 ? 26 : 15) + 4 * c),
    "white on white": paint(rgb, (x, y) => Math.hypot(x - 64, y - 48) < 35 ? 215 + grey(x, y) / 7 : 255),
    "a lamp at night": paint(
      rgb,
      (x, y, c) => (at(SMALL, x, y, c) / 6 + 4e4 / (30 + (x - 90) ** 2 + (y - 30) ** 2)) * [1, 0.7, 0.4][c],
    ),
    "a pale thing on white": paint(
      rgb,
      (x, y, c) => Math.hypot(x - 64, y - 48) < 44 ? 255 - (255 - at(SMALL, x, y, c)) / 3 : 255,
    ),
    swatch: withNoise(paint(rgb, (_x, _y, c) => 150 - 25 * c), 12),
    "16 bits": relit(darkened, { depth: 16 }),
    icon: crop(DARK, { x: 40, y: 20, width: 32, height: 32 }),
  };
  for (const [name, seen] of Object.entries(cases)) {
    // The repairs are called directly, since a whole request would spend its time on the search for blur.
    const diagnosis = { picture: sourceOf(seen), metadata: {}, toolkit: engine.toolkit } as Diagnosis;
    const request = { named: false, sought: [], found: {} } as unknown as RepairRequest;
    for (const repair of [exposureRepair, colourRepair]) assert.ok(!await repair.find(diagnosis, request), name);
  }
});

Deno.test("exposure alone keeps hues, colour alone keeps brightness, and neither runs unless it is named", async () => {
  const seen = relit((light, c) => cooled(light, c) / 8);
  const [lit, balanced] = [
    await run("enhance", seen, { repair: "exposure" }),
    await run("enhance", seen, { repair: "color" }),
  ];
  assert.deepEqual([lit.report.repaired, balanced.report.repaired], [["exposure"], ["colour"]]);
  const chroma = (
    { data }: Raster,
    i: number,
  ) => [2 * data[i] - data[i + 1] - data[i + 2], 1.732 * (data[i + 1] - data[i + 2])];
  const turns = Array.from({ length: 128 * 96 }, (_, i) => [chroma(seen, 3 * i), chroma(lit.pixels, 3 * i)])
    .filter(([before]) => Math.hypot(...before) > 20)
    .map(([[a, b], [c, d]]) => Math.abs(Math.atan2(a * d - b * c, a * c + b * d)) * 180 / Math.PI);
  const turn = turns.reduce((a, b) => a + b) / turns.length;
  assert.ok(turn < 3, `hues turn by ${turn}°`);
  const blueness = (raster: Raster) => mean(raster, 2) / mean(raster, 0);
  assert.ok(blueness(balanced.pixels) < 0.75 * blueness(seen));
  const luma = (raster: Raster) => 0.25 * mean(raster, 0) + 0.68 * mean(raster, 1) + 0.07 * mean(raster, 2);
  assert.ok(Math.abs(luma(balanced.pixels) / luma(seen) - 1) < 0.05 && luma(lit.pixels) > 2 * luma(seen));
  const { found } = (await run("enhance", seen, { repair: "noise,compression" })).report;
  assert.deepEqual([found!.exposure, found!.colour], [null, null]);
});

Deno.test("a black border and a white margin do not sway the correction", async () => {
  const plain = (await run("enhance", DARK, TONE)).report.found!.exposure!.stops;
  for (const level of [0, 245]) {
    const isInside = (x: number, y: number) => x >= 20 && x < 148 && y >= 20 && y < 116;
    const framed = paint(
      { colours: 3, width: 168, height: 136 },
      (x, y, c) => isInside(x, y) ? at(DARK, x - 20, y - 20, c) : level,
    );
    const { stops } = (await run("enhance", framed, TONE)).report.found!.exposure!;
    assert.ok(Math.abs(stops - plain) < 0.25, `${stops} in a border of ${level}, against ${plain}`);
  }
});

Deno.test("grey stays grey, and alpha and 16 bits are kept", async () => {
  const grey = relit(darkened, { colours: 1 });
  for (const seen of [grey, paint({ ...grey, colours: 3 }, (x, y) => at(grey, x, y))]) {
    const { pixels, report } = await run("enhance", seen, TONE);
    assert.deepEqual([report.repaired, pixels.colours, isGrey(pixels)], [["exposure"], seen.colours, true]);
  }
  const deep = relit(darkened, { depth: 16, alpha: true }), { pixels } = await run("enhance", deep, TONE);
  assert.ok(pixels.data.every((value, i) => i % 4 < 3 || value === deep.data[i]));
  assert.ok(pixels.depth === 16 && new Set(pixels.data).size > 600 && at(pixels, 64, 48) > 2 * at(deep, 64, 48));
});

Deno.test("an empty, a flat and a one-pixel picture get through", async () => {
  const cases = [paint({ alpha: true }, () => 0), paint({ colours: 3 }, () => 0), paint({ colours: 3 }, () => 255)];
  for (const seen of cases) assert.equal(largestDifference((await run("enhance", seen, TONE)).pixels, seen), 0);
  const { pixels } = await run("enhance", paint({ colours: 3, width: 1, height: 1 }, (_x, _y, c) => 20 + 9 * c), TONE);
  assert.ok(pixels.data.every((value) => value > 0));
});

Deno.test("the fault of an HDR picture is told and left", async () => {
  const metadata = { icc: profileOf(codedColourSpace(9, 16, []), 3), hdr: [9, 16] as [number, number] };
  const seen = relit(darkened, { depth: 16 }), { bytes } = await engine.encode(seen, metadata, { format: "png" });
  const { pixels, report } = await run("enhance", bytes, TONE);
  assert.deepEqual([largestDifference(pixels, seen), report.repaired], [0, []]);
  assert.match(report.warnings.join(), /HDR picture are left/);
});

Deno.test("tiles leave no seam", async () => {
  const seen = relit(darkened, {}, PHOTOGRAPH), whole = await run("enhance", seen, TONE);
  const tiled = await run("enhance", seen, TONE, {}, await engineWith({ maxTile: 96 }));
  assert.ok(tiled.report.tiles > 1);
  assert.equal(largestDifference(tiled.pixels, whole.pixels), 0);
});

Deno.test("noise and blocks that only brightening shows are mended with it", async () => {
  const clean = relit(darkened, { depth: 16 }, crop(PHOTOGRAPH, { x: 64, y: 16, width: 128, height: 128 }));
  const rounded = (raster: Raster) => paint({ ...raster, depth: 8 }, (x, y, c) => at(raster, x, y, c));
  const truth = (await run("enhance", clean, { repair: "exposure" })).pixels;
  const cases = { noise: rounded(withNoise(clean, 1.4)), compression: await saved(rounded(clean), "jpeg", 80) };
  for (const [name, seen] of Object.entries(cases)) {
    assert.deepEqual((await run("enhance", seen, { repair: name })).report.repaired, []);
    const lit = await run("enhance", seen, { repair: "exposure", format: "png" });
    const mended = await run("enhance", seen, { repair: `exposure,${name}`, format: "png" });
    assert.deepEqual(mended.report.repaired, ["exposure", name]);
    const gain = psnr(mended.pixels, truth) - psnr(lit.pixels, truth);
    assert.ok(gain > 0.4, `${name} gains ${gain} dB`);
  }
});

Deno.test("a given noise level is that of the input, so it is taken out before the brightening", async () => {
  const { steps } = (await run("enhance", withNoise(DARK, 3), { repair: "exposure,noise", noise: 3 })).report;
  assert.deepEqual(steps!.map(({ task, noise }) => [task, noise.value]), [["denoise", 3], ["tone", 0]]);
});
