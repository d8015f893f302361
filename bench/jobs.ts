// Background jobs at full size. Each run fails if what it checks does not hold.
//
//   deno run -A bench/jobs.ts workers [--quick]   12-megapixel jobs on Miniflare's Queues and R2, also with messages
//                                                 doubled, reordered and failing: memory, and the direct result
//   deno run -A bench/jobs.ts everyday [--quick]  the memory of an upscale, a deblur and a removal; with --file FILE, of that too
//   deno run -A bench/jobs.ts cost [--quick]      the CPU time and operations of one such job, and a million's cost
//   deno run -A bench/jobs.ts kills [--quick]     a Deno server under SIGKILL at 20 random moments
import assert from "node:assert/strict";
import { ISOLATE_SETTINGS } from "../src/platform/cloudflare/limits.ts";
import { ended, jobOf, until } from "../tests/jobs/client.ts";
import { killRepeatedly } from "../tests/jobs/kills.ts";
import { startWorker, type Worker } from "../tests/platform/workers/workerd.ts";
import { largestDifference, paint, run } from "../tests/restore/support.ts";
import { form, pixelsOf } from "../tests/routes/client.ts";
import { cpuSeconds, MEASURED, memoryGauge } from "./workers/gauges.ts";
import { encoded, picture } from "./workers/pictures.ts";

const quick = Deno.args.includes("--quick"), [width, height] = quick ? [1000, 750] : [4000, 3000];
/** Dollars for a million of each, on the Workers Paid plan. A message is three operations of Queues. */
const PRICES = { milliseconds: 0.02, requests: 0.30, writes: 4.50, reads: 0.36, messages: 3 * 0.40 };
const CONSUMERS = 250;
/** Miniflare's queue can stop for good when a step computes for 5 s without a pause, as on a busy machine. */
const LONGEST_SECONDS = 600;

async function spoil({ fetch }: Worker, mode: string): Promise<Record<string, number> & { keys: string[] }> {
  return (await fetch(`/unruly?mode=${mode}`)).json();
}

async function submit({ fetch }: Worker, fields: Parameters<typeof form>[0]): Promise<string> {
  return (await jobOf(fetch("/v1/jobs", form({ task: "denoise", ...fields })), 202)).id;
}

async function workers(): Promise<void> {
  const raster = await picture(width, height, 10);
  console.log(
    "| file | MB | noise | delivery | most live, MB | largest difference |\n| --- | --- | --- | --- | --- | --- |",
  );
  for (const format of ["jpeg", "png"] as const) {
    const image = await encoded(raster, format), direct = (await run("denoise", image)).pixels;
    await using worker = await startWorker({ ...MEASURED, env: "jobs" });
    using gauge = await memoryGauge(worker);
    // With nothing to solve the job is short, and is looked at often enough to see its decoding and encoding.
    for (
      const [mode, noise, every] of [["orderly", "0", 30], ["orderly", "auto", 1500], ["unruly", "auto", 1500]] as const
    ) {
      await spoil(worker, mode);
      const job = submit(worker, { image, noise }).then((id) => ended(worker.fetch, id, {}, LONGEST_SECONDS, 2000));
      const [peak, { id, state, error }] = await gauge.peak(job, every);
      assert.equal(state, "done", error?.detail);
      const result = await pixelsOf(await worker.fetch(`/v1/jobs/${id}/result`));
      const difference = largestDifference(result, noise === "0" ? await pixelsOf(image) : direct);
      const size = (image.length / 1e6).toFixed(1);
      console.log(`| ${format} | ${size} | ${noise} | ${mode} | ${peak.toFixed(0)} | ${difference.toFixed(0)} |`);
      assert(difference < 1.001 && peak + ISOLATE_SETTINGS.maxQueueBytes / 1e6 < 128);
    }
    const { doubled, failed, repeated } = await spoil(worker, "orderly");
    assert(doubled && failed && repeated);
  }
}

