import assert from "node:assert/strict";
import { finished, jobOf, until } from "../../jobs/client.ts";
import { assertAsDirect, jobSuite, signed, SUITE, TILED } from "../../jobs/suite.ts";
import { assertProblem, claiming, NOISY, post } from "../../routes/client.ts";
import { startWorker, withoutNode } from "./workerd.ts";

const vars = {
  REANCHOR_API_KEYS: SUITE.keys.join(),
  REANCHOR_MAX_JOBS: `${SUITE.maxJobs}`,
  REANCHOR_MAX_JOB_BYTES: `${SUITE.maxJobBytes}`,
  REANCHOR_MAX_TILE: `${SUITE.maxTile}`,
};

Deno.test("jobs on Queues and R2", { ignore: withoutNode }, async (t) => {
  await using worker = await startWorker({ env: "jobs", entry: "unruly.js", vars });
  const fetch = signed(worker.fetch, "alice"),
    setMode = async (mode: string) => (await fetch(`/unruly?mode=${mode}`)).json();
  await jobSuite(t, worker.fetch);

  await t.step("refuses what an isolate could not finish", async () => {
    const submit = async (query: string, side: number) => fetch(`/v1/jobs?${query}`, post(await claiming(side, side)));
    await assertProblem(submit("task=denoise&format=webp", 4000), 413, "too-many-pixels", /memory.*png or jpeg/);
  });

  await t.step("gives the same result when messages are doubled, reordered and fail once", async () => {
    await setMode("unruly");
    await assertAsDirect(fetch, "denoise", { image: TILED });
    const { doubled, failed, repeated } = await setMode("orderly");
    assert(doubled >= 4 && failed === 5 && repeated >= 3, `${[doubled, failed, repeated]}`);
  });

  await t.step("fails a job whose message keeps failing, with the cause", async () => {
    for (
      const [mode, cause] of [["broken", /solve step failed 5 times: the bucket is on fire/], ["cut-off", /CPU time/]]
    ) {
      await setMode(mode as string);
      const { state, error } = await finished(fetch, "task=denoise&noise=0", post(NOISY));
      assert.deepEqual([state, error?.code], ["failed", "internal"]);
      assert.match(error!.detail, cause as RegExp);
    }
  });

  await t.step("keeps nothing but the records and results", async () => {
    await until(async () =>
      (await setMode("orderly")).keys.every((key: string) => /^once\/|\/(job|end|result)$/.test(key))
    );
  });
});

Deno.test("a job on R2 expires, and leaves nothing", { ignore: withoutNode }, async () => {
  await using worker = await startWorker({ env: "jobs", entry: "unruly.js", vars: { REANCHOR_JOB_TTL: "1" } });
  await jobOf(worker.fetch("/v1/jobs?task=denoise&noise=0", post(NOISY, { "Idempotency-Key": "k" })), 202);
  await until(async () => (await (await worker.fetch("/unruly")).json()).keys.length === 0);
  await assertProblem(
    worker.fetch("/v1/jobs?task=denoise&prior=best&iterations=10000", post(await claiming(400, 400))),
    413,
    "too-much-work",
    /Each tile/,
  );
});
