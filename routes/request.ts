import { getMultipartBoundary, isMultipartRequest, MultipartParser } from "@remix-run/multipart-parser";
import { ReanchorError, shown } from "../src/errors.ts";
import { concat } from "../src/image/codecs/bytes.ts";
import type { RestoreRequest } from "../src/restore/engine.ts";
import { parseOptions } from "../src/restore/options.ts";
import type { Task } from "../src/restore/vocabulary.ts";
import { chunksOf, malformed } from "./body.ts";
import type { Place } from "./queue.ts";

/** The query's and the form's fields by name, with a raw body as `image`. Files are bytes. */
export type Fields = Record<string, string | Uint8Array>;
type Field = [name: string, value: Fields[string]];

const FORM_LIMITS = { maxParts: 64, maxFileSize: Infinity, maxTotalSize: Infinity };

async function* formFields(request: Request, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Field> {
  const boundary = getMultipartBoundary(request.headers.get("Content-Type") ?? "");
  if (!boundary) {
    throw malformed("Content-Type says multipart but names no boundary. Let your HTTP client set that header.");
  }
  try {
    const parser = new MultipartParser(boundary, FORM_LIMITS);
    for await (const chunk of chunks) {
      for (const part of parser.write(chunk)) {
        const { name, isFile } = part;
        if (!name) throw new Error("a part has no name");
        // This is how a browser sends a file input that was left empty.
        if (isFile && !part.filename && part.size === 0) continue;
        const isBytes = name === "image" || name === "mask" || name === "kernel" && isFile;
        yield [name, isBytes ? part.bytes : new TextDecoder().decode(part.bytes)];
      }
    }
    parser.finish();
  } catch (error) {
    if (error instanceof ReanchorError) throw error;
    throw malformed(`The multipart form cannot be read: ${(error as Error).message}.`, error);
  }
}

/** @throws {ReanchorError} For a body that is malformed or past `maxBytes`, and for a field given twice. */
export async function readFields(request: Request, maxBytes: number, place: Place): Promise<Fields> {
  const fields = new Map<string, Fields[string]>(), chunks = chunksOf(request, maxBytes, place);
  function add([name, value]: Field): void {
    if (fields.has(name)) {
      throw new ReanchorError("invalid-option", `${shown(name)} is given twice. Give it once.`, name.slice(0, 64));
    }
    fields.set(name, value);
  }
  for (const field of new URL(request.url).searchParams) add(field);
  if (fields.has("image")) throw missingImage("The image cannot be given in the query, and no URL is ever fetched.");
  if (isMultipartRequest(request)) {
    for await (const field of formFields(request, chunks)) add(field);
  } else {
    const parts = [];
    for await (const chunk of chunks) parts.push(chunk);
    add(["image", concat(parts)]);
  }
  return Object.fromEntries(fields);
}

function missingImage(why: string): ReanchorError {
  const advice = "Send the picture's bytes as the body, or as the file image of a multipart form.";
  return new ReanchorError("missing-image", `${why} ${advice}`, "image");
}

/** @throws {ReanchorError} `missing-image` or `invalid-option`. */
export function restoreRequestOf(task: Task, { image, ...options }: Fields): RestoreRequest & { image: Uint8Array } {
  if (!(image instanceof Uint8Array) || image.length === 0) throw missingImage("There is no image.");
  return { task, image, options: parseOptions(task, options) };
}
