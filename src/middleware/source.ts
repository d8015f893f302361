// The reply of the site's own handler, which may be a picture to enhance.
import type { Context, Next } from "hono";
import { getMimeType, mimes } from "hono/utils/mime";
import { ReanchorError } from "../errors.ts";
import { ByteReader } from "../image/byte_reader.ts";
import { sniff, SNIFF_BYTES } from "../image/formats/table.ts";
import { describeUnsupported } from "../image/unsupported.ts";

/** Replies of these types are not looked into. Any other type may be a guess, as application/octet-stream is. */
const NO_PICTURE = /^(text|video|audio|font)\/|^[^;]*(json|xml|javascript|pdf)\s*(;|$)/i;
const MEDIA_TYPES = { ...mimes, mov: "video/quicktime", m4v: "video/mp4", mkv: "video/matroska", m4a: "audio/mp4" };
/** The formats that we do not read, and in which a camera may have left a location. */
const UNREAD_PHOTOGRAPH = /^(camera raw|JPEG |BigTIFF)/;

/**
 * Runs the site's handlers on a plain GET. A reply to HEAD has no picture to enhance, and a range of the original
 * could hold its location. A path that names a video or the like keeps its range.
 */
export async function askForWhole(c: Context, next: Next): Promise<void> {
  const { raw, path } = c.req;
  const isPartial = raw.method === "HEAD" || raw.headers.has("Range");
  if (!isPartial || NO_PICTURE.test(getMimeType(path, MEDIA_TYPES) ?? "")) return await next();
  const headers = new Headers(raw.headers);
  for (const name of ["Range", "If-Range"]) headers.delete(name);
  c.req.raw = new Request(raw, { method: "GET", headers });
  try {
    await next();
  } finally {
    c.req.raw = raw;
  }
}

export function mayBePicture({ status, headers, body }: Response): boolean {
  return status === 200 && !NO_PICTURE.test(headers.get("Content-Type") ?? "") && body !== null;
}

/** A route that ignores its path's ending can be asked for a picture's range under a video's name. */
export function isPartOfPicture({ status, headers }: Response): boolean {
  return status === 206 && /^image\//i.test(headers.get("Content-Type") ?? "");
}

/** Whether `probe` refused a file for being an animation. */
export function isAnimation(error: unknown): boolean {
  return error instanceof ReanchorError && error.code === "unsupported-format" &&
    error.cause instanceof Error && error.cause.message.startsWith("an animation");
}

/** A reply's body, which is read no further than it must be, and can still be served after that. */
export class Source {
  readonly #reader: ByteReader;
  #bytes?: Uint8Array;
  /** Whether `original` would give the whole file. */
  intact = true;

  constructor(readonly reply: Response) {
    this.#reader = new ByteReader(reply.body!);
  }

  /** What the reply says of its length, if it does. */
  get length(): number | undefined {
    return Number(this.reply.headers.get("Content-Length")) || undefined;
  }

  async isPicture(): Promise<boolean> {
    const start = await this.#reader.peek(SNIFF_BYTES);
    return sniff(start) !== undefined || UNREAD_PHOTOGRAPH.test(describeUnsupported(start));
  }

  /** The file, or its first `maxBytes` and one more. @throws The reason of `signal`. */
  async read(maxBytes: number, signal: AbortSignal): Promise<Uint8Array> {
    const close = () => this.close();
    signal.addEventListener("abort", close);
    this.intact = false;
    this.#bytes = await this.#reader.upTo(maxBytes + 1).finally(() => signal.removeEventListener("abort", close));
    signal.throwIfAborted();
    this.intact = true;
    return this.#bytes;
  }

  /** The reply as it came. */
  original(): Response {
    const body = new ReadableStream<Uint8Array>({
      start: (to) => this.#bytes && to.enqueue(this.#bytes),
      pull: (to) => this.#reader.some(Infinity).then((piece) => piece.length ? to.enqueue(piece) : to.close()),
      cancel: () => this.close(),
    }, { highWaterMark: 0 });
    return new Response(body, this.reply);
  }

  close(): Promise<void> {
    return this.#reader.close();
  }
}
