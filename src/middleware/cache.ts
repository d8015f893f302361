import { type Bytes, concat, hex } from "../bytes.ts";
import { log } from "../log.ts";

/** The version of an entry's layout. Each platform keeps the entries of each version apart. */
export const CACHE_VERSION = "v1";

/** Where a platform keeps entries. It may lose any at any time. A key is 64 hexadecimal digits. */
export interface CacheStore {
  get(key: string): Promise<Bytes | undefined>;
  put(key: string, bytes: Bytes): Promise<void>;
}

export interface Entry {
  headers: Record<string, string>;
  body: Bytes;
}

export async function sha256(data: string | Uint8Array): Promise<string> {
  const bytes = typeof data === "string" ? new TextEncoder().encode(data) : data;
  return hex(new Uint8Array(await crypto.subtle.digest("SHA-256", bytes as Bytes)));
}

/** An entry is a line of JSON with its headers and its body's length, and then the body. */
function serialise({ headers, body }: Entry): Bytes {
  return concat([new TextEncoder().encode(`${JSON.stringify({ headers, length: body.length })}\n`), body]);
}

/** Gives nothing for an entry that is cut off, as after a power failure. */
function parse(bytes: Bytes): Entry | undefined {
  const start = bytes.indexOf(0x0a) + 1;
  if (start === 0) return undefined;
  const { headers, length } = JSON.parse(new TextDecoder().decode(bytes.subarray(0, start)));
  return start + length === bytes.length ? { headers, body: bytes.subarray(start) } : undefined;
}

function logFailure(error: unknown): undefined {
  log("error", "cache-failure", { error: String(error) });
}

/** A cache that fails is logged, and costs only time. */
export async function readEntry(store: CacheStore | undefined, key: string): Promise<Entry | undefined> {
  return await store?.get(key).then((bytes) => bytes && parse(bytes)).catch(logFailure);
}

export async function writeEntry(store: CacheStore | undefined, key: string, entry: Entry): Promise<void> {
  await store?.put(key, serialise(entry)).catch(logFailure);
}
