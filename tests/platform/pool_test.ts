import assert from "node:assert/strict";
import type { Worker } from "node:worker_threads";
import { unwrap } from "../../src/platform/pool/messages.ts";
import { createPool } from "../../src/platform/pool/pool.ts";
import { spawnWorker, STUCK_SECONDS } from "../../src/platform/pool/thread.ts";
import type { Engine } from "../../src/restore/engine.ts";
import { fixture } from "../image/codecs/helpers.ts";
import { engineWith, largestDifference, paint, run, scene, withNoise } from "../restore/support.ts";
import { NOISY, noisy, png } from "../routes/client.ts";

/** Hours of work, so a test that fails to stop it never ends. */
const ENDLESS = { solver: "grared-hp3", prior: "best", iterations: 10_000, tolerance: 0 };

function poolTest(name: string, size: number, test: (pool: Engine, workers: Worker[]) => Promise<void>, limits = {}) {
  Deno.test(name, async () => {
    const workers: Worker[] = [], spawn = () => workers[workers.push(spawnWorker()) - 1];
    const pool = await createPool(size, { backend: "simd", limits }, spawn);
    await test(pool, workers).finally(pool.dispose);
  });
}

/** Resolves once the work is under way on a thread. */
async function endless(pool: Engine, signal?: AbortSignal) {
  const { promise, resolve } = Promise.withResolvers<void>();
  const work = run("denoise", noisy, ENDLESS, { signal, onProgress: () => resolve() }, pool);
  await Promise.race([promise, work]);
  return { work };
}

poolTest("a HEIC's tiles are decoded on every thread", 2, async (pool, workers) => {
  const [file, options] = [fixture("read_only/grid_turned.heic"), { width: 30, repair: "none", format: "png" }];
  assert.deepEqual(
    (await run("enhance", file, options, {}, pool)).pixels,
    (await run("enhance", file, options)).pixels,
  );
  assert.equal(workers.length, 2);
});

poolTest("a large result is encoded in strips while its tiles are solved", 2, async (pool) => {
  const picture = paint({ width: 720, height: 700 }, (x, y) => (x ^ y) & 255), calls: string[] = [];
  const watched: Engine = {
    ...pool,
    solve: (...args) => (calls.push("solve"), pool.solve(...args)),
    encode: (...args) => (calls.push("encode"), pool.encode(...args)),
  };
  const [file, options] = [await png(picture), { noise: 5, solver: "cp", iterations: 1 }];
  const { pixels } = await run("denoise", file, options, {}, watched);
  assert.equal(largestDifference(pixels, (await run("denoise", picture, options, {}, pool)).pixels), 0);
  assert.equal(calls.filter((call) => call === "encode").length, 3);
  assert.ok(calls.indexOf("encode") < calls.lastIndexOf("solve"));
}, { maxTile: 256 });

poolTest("tiles spread over the threads, and give the local engine's picture", 2, async (pool, workers) => {
  const picture = withNoise(paint({ width: 200, height: 120, depth: 16 }, scene), 10), before = picture.data.slice();
  const options = { noise: 10, solver: "cp", iterations: 5 };
  const local = await run("denoise", picture, options, {}, await engineWith({ maxTile: 112 }));
  assert.equal(workers.length, 1);
  let solved = false;
  for (let round = 0; !solved && round < 500; round++) {
    assert.deepEqual((await run("denoise", picture, options, {}, pool)).pixels, local.pixels);
    if (round === 0) workers[1].on("message", (answer) => solved ||= "step" in unwrap<object>(answer));
  }
  assert.deepEqual([local.report.tiles > 2, solved, workers.length], [true, true, 2]);
  assert.deepEqual(picture.data, before);
}, { maxTile: 112 });

poolTest("an abort frees the thread, whether the work runs or waits", 1, async (pool, workers) => {
  const [first, second] = [new AbortController(), new AbortController()], { work } = await endless(pool, first.signal);
  const waiting = run("denoise", noisy, ENDLESS, { signal: second.signal }, pool);
  second.abort(new Error("second"));
  await assert.rejects(waiting, /second/);
  first.abort(new Error("first"));
  await assert.rejects(work, /first/);
  assert.deepEqual((await run("denoise", NOISY, { noise: 0 }, {}, pool)).pixels, noisy);
  assert.equal(workers.length, 1);
});

poolTest("a refusal keeps its code, and a listener's error stops the work", 1, async (pool, workers) => {
  const refusal = { name: "ReanchorError", code: "broken-file", field: "image", status: 422 };
  await assert.rejects(run("denoise", NOISY.slice(0, 900), {}, {}, pool), refusal);
  await assert.rejects(run("denoise", noisy, ENDLESS, { onProgress: () => assert.fail("mine") }, pool), /mine/);
  await run("denoise", NOISY, { noise: 0 }, {}, pool);
  assert.equal(workers.length, 1);
});

poolTest("a thread that dies or fails is replaced, and only its own call is lost", 1, async (pool, workers) => {
  const lost = pool.prepare({ task: "denoise", image: NOISY, options: {} });
  const behind = run("denoise", NOISY, { noise: 0 }, {}, pool);
  workers[0].terminate();
  await assert.rejects(lost, /exited/);
  assert.deepEqual((await behind).pixels, noisy);
  await assert.rejects(pool.solve(null!, null!, {}), /worker thread failed: TypeError/);
  await run("denoise", NOISY, { noise: 0 }, {}, pool);
  assert.equal(workers.length, 3);
});

poolTest("dispose ends the work, and refuses more", 1, async (pool) => {
  const ended = assert.rejects((await endless(pool)).work, { code: "unavailable" });
  await pool.dispose();
  await ended;
  await assert.rejects(run("denoise", NOISY, {}, {}, pool), { code: "unavailable" });
});

Deno.test("a thread that does not stop when it is told to is replaced", async () => {
  const workers: Worker[] = [];
  const pool = await createPool(1, { backend: "simd" }, () => workers[workers.push(spawnWorker()) - 1]);
  const { stopped } = STUCK_SECONDS;
  STUCK_SECONDS.stopped = 0.1;
  // The thread never hears of its next call, so it never answers.
  workers[0].postMessage = () => {};
  await assert.rejects(run("denoise", NOISY, {}, { signal: AbortSignal.timeout(20) }, pool), { name: "TimeoutError" });
  assert.deepEqual((await run("denoise", NOISY, { noise: 0 }, {}, pool)).pixels, noisy);
  STUCK_SECONDS.stopped = stopped;
  await pool.dispose();
});
