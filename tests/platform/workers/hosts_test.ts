// What Cloudflare does and local workerd by default does not: a clock that stands still, and a bucket that fails.
import assert from "node:assert/strict";
import { ReanchorError } from "../../../src/errors.ts";
import { type R2Bucket, r2Store } from "../../../src/platform/cloudflare/r2_store.ts";
import { bytesOf } from "../../../src/jobs/stored.ts";
import { ended, jobOf, until } from "../../jobs/client.ts";
import { assertProblem, NOISY, pixelsOf, post } from "../../routes/client.ts";
import { ROOT } from "../server.ts";
import { startWorker, withoutNode } from "./workerd.ts";

const ENDLESS = "solver=hppp&prior=certified&iterations=10000&tolerance=0";
const ROOMY = { REANCHOR_MAX_WORK: "1e6" };

Deno.test("the tests' clock stands still under a chain of timers", { ignore: withoutNode }, async () => {
  await using worker = await startWorker({ entry: "impatient.js" });
  assert.equal(await (await worker.fetch("/clock")).json(), 0);
});

Deno.test("the deadline ends a solve under Cloudflare's clock", { ignore: withoutNode }, async () => {
  await using worker = await startWorker({ vars: { ...ROOMY, REANCHOR_DEADLINE: "2" } });
  const reply = await worker.fetch(`/v1/denoise?${ENDLESS}`, post(NOISY, { Accept: "application/json" }));
  const { report, code } = await reply.json();
  assert.equal(report?.stop ?? code, report ? "time" : "out-of-time");
});

Deno.test("cancelling a job stops its solver under Cloudflare's clock", { ignore: withoutNode }, async () => {
  await using worker = await startWorker({ env: "jobs", entry: "unruly.js" });
  const { fetch } = worker;
  const { id } = await jobOf(fetch(`/v1/jobs?task=denoise&${ENDLESS}`, post(NOISY)), 202);
  const running = async (count: number) => (await (await fetch("/metrics")).text()).includes(`"running"} ${count}\n`);
  await until(async () => (await jobOf(fetch(`/v1/jobs/${id}`))).state === "running" && await running(1));
  await jobOf(fetch(`/v1/jobs/${id}`, { method: "DELETE" }));
  await until(() => running(0));
  assert.equal((await (await fetch("/unruly")).json()).parts, 0, "the solver ran to its end");
});

Deno.test("jobs finish on a bucket that fails one call in four", { ignore: withoutNode }, async () => {
  await using worker = await startWorker({ env: "jobs", entry: "unruly.js" });
  const { fetch } = worker;
  await (await fetch("/unruly?mode=flaky")).json();
  const submit = (key: string) =>
    jobOf(fetch("/v1/jobs?task=denoise&noise=0", post(NOISY, { "Idempotency-Key": key })), 202);
  const jobs = await Promise.all(["a", "a", "b", "b", "c", "d"].map(submit));
  assert.equal(new Set(jobs.map(({ id }) => id)).size, 4);
  for (const { id } of jobs) {
    assert.equal((await ended(fetch, id)).state, "done");
    await pixelsOf(await fetch(`/v1/jobs/${id}/result`));
  }
  assert.ok((await (await fetch("/unruly?mode=down")).json()).failed > 20);
  const refused = await assertProblem(fetch("/v1/jobs?task=denoise", post(NOISY)), 503, "unavailable", /10043/);
  assert.ok(refused.headers.has("Retry-After"));
});

Deno.test("R2's failures without a code and its broken connections are tried again, and a refusal is not", async () => {
  async function callsAfter(message: string): Promise<number> {
    let calls = 0;
    const get = () => ++calls === 1 ? Promise.reject(new Error(message)) : Promise.resolve(null);
    await r2Store({ get } as unknown as R2Bucket).open("key").catch(() => {});
    return calls;
  }
  assert.equal(await callsAfter("get: Unspecified error (0)"), 2);
  assert.equal(await callsAfter("get: Client disconnected (10054)"), 2);
  assert.equal(await callsAfter("get: Access denied (10003)"), 1);
});

Deno.test("a stored object whose stream breaks off is a 503", async () => {
  const body = new ReadableStream({ pull: (to) => to.error(new Error("Network connection lost.")) });
  const store = r2Store({ get: () => Promise.resolve({ size: 9, body }) } as unknown as R2Bucket);
  await assert.rejects(bytesOf((await store.open("key"))!), (error: ReanchorError) => error.status === 503);
});

Deno.test("both Workers keep their logs, have no preview URLs, and are deployed with their keys", () => {
  const config = Deno.readTextFileSync(`${ROOT}wrangler.toml`);
  assert.match(config.split(/^\[/m)[0], /^preview_urls = false$/m);
  assert.match(config, /^\[observability\]\nenabled = true$/m);
  const deploys = Deno.readTextFileSync(`${ROOT}docs/cloudflare.md`).match(/^npx wrangler deploy .*/gm)!;
  assert.deepEqual(deploys.map((line) => line.includes("--secrets-file")), [true, true]);
});
