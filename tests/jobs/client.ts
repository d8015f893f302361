import assert from "node:assert/strict";
import { jobSchema } from "../../routes/jobs_openapi.ts";
import type { Fetch } from "../routes/client.ts";

export type Job = ReturnType<typeof jobSchema.parse>;

export const pause = (milliseconds: number) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export async function jobOf(sent: ReturnType<Fetch>, status = 200): Promise<Job> {
  const reply = await sent, body = await reply.json();
  assert.equal(reply.status, status, body.detail);
  if (status === 202) assert(reply.headers.get("Location")!.endsWith(`/v1/jobs/${body.id}`));
  return jobSchema.strict().parse(body);
}

export async function until<T>(look: () => T | Promise<T>, seconds = 120, every = 40): Promise<NonNullable<T>> {
  for (const end = Date.now() + 1000 * seconds; Date.now() < end; await pause(every)) {
    const found = await look();
    if (found) return found;
  }
  assert.fail(`${look} did not come true in ${seconds} s`);
}

/** Follows a job until it has ended. Its progress must never fall. */
export function ended(fetch: Fetch, id: string, init?: RequestInit, seconds?: number, every?: number): Promise<Job> {
  let progress = 0;
  async function look() {
    const job = await jobOf(fetch(`/v1/jobs/${id}`, init));
    assert(job.progress >= progress, `progress fell from ${progress} to ${job.progress}`);
    progress = job.progress;
    return job.expires ? job : undefined;
  }
  return until(look, seconds, every);
}

export async function finished(fetch: Fetch, query: string, init: RequestInit): Promise<Job> {
  return ended(fetch, (await jobOf(fetch(`/v1/jobs?${query}`, init), 202)).id);
}
