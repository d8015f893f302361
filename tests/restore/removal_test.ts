import assert from "node:assert/strict";
import { createPool } from "../../src/platform/pool/pool.ts";
import { at, engine, engineWith, gaussianNoise, largestDifference, paint, psnr, run } from "./support.ts";

/** Grainy stripes under a plain sky. */
function landscape(layout) {
  const grain = gaussianNoise(3);
  return paint(
    { width: 192, height: 160, ...layout },
    (x, y, c) =>
      c === layout.colours ? 200 : y < 70 ? 210 - 20 * c : 100 + 40 * Math.sin(x * Math.PI / 6) + 5 * grain(),
  );
}
const disc = (cx: number, cy: number, radius: number) => (x, y) => Math.hypot(x - cx, y - cy) < radius;

async function removed(truth, inHole, options = {}, on?) {
  const mask = paint({ width: truth.width, height: truth.height }, (x, y) => inHole(x, y) ? 255 : 0);
  return await run(
    "inpaint",
    paint(truth, (x, y, c) => inHole(x, y) ? 255 * (c & 1) : at(truth, x, y, c)),
    { mask, ...options },
    {},
    on,
  );
}

function spread(raster, left: number, y: number): number {
  const row = Array.from({ length: 24 }, (_, i) => at(raster, left + i, y)), mean = row.reduce((a, b) => a + b) / 24;
  return Math.sqrt(row.reduce((sum, value) => sum + (value - mean) ** 2, 0) / 24);
}

for (const layout of [{ colours: 3 }, { colours: 1 }, { colours: 1, depth: 16 }, { colours: 3, alpha: true }]) {
  Deno.test(`texture and a horizon go on through a deep hole in ${JSON.stringify(layout)}`, async () => {
    const [truth, inHole] = [landscape(layout), disc(96, 80, 36)];
    const { pixels, report } = await removed(truth, inHole);
    assert.equal(report.invented, true);
    assert.ok(Math.abs(spread(pixels, 84, 90) - spread(truth, 84, 90)) < 7, "the stripes keep their contrast");
    assert.ok(Math.abs(at(pixels, 96, 65) - 210) < 8 && at(pixels, 96, 75) < 165, "the horizon is where it was");
    if (layout.alpha) assert.ok(Math.abs(at(pixels, 96, 80, 3) - 200) <= 1);
    assert.equal(largestDifference(paint(truth, (x, y, c) => at(inHole(x, y) ? truth : pixels, x, y, c)), truth), 0);
  });
}

Deno.test("so they do at the frame's edge, and through half of the picture", async () => {
  for (const [inHole, left] of [[disc(0, 130, 44), 2], [(x) => x >= 96, 150]]) {
    const { pixels } = await removed(landscape({ colours: 1 }), inHole);
    assert.ok(spread(pixels, left, 130) > 20);
  }
});

Deno.test("detail=faithful invents nothing, and nor does a scratch", async () => {
  const truth = landscape({ colours: 1 });
  const smooth = await removed(truth, disc(96, 110, 36), { detail: "faithful" });
  assert.ok(!smooth.report.invented && spread(smooth.pixels, 84, 110) < 20);
  assert.equal((await removed(truth, (_, y) => y > 99 && y < 103)).report.invented, false);
});

Deno.test("lettering on stripes or dots leaves the pattern unbroken", async () => {
  const inLetters = (x, y) => x > 10 && x < 86 && y > 24 && y < 70 && (x % 19 < 6 || (y + x / 4) % 21 < 6);
  for (const isInk of [(x) => x % 7 === 0, (x, y) => Math.hypot(x % 6 - 2.5, y % 6 - 2.5) < 2]) {
    const grain = gaussianNoise(1);
    const truth = paint({ width: 96, height: 96 }, (x, y) => (isInk(x, y) ? 200 : 40) + 2 * grain());
    assert.ok(largestDifference((await removed(truth, inLetters)).pixels, truth) < 12);
  }
});

/** A grainy field under a sky, with a dark subject where `inSubject` holds. */
function field(inSubject) {
  const grain = gaussianNoise(2);
  return paint(
    { width: 280, height: 200 },
    (x, y) => inSubject(x, y) ? 20 + 4 * grain() : y < 90 ? 220 - y / 8 : 120 + 12 * grain(),
  );
}

