import assert from "node:assert/strict";
import { until } from "../jobs/client.ts";
import { largestDifference } from "../restore/support.ts";
import { type Fetch, pixelsOf } from "../routes/client.ts";
import { AUTHORIZED, formOf, type Release, type StoredJob, submission } from "./requests.ts";

/** For a service that has been given the release's store. */
export async function storedJobsSuite(t: Deno.TestContext, fetch: Fetch, release: Release): Promise<void> {
  const jobs: StoredJob[] = JSON.parse(Deno.readTextFileSync(`${release.fixtures}jobs.json`));
  const get = async (path: string) => await fetch(`/v1/jobs/${path}`, { headers: AUTHORIZED });
  const statusOf = async (id: string) => await (await get(id)).json();

  await t.step("an ended job has the reply and the result that it had", async () => {
    for (const { id, stage, reply } of jobs.filter(({ reply }) => reply.expires)) {
      assert.partialDeepStrictEqual(await statusOf(id), reply);
      if (stage !== "finished") continue;
      assert.deepEqual(
        await (await get(`${id}/result`)).bytes(),
        Deno.readFileSync(`${release.fixtures}data/jobs/${id}/result`),
      );
    }
  });

  for (const request of new Set(jobs.map(({ request }) => request))) {
    // A seam would be a band that differs from the direct result.
    await t.step(`${request}: each job that had not ended ends with today's direct result`, async () => {
      const { task, ...fields } = release.requests[request];
      const init = { method: "POST", headers: AUTHORIZED, body: formOf(release, fields) };
      const direct = await pixelsOf(await fetch(`/v1/${task}`, init));
      for (const { id, stage, reply } of jobs.filter((job) => job.request === request && !job.reply.expires)) {
        let progress = reply.progress as number;
        const { state, error } = await until(
          async () => {
            const job = await statusOf(id);
            assert(job.progress >= progress, `${stage}: progress fell from ${progress}: ${JSON.stringify(job)}`);
            progress = job.progress;
            return job.expires && job;
          },
          300,
          200,
        );
        assert.equal(state, "done", `${stage}: ${error?.detail}`);
        const difference = largestDifference(await pixelsOf(await get(`${id}/result`)), direct);
        assert(difference < 1.001, `the ${stage} job is ${difference} levels from the direct result`);
      }
    });
  }

  await t.step("a repeated request with its Idempotency-Key gets the release's job", async () => {
    for (const job of jobs.filter(({ stage }) => stage === "finished")) {
      const { id, detail } = await (await fetch("/v1/jobs", submission(release, job))).json();
      assert.equal(id, job.id, detail);
    }
  });
}
