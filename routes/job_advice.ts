import type { Settings } from "../src/config/settings.ts";
import { ReanchorError } from "../src/errors.ts";
import { type Probe, probe } from "../src/image/probe.ts";
import { checkJob } from "../src/jobs/submit.ts";
import type { JobSystem } from "../src/jobs/system.ts";
import type { RestoreRequest } from "../src/restore/prepare/prepare.ts";
import { jobLimits } from "./jobs_request.ts";
import type { RequestContext, Service } from "./service.ts";

/** A direct request that has been read, with the size of its picture, whose bytes may since have moved to a thread. */
export interface DirectRequest {
  request: RestoreRequest & { header: Probe };
  size: number;
}

async function jobWouldTake(jobs: JobSystem, settings: Settings, { request, size }: DirectRequest): Promise<boolean> {
  const { task, options, header } = request;
  try {
    const mask = options.mask instanceof Uint8Array
      ? { ...probe(options.mask, "mask"), size: options.mask.length }
      : undefined;
    await checkJob(
      jobs,
      { task, options, limits: jobLimits(jobs, settings), image: { ...header, size }, mask },
      settings.maxMemory,
    );
    return size <= jobs.settings.maxJobBytes;
  } catch {
    return false;
  }
}

/** Adds the way out to a refusal of the picture's size, its work or its time, if a job would take the same request. */
export async function pointingToJobs(
  error: unknown,
  c: RequestContext,
  { jobs, settings }: Service,
  received?: DirectRequest,
): Promise<unknown> {
  if (!jobs || !(error instanceof ReanchorError) || error.status !== 413 && error.status !== 504) return error;
  if (error.field === "kernel" || error.field === "mask") return error;
  const advised = (words: string): ReanchorError =>
    new ReanchorError(error.code, `${error.message} ${words}: POST ${c.get("prefix")}/v1/jobs.`, error.field);
  if (received) {
    return await jobWouldTake(jobs, settings, received) ? advised("Larger work belongs in a background job") : error;
  }
  // The body was too long to read, so only its length is known, if that. An upload that timed out would do so again.
  const [length, most] = [Number(c.req.header("Content-Length") ?? settings.maxBytes + 1), jobs.settings.maxJobBytes];
  const fits = error.status === 413 && length > settings.maxBytes && length <= most;
  return fits ? advised(`A background job takes up to ${most} bytes`) : error;
}