/** The jobs whose memory does not follow from their tiles alone. */
async function everyday(): Promise<void> {
  const large = await picture(width, height, 3), radius = width * 3 / 16;
  const mask = paint({ width, height }, (x, y) => Math.hypot(x - width / 2, y - height / 2) < radius ? 255 : 0);
  const file = Deno.args.includes("--file") ? Deno.args.at(-1) : undefined;
  const jobs: Record<string, Parameters<typeof form>[0]> = {
    "upscale 1 megapixel by 4": {
      task: "upscale",
      scale: "4",
      image: await encoded(await picture(1152, 868, 3), "jpeg"),
    },
    "deblur 3 megapixels": { task: "deblur", image: await encoded(await picture(2000, 1500, 3, 11), "jpeg") },
    [`remove a hole ${2 * radius} across`]: {
      task: "inpaint",
      image: await encoded(large, "jpeg"),
      mask: await encoded(mask, "png"),
    },
    ...file && { [file]: { task: "denoise", preset: "instant", image: Deno.readFileSync(file) } },
  };
  console.log("| job | most live, MB |\n| --- | --- |");
  for (const [name, fields] of Object.entries(jobs)) {
    await using worker = await startWorker({ ...MEASURED, env: "jobs" });
    using gauge = await memoryGauge(worker);
    const job = submit(worker, { ...fields, format: "jpeg" }).then((id) =>
      ended(worker.fetch, id, {}, LONGEST_SECONDS, 2000)
    );
    const [peak, { state, error }] = await gauge.peak(job, 400);
    console.log(`| ${name} | ${peak.toFixed(0)} |`);
    assert.equal(state, "done", error?.detail);
    assert(peak + ISOLATE_SETTINGS.maxQueueBytes / 1e6 < 128);
  }
}

/** A JPEG in and out. The client submits, asks once, fetches and deletes. */
async function cost(): Promise<void> {
  const image = await encoded(await picture(width, height, 10), "jpeg");
  await using worker = await startWorker({ env: "jobs", entry: "unruly.js" });
  const before = cpuSeconds(worker), id = await submit(worker, { image, format: "jpeg" }), path = `/v1/jobs/${id}`;
  await until(async () => !(await spoil(worker, "orderly")).keys.includes(`waiting/${id}`), LONGEST_SECONDS, 2000);
  assert.equal((await jobOf(worker.fetch(path))).state, "done");
  const result = await (await worker.fetch(`${path}/result`)).bytes();
  await worker.fetch(path, { method: "DELETE" });
  const seconds = cpuSeconds(worker) - before, { writes, reads, messages } = await spoil(worker, "orderly");
  const used = { milliseconds: Math.round(1000 * seconds), requests: 4, writes, reads, messages };
  console.log(
    `${width}x${height}: ${(image.length / 1e6).toFixed(1)} MB in, ${(result.length / 1e6).toFixed(1)} out\n`,
  );
  console.log("| item | one photograph | dollars for a million |\n| --- | --- | --- |");
  const rows = Object.entries(used).map(([item, n]) => [item, n, n * PRICES[item as keyof typeof used]] as const);
  for (const [item, count, dollars] of rows) console.log(`| ${item} | ${count} | ${dollars.toFixed(0)} |`);
  console.log(`| all | | ${rows.reduce((sum, row) => sum + row[2], 0).toFixed(0)} |`);
  console.log(`\nAt least ${(1e6 * seconds / CONSUMERS / 3600).toFixed(0)} hours on ${CONSUMERS} consumers.`);
}

async function kills(): Promise<void> {
  const count = quick ? 5 : 20, seed = Date.now() % 1e6;
  const { accepted, served, caught } = await killRepeatedly(count, { width: 300, height: 1700 }, 2500, seed);
  console.log(
    `${count} kills, seed ${seed}: all ${accepted} accepted jobs were done, and ${served} fetches were whole.`,
  );
  console.log("Jobs that a kill caught, by stage:", caught);
}

const chosen = new Map(Object.entries({ workers, everyday, cost, kills })).get(Deno.args[0]);
if (!chosen) throw new Error("Usage: deno run -A bench/jobs.ts workers|everyday|cost|kills [--quick]");
await chosen();
