import { concat, hex } from "../bytes.ts";
import { ReanchorError } from "../errors.ts";
import { hasExpired, readJob, removeJob, WATCH_SECONDS } from "./lifecycle.ts";
import { type JobRecord, keyOf, ONCE, WAITING } from "./records.ts";
import { newId } from "./status.ts";
import { createRecord, readRecord, recordChunks } from "./stored.ts";
import type { JobRequest, JobSystem, StepMemory, Store } from "./system.ts";

export interface Submission {
  owner: string;
  idempotencyKey?: string;
  /** The most that a step may hold. */
  maxMemory: number;
  /** Stores the uploads under `id`. `identity` is equal for equal requests. */
  receive(id: string): Promise<{ request: JobRequest; identity: object }>;
}

async function digest(value: object): Promise<string> {
  return hex(new Uint8Array(await crypto.subtle.digest("SHA-256", concat(recordChunks(value)))));
}

/** The job that holds an idempotency key. */
async function holderOf(store: Store, key: string): Promise<JobRecord | undefined> {
  const claim = await readRecord<{ id: string }>(store, ONCE + key), job = claim && await readJob(store, claim.id);
  return job && !hasExpired(job) ? job.record : undefined;
}

async function checkRoom({ store, settings: { maxJobs } }: JobSystem, more: number): Promise<void> {
  if ((await store.list(WAITING)).length + more <= maxJobs) return;
  throw new ReanchorError("busy", `The service is busy: ${maxJobs} jobs are queued or running. Try again shortly.`);
}

/** The memory that each step of a job takes. @throws {ReanchorError} For a request that a job cannot carry out. */
export async function checkJob({ stages }: JobSystem, request: JobRequest, maxMemory: number): Promise<StepMemory> {
  const { image, mask } = request, memory = stages.memory(request, await stages.validate(request));
  const most = Math.ceil(Math.max(...Object.values(memory)));
  if (most <= maxMemory) return memory;
  const advice = most === Math.ceil(memory.prepare) && !(image.banded && (mask?.banded ?? true))
    ? "Send it as JPEG, as PNG without interlacing or as a phone's tiled HEIC, which can be read in bands."
    : "Send a smaller or narrower picture, and ask for format png or jpeg.";
  const size = `${image.width}x${image.height} ${image.format} of ${image.size} bytes`;
  const message = `A job on this ${size} takes about ${most} bytes of memory, and the limit is ${maxMemory}.`;
  throw new ReanchorError("too-many-pixels", `${message} ${advice}`, "image");
}

/** Makes the job, and returns its record; or that of an earlier job with the same idempotency key. */
async function enter(jobs: JobSystem, id: string, submission: Submission): Promise<JobRecord> {
  const { store, queue } = jobs, { owner, idempotencyKey, maxMemory } = submission;
  const key = idempotencyKey && await digest({ owner, idempotencyKey });
  const earlier = key && await holderOf(store, key);
  if (!earlier) await checkRoom(jobs, 1);
  const { request, identity } = await submission.receive(id);
  const once = key ? { key, fingerprint: await digest(identity) } : undefined;
  function repeated(holder: JobRecord): JobRecord {
    if (holder.once?.fingerprint === once?.fingerprint) return holder;
    const message = "This Idempotency-Key was used for a different request. Use a new key for each job.";
    throw new ReanchorError("conflict", message, "Idempotency-Key");
  }
  if (earlier) return repeated(earlier);

  const memory = await checkJob(jobs, request, maxMemory);
  // From here on, whatever a crash leaves is either finished or removed by this message.
  await queue.send([{ id, step: "watch" }], WATCH_SECONDS);
  // Requests that arrive together all pass the first check, so each counts again with itself in the list.
  await store.put(WAITING + id, []);
  await checkRoom(jobs, 0);
  const record: JobRecord = { id, owner, task: request.task, created: Date.now(), memory, once };
  await createRecord(store, keyOf(id, "order"), request);
  await createRecord(store, keyOf(id, "job"), record);
  if (key && !await createRecord(store, ONCE + key, { id })) {
    const holder = await holderOf(store, key);
    if (holder) return repeated(holder);
    await store.put(ONCE + key, recordChunks({ id }));
  }
  await queue.send([{ id, step: "prepare" }]);
  return record;
}

/**
 * Accepts a job, and returns its record once it is safely stored. A refusal leaves nothing behind.
 *
 * @throws {ReanchorError} `busy` past `maxJobs`, `conflict` for a reused key, and any refusal of the request itself.
 */
export async function submitJob(jobs: JobSystem, submission: Submission): Promise<JobRecord> {
  const id = newId();
  let record: JobRecord | undefined;
  try {
    return record = await enter(jobs, id, submission);
  } finally {
    // A store that cannot remove must not hide why the request failed.
    if (record?.id !== id) await removeJob(jobs.store, id).catch(() => {});
  }
}
