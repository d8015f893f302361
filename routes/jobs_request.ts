import { getMultipartBoundary, isMultipartRequest } from "@remix-run/multipart-parser";
import { ReanchorError, shown } from "../src/errors.ts";
import { WRITE_BYTES } from "../src/jobs/memory.ts";
import type { JobSystem, Order } from "../src/jobs/system.ts";
import { probeUpload, receive, type Received, type UploadName } from "../src/jobs/uploads.ts";
import { parseOptions } from "../src/restore/options.ts";
import { TASKS } from "../src/restore/vocabulary.ts";
import { chunksOf, malformed } from "./body.ts";
import { gathered, type StreamedPart, streamedParts } from "./jobs_form.ts";
import type { Place } from "./queue.ts";
import type { Fields } from "./request.ts";
import type { Settings } from "./settings.ts";

/** For all the fields but the picture and its mask. The largest kernel, as text, is a quarter of it. */
const FIELD_BYTES = 4e6;

function missingImage(why: string): ReanchorError {
  const advice = "Send the picture's bytes as the body, or as the file image of a multipart form.";
  return new ReanchorError("missing-image", `${why} ${advice}`, "image");
}

/** A raw body is the part `image`. */
function partsOf(request: Request, chunks: AsyncGenerator<Uint8Array>): AsyncIterable<StreamedPart> | StreamedPart[] {
  if (!isMultipartRequest(request)) return [{ name: "image", isFile: true, filename: undefined, content: chunks }];
  const boundary = getMultipartBoundary(request.headers.get("Content-Type") ?? "");
  if (boundary) return streamedParts(chunks, boundary);
  throw malformed("Content-Type says multipart but names no boundary. Let your HTTP client set that header.");
}

/** Sends the picture and the mask to the store as they arrive, and keeps the other fields. */
async function readBody(request: Request, id: string, { store, settings }: JobSystem, place: Place) {
  const fields = new Map<string, Fields[string]>(), files = new Map<string, Received>();
  function checkNew(name: string): void {
    if (!fields.has(name) && !files.has(name)) return;
    throw new ReanchorError("invalid-option", `${shown(name)} is given twice. Give it once.`, name.slice(0, 64));
  }
  for (const [name, value] of new URL(request.url).searchParams) {
    if (name === "image") throw missingImage("The image cannot be given in the query, and no URL is ever fetched.");
    checkNew(name);
    fields.set(name, value);
  }
  // Of a body that streams, no more is held at once than the store gathers.
  let unheld = WRITE_BYTES, room = FIELD_BYTES;
  function hold(bytes: number): void {
    if (unheld > 0) place.hold(Math.min(bytes, unheld));
    unheld -= bytes;
  }
  const chunks = chunksOf(request, settings.maxJobBytes, { ...place, hold });
  try {
    for await (const { name, isFile, filename, content } of partsOf(request, chunks)) {
      checkNew(name);
      // A browser sends a file input that was left empty as an empty file without a name.
      const given = (size: number): boolean => size > 0 || !isFile || Boolean(filename);
      if (name === "image" || name === "mask") {
        const file = await receive(store, id, name, content);
        if (given(file.size)) files.set(name, file);
        continue;
      }
      const message = `The fields beside image and mask may hold ${FIELD_BYTES} bytes, and ${shown(name)} passes that.`;
      const bytes = await gathered(
        content,
        room,
        () => new ReanchorError("too-many-bytes", message, name.slice(0, 64)),
      );
      room -= bytes.length;
      if (given(bytes.length)) fields.set(name, name === "kernel" && isFile ? bytes : new TextDecoder().decode(bytes));
    }
  } finally {
    await chunks.return(undefined);
  }
  return { fields: Object.fromEntries([...fields].sort(([a], [b]) => a < b ? -1 : 1)), files };
}

/**
 * Reads a job's request, and stores its files under `id`.
 *
 * @throws {ReanchorError} For a request that is malformed, a wrong option, or a file that is no picture.
 */
export async function receiveOrder(
  request: Request,
  id: string,
  { jobs, settings, place }: { jobs: JobSystem; settings: Settings; place: Place },
): Promise<{ order: Order; identity: object }> {
  const { fields: { task: named, ...given }, files } = await readBody(request, id, jobs, place);
  const task = TASKS.find((known) => known === named), image = files.get("image"), mask = files.get("mask");
  if (!task) {
    throw new ReanchorError("invalid-option", `task must be one of ${TASKS.join(", ")}; got ${shown(named)}.`, "task");
  }
  if (!image?.size) throw missingImage("There is no image.");
  const options = parseOptions(task, { ...given, ...mask && { mask: new Uint8Array() } });
  const probe = (name: UploadName, { size }: Received): ReturnType<typeof probeUpload> =>
    probeUpload(jobs.store, id, name, size, (bytes) => {
      if (bytes <= settings.maxMemory / 2) return place.hold(bytes);
      const message = `The ${name} is ${size} bytes, and a file that must be read whole may have ` +
        `${Math.floor(settings.maxMemory / 2)}. Send it as JPEG or as PNG without interlacing.`;
      throw new ReanchorError("too-many-bytes", message, name);
    });
  const { maxJobPixels: maxPixels, maxJobWork: maxWork } = jobs.settings;
  const uploads = { image: await probe("image", image), mask: mask && await probe("mask", mask) };
  return {
    order: { task, options, limits: { maxPixels, maxWork, maxKernel: settings.maxKernel }, ...uploads },
    identity: { task, options, image, mask },
  };
}
