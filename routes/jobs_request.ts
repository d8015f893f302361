import type { Settings } from "../src/config/settings.ts";
import { ReanchorError, shown } from "../src/errors.ts";
import { WRITE_BYTES } from "../src/jobs/memory.ts";
import type { JobRequest, JobSystem, Upload } from "../src/jobs/system.ts";
import { probeUpload, receive, type Received } from "../src/jobs/uploads.ts";
import { parseOptions } from "../src/restore/parse_options.ts";
import { taskNames } from "../src/restore/tasks/table.ts";
import type { Ticket } from "../src/scheduler.ts";
import { chunksOf } from "./body.ts";
import { readFields } from "./fields.ts";

/** The most bytes in all the fields but the picture and its mask. The largest kernel, as text, takes a quarter of it. */
const FIELD_BYTES = 4e6;

const identityOf = ({ size, checksum }: Received): object => ({ size, checksum });

export function jobLimits({ settings }: JobSystem, { maxKernel }: Settings): JobRequest["limits"] {
  return { maxPixels: settings.maxJobPixels, maxWork: settings.maxJobWork, maxKernel };
}

/**
 * Reads a job's request, and stores its files under `id`.
 *
 * @throws {ReanchorError} For a request that is malformed, a wrong option, or a file that is no picture.
 */
export async function receiveJobRequest(
  request: Request,
  id: string,
  { jobs, settings, ticket }: { jobs: JobSystem; settings: Settings; ticket: Ticket },
): Promise<{ request: JobRequest; identity: object }> {
  // The files stream to the store, so no more of the body is held at once than the store buffers.
  let uncounted = WRITE_BYTES;
  function hold(bytes: number): void {
    if (uncounted > 0) ticket.addBodyBytes(Math.min(bytes, uncounted));
    uncounted -= bytes;
  }
  const chunks = chunksOf(request, jobs.settings.maxJobBytes, { ...ticket, addBodyBytes: hold });
  const { fields: { task: named, ...given }, image, mask } = await readFields<Received>(request, chunks, {
    receive: (name, content) => receive(jobs.store, id, name, content),
    fieldBytes: FIELD_BYTES,
    maxMemory: settings.maxMemory,
    hold: (bytes) => ticket.addBodyBytes(2 * bytes),
  });
  const task = taskNames().find((known) => known === named);
  if (!task) {
    const message = `task must be one of ${taskNames().join(", ")}; got ${shown(named)}.`;
    throw new ReanchorError("invalid-option", message, "task");
  }
  const options = parseOptions(task, { ...given, ...mask && { mask: new Uint8Array() } });
  const probe = (file: Received): Promise<Upload> =>
    probeUpload(jobs.store, file, (bytes) => {
      if (bytes <= settings.maxMemory / 2) return ticket.addBodyBytes(bytes);
      const message = `The ${file.name} is ${file.size} bytes, and a file that must be read whole may have ` +
        `${Math.floor(settings.maxMemory / 2)}. Send it as JPEG or as PNG without interlacing.`;
      throw new ReanchorError("too-many-bytes", message, file.name);
    });
  const uploads = { image: await probe(image), mask: mask && await probe(mask) };
  return {
    request: { task, options, limits: jobLimits(jobs, settings), ...uploads },
    identity: { task, options, image: identityOf(image), mask: mask && identityOf(mask) },
  };
}
