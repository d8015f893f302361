import assert from "node:assert/strict";
import type { Buffer } from "node:buffer";
import { LINKED_FILES } from "../../../routes/playground_files.ts";
import { diskAssets } from "../../../src/platform/disk_assets.ts";
import { fixture } from "../../image/codecs/helpers.ts";
import { CRACKED } from "../../restore/cracked.ts";
import { largestDifference, paint, run, scene, streaked, withNoise } from "../../restore/support.ts";
import { assertProblem, claiming, form, NOISY, noisy, pixelsOf, png, post } from "../../routes/client.ts";
import { routeSuite } from "../../routes/suite.ts";
import { startWorker, withoutNode, type Worker } from "./workerd.ts";

const SLOW = "/v1/denoise?solver=hppp&prior=certified&iterations=10000&tolerance=0";

async function untilGauge({ fetch }: Worker, state: string, count: number): Promise<void> {
  for (let tries = 0; tries < 200; tries++) {
    if ((await (await fetch("/metrics")).text()).includes(`reanchor_queue_requests{state="${state}"} ${count}\n`)) {
      return;
    }
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  assert.fail(`there never were ${count} requests ${state}`);
}

Deno.test("the Worker without bindings", { ignore: withoutNode }, async (t) => {
  await using worker = await startWorker();
  const { fetch } = worker;
  await routeSuite(t, fetch);

  await t.step("gives Deno's picture within one grey level, with every model", async () => {
    const mask = await png(paint({ width: 48, height: 40 }, (x, y) => (x + y) % 9 < 2 ? 255 : 0));
    const wide = await png(withNoise(paint({ width: 580, height: 24, colours: 3 }, scene), 15));
    const cases = [
      ["denoise", wide, {}],
      ["denoise", NOISY, { preset: "best" }],
      ["denoise", NOISY, { preset: "converge", iterations: "5" }],
      ["denoise", await png(withNoise(paint({}, scene), 20)), { preset: "converge", iterations: "5" }],
      ["denoise", NOISY, { prior: "tv" }],
      ["deblur", await png(streaked({ width: 96, height: 96 }, 7)), {}],
      ["inpaint", NOISY, { mask }],
      ["inpaint", NOISY, { mask, preset: "best" }],
      ["upscale", NOISY, { scale: "3" }],
      ["upscale", NOISY, { detail: "natural" }],
      ["denoise", NOISY, { preset: "instant" }],
      ["deblur", NOISY, { preset: "instant", kernel: "box:3" }],
      ["enhance", fixture("coarse_tables.jpg"), { format: "png" }],
      ["enhance", fixture("coarse_tables.jpg"), { format: "png", repair: "exposure,colour" }],
      ["enhance", await png(CRACKED), { repair: "scratches" }],
      ["enhance", fixture("read_only/grid_turned.heic"), { width: "30", repair: "none", format: "png" }],
      ["enhance", fixture("coarse_tables.jpg"), { format: "png", preset: "instant" }],
      ...["grid_turned.heic", "alpha.avif", "interlaced.gif", "palette.bmp", "group4.tif"].map((
        name,
      ) => ["denoise", fixture(`read_only/${name}`), { noise: "0" }]),
    ] as const;
    for (const [task, image, options] of cases) {
      const pixels = await pixelsOf(await fetch(`/v1/${task}`, form({ image, ...options })));
      assert(
        largestDifference(pixels, (await run(task, image, options)).pixels) < 1.001,
        `${task} ${Object.keys(options)}`,
      );
    }
  });

  await t.step("serves the pages and all that they load", async () => {
    for (const page of ["/", "/docs"]) assert.match(await (await fetch(page)).text(), /^<!doctype html>/i);
    for (const [name, source] of Object.entries(LINKED_FILES)) {
      assert((await diskAssets.bytes(source) as Buffer).equals(await (await fetch(`/web/${name}`)).bytes()), name);
    }
  });

  await t.step("refuses what would not fit the isolate, and says that it has no jobs", async () => {
    const grey = post(await claiming(3400, 3400));
    await assertProblem(fetch("/v1/denoise", grey), 413, "too-many-pixels", /3400x3400.*width=3240 or less(?!.*job)/);
    await assertProblem(fetch("/v1/jobs?task=denoise", post(NOISY)), 404, "not-found", /no background jobs/);
  });
});

Deno.test(
  "an isolate computes for one request at a time, until its client hangs up",
  { ignore: withoutNode },
  async () => {
    await using worker = await startWorker({ entry: "impatient.js" });
    const { fetch } = worker;
    for (const Accept of ["image/png", "text/event-stream"]) {
      const slow = fetch(`/impatient${SLOW}`, post(NOISY, { Accept })).then((reply) => reply.text());
      await untilGauge(worker, "running", 1);
      const others = [1, 2, 3].map(() => fetch("/v1/denoise?noise=0", post(NOISY)).then(pixelsOf));
      await untilGauge(worker, "waiting", 3);
      await (await fetch("/hang-up")).text();
      assert.equal(await slow, "hung up");
      await untilGauge(worker, "running", 0);
      assert.deepEqual(await Promise.all(others), [noisy, noisy, noisy]);
    }
    assert.match(await (await fetch("/metrics")).text(), /outcome="cancelled"\} 2$/m);
  },
);

Deno.test("a Worker answers with the setting that is wrong", { ignore: withoutNode }, async () => {
  await using worker = await startWorker({ vars: { REANCHOR_MAX_PIXELS: "many" } });
  const { status, code, field } = await (await worker.fetch("/health")).json();
  assert.deepEqual([status, code, field], [500, "invalid-setting", "REANCHOR_MAX_PIXELS"]);
});
