import type { ErrorCode } from "../../src/errors.ts";
import type { Progress, Report } from "../../src/restore/report.ts";
import { address } from "../openapi.ts";
import { byId } from "./dom.ts";
import { FieldError } from "./errors.ts";

export type Fields = Record<string, string | File>;

/** The name of a mask that exists only in the page, until it is saved. */
export const MASK_NAME = "mask.png";

export interface Result {
  image: Blob;
  report: Report;
  /** The marks, if any were found. */
  mask?: File;
}

/** The service's own words for these advise a programmer or its operator. */
const FOR_VISITORS: Partial<Record<ErrorCode, string>> = {
  "too-many-bytes": "This file is larger than the service takes. Try a smaller one.",
  "too-many-pixels": "This picture, or its result, is larger than the service takes. Try a smaller size.",
  "too-much-work": "This would take too long. Try a smaller size, or lighter options.",
  "out-of-time": "This took too long. Try a smaller size, or lighter options.",
  busy: "The service is busy. Try again in a moment.",
};

function refusal({ code, detail, field }: { code: ErrorCode; detail: string; field?: string }): FieldError {
  if (code in FOR_VISITORS) return new FieldError(FOR_VISITORS[code]!);
  if (code !== "unauthorized") return new FieldError(detail, field);
  const given = byId<HTMLInputElement>("key").value;
  return new FieldError(given ? "The service does not know this key. Enter another." : "Enter a key first.", "key");
}

/** A GET, or a POST of `fields`, with the key if one was entered. @throws {FieldError} Unless the reply is a success. */
export async function call(path: string, fields?: Fields, accept = "*/*", signal?: AbortSignal): Promise<Response> {
  const key = byId<HTMLInputElement>("key").value.trim(), body = new FormData();
  if (/[^!-~]/.test(key)) throw new FieldError("A key is ASCII, without spaces.", "key");
  for (const [name, value] of Object.entries(fields ?? {})) body.set(name, value);
  const headers = { Accept: accept, ...key && { Authorization: `Bearer ${key}` } };
  const reply = await fetch(address(path), { headers, signal, ...fields && { method: "POST", body } }).catch(() => {
    throw new FieldError("The service cannot be reached. Check your connection, and try again.");
  });
  if (reply.ok) return reply;
  // A proxy in front of the service may answer with a page of its own.
  if (!reply.headers.get("Content-Type")?.includes("problem+json")) {
    throw new FieldError(`The service did not answer properly (status ${reply.status}). Try again.`);
  }
  throw refusal(await reply.json());
}

/** The service's events, each an `event` line and a `data` line. EventSource cannot POST. */
async function* events(reply: Response): AsyncGenerator<[name: string, data: string]> {
  const reader = reply.body!.pipeThrough(new TextDecoderStream()).getReader();
  let name = "", unfinished = "";
  while (true) {
    const { value } = await reader.read().catch(() => ({ value: undefined }));
    if (value === undefined) return;
    const lines = value.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop()!;
    for (const line of lines) {
      if (line.startsWith("event: ")) name = line.slice("event: ".length);
      if (line.startsWith("data: ")) yield [name, line.slice("data: ".length)];
    }
  }
}

function blobOf({ base64, mediaType }: { base64: string; mediaType: string }): Blob {
  const text = atob(base64), bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  return new Blob([bytes], { type: mediaType });
}

const maskOf = (mask: Parameters<typeof blobOf>[0]): File => new File([blobOf(mask)], MASK_NAME);

/** A mask of the picture's dust and cracks, at its own size. */
export async function findMarks(image: File, signal: AbortSignal): Promise<File> {
  const reply = await call("/v1/diagnose", { image, repair: "scratches" }, "application/json", signal);
  return maskOf((await reply.json()).mask);
}

export async function restore(
  task: string,
  fields: Fields,
  signal: AbortSignal,
  onProgress: (progress: Progress) => void,
): Promise<Result> {
  let result: Result | undefined;
  for await (const [name, text] of events(await call(`/v1/${task}`, fields, "text/event-stream", signal))) {
    signal.throwIfAborted();
    const data = JSON.parse(text);
    if (name === "progress") onProgress(data);
    if (name === "error") throw refusal(data);
    if (name !== "result") continue;
    const { image, report, mask } = data;
    result = { image: blobOf(image), report, mask: report.found?.scratches && maskOf(mask) || undefined };
  }
  signal.throwIfAborted();
  if (!result) throw new FieldError("The connection closed before the result came. Try again.");
  return result;
}