Deno.test("a subject that the brush touches is not pasted into the hole", async () => {
  const inSubject = (x, y) => disc(178, 125, 30)(x, y) || disc(164, 88, 16)(x, y);
  const { pixels } = await removed(field(inSubject), (x, y) => x > 60 && x < 152 && y > 50 && y < 175);
  for (let y = 50; y < 175; y++) for (let x = 60; x < 138; x++) assert.ok(at(pixels, x, y) > 60, `${x}, ${y}`);
});

Deno.test("a level horizon stays level through a large hole", async () => {
  const { pixels } = await removed(field(() => false), (x, y) => x > 50 && x < 230 && y > 20 && y < 150);
  for (let x = 50; x < 230; x++) {
    assert.ok(
      at(pixels, x, 87) > 190 && at(pixels, x, 92) < 175,
      `${x}: ${at(pixels, x, 87)} over ${at(pixels, x, 92)}`,
    );
  }
});

Deno.test("many small holes", async (t) => {
  const grain = gaussianNoise(4), truth = paint({ width: 520, height: 120 }, (x) => 80 + x / 8 + 6 * grain());
  const inSpot = (x, y) => Math.hypot(x % 40 - 18, y % 40 - 18) < 10.5;
  const mask = paint(truth, (x, y) => inSpot(x, y) ? 255 : 0);
  const image = paint(truth, (x, y) => inSpot(x, y) ? 255 : at(truth, x, y)), sent = image.data.slice();
  const options = { mask, noise: 0 };
  const events = [], { pixels } = await run("inpaint", image, options, { onProgress: (event) => events.push(event) });

  await t.step("take the picture's grain, and leave the caller's pixels alone", () => {
    assert.ok(largestDifference(pixels, truth) < 45);
    const spreads = Array.from({ length: 13 }, (_, i) => spread(pixels, 40 * i + 6, 58));
    assert.ok(spreads.reduce((a, b) => a + b) / 13 > 4.5);
    assert.deepEqual(image.data, sent);
  });

  await t.step("report their progress in small steps", () => {
    const steps = events.map(({ fraction }, i) => fraction - (events[i - 1]?.fraction ?? 0));
    assert.ok(steps.every((step) => step >= 0 && step < 0.2) && events.at(-1).fraction === 1);
  });

  const pool = await createPool(2, { backend: "simd" });
  await t.step("are searched on every thread, with the same result", async () => {
    let [flying, most] = [0, 0];
    function search(input, hooks) {
      most = Math.max(most, ++flying);
      return pool.search(input, hooks).finally(() => flying--);
    }
    assert.deepEqual((await run("inpaint", image, options, {}, { ...pool, search })).pixels.data, pixels.data);
    assert.equal(most, 2);
  });

  await t.step("can be cancelled in the middle of a search", async () => {
    for (const on of [engine, pool]) {
      const stop = new AbortController(), fractions = [];
      const onProgress = ({ fraction }) => (fractions.push(fraction), stop.abort(new Error("enough")));
      await assert.rejects(run("inpaint", image, options, { signal: stop.signal, onProgress }, on), /enough/);
      assert.equal(fractions.length, 1);
    }
  });
  await pool.dispose();
});

Deno.test("a hole with nothing to copy from, or too large for the service, is filled smoothly", async () => {
  const truth = paint({ width: 72, height: 72 }, () => 150), cramped = await engineWith({ maxFillBytes: 1000 });
  const inFrame = (x, y) => Math.min(x, y, 71 - x, 71 - y) > 3;
  for (const [inHole, on, cause] of [[inFrame, engine, /too little/], [disc(36, 36, 16), cramped, /1000 bytes/]]) {
    const { pixels, report } = await removed(truth, inHole, { noise: 0 }, on);
    assert.match(report.warnings.join(), cause);
    assert.ok(largestDifference(pixels, truth) < 8 && !report.invented);
  }
});

Deno.test("a feathered mask leaves no ghost", async () => {
  const cover = (x, y) => Math.max(0, Math.min(1, (16 - Math.hypot(x - 40, y - 40)) / 10));
  const truth = paint({ width: 80, height: 80 }, (x) => 150 + x / 4);
  const marked = paint(truth, (x, y) => at(truth, x, y) * (1 - cover(x, y)));
  assert.ok(
    psnr((await run("inpaint", marked, { mask: paint(truth, (x, y) => 255 * cover(x, y)) })).pixels, truth) > 45,
  );
});
