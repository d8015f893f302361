// Finds the result for a source: in the visitor's own cache, in ours, in a computation under way, or by computing it.
import { type DirectService, restoreInTurn } from "../../routes/direct.ts";
import { memoryFor } from "../../routes/direct_limits.ts";
import { reportHeader } from "../../routes/replies.ts";
import type { Bytes } from "../bytes.ts";
import { ReanchorError } from "../errors.ts";
import { probe } from "../image/probe.ts";
import type { Scheduler } from "../scheduler.ts";
import { type CacheStore, type Entry, readEntry, sha256, writeEntry } from "./cache.ts";
import { hasCopy, identityOf, isPrivate } from "./headers.ts";
import type { SingleFlight } from "./single_flight.ts";
import { isAnimation, type Source } from "./source.ts";
import { optionsFor, type Variant } from "./variant.ts";
import { VERSION } from "./version.ts";

export interface Result {
  key: string;
  /** Absent when the visitor has it already. */
  entry?: Entry;
  /** Whether it was restored for this request, or for one at the same time. */
  computed?: boolean;
}

/** What a platform gives the middleware. */
export interface Host extends DirectService {
  /** The queue for reading sources. Its `maxMemory` bounds the bytes that they hold together. */
  sources: Scheduler;
  /** How many sources may be held at once. */
  maxSources: number;
  flights: SingleFlight<Result>;
  cacheFor(request: Request): CacheStore | undefined;
}

const keyOf = (digest: string, variant: Variant): Promise<string> =>
  sha256(JSON.stringify([VERSION, digest, Object.entries(variant).sort()]));

async function compute(host: Host, image: Uint8Array, variant: Variant, hangUp: AbortSignal): Promise<Entry> {
  const header = probe(image, "image");
  const options = optionsFor(variant, header, host.settings.maxMemory);
  const request = { task: "enhance", image, header, options } as const;
  const memory = memoryFor(request, host.settings), ticket = host.scheduler.enter(hangUp);
  try {
    ticket.addBodyBytes(image.length);
    const { image: body, mediaType, report } = await restoreInTurn(host, ticket, { request, memory });
    return { headers: { "Content-Type": mediaType!, "Restoration-Report": reportHeader(report) }, body: body as Bytes };
  } finally {
    ticket.leave();
  }
}

function tooManyBytes(maxBytes: number): ReanchorError {
  const message = `The picture's file is over ${maxBytes} bytes, which is the limit maxBytes. Store a smaller file.`;
  return new ReanchorError("too-many-bytes", message, "image");
}

/**
 * A result's key is made from the bytes that the site's handler has just returned, so the cache gives nobody a picture
 * that the site would not. Where the reply has an identity, the cache also remembers its digest, to spare reading it.
 */
export async function resultFor(host: Host, request: Request, source: Source, variant: Variant): Promise<Result> {
  const { maxBytes, deadline } = host.settings;
  const cache = isPrivate(request, source.reply) ? undefined : host.cacheFor(request);
  const identity = identityOf(request, source.reply), identityKey = identity && await sha256(identity);
  const known = identityKey && (await readEntry(cache, identityKey))?.headers.digest;
  if (known) {
    const key = await keyOf(known, variant);
    if (hasCopy(request, key)) return { key };
    const entry = await readEntry(cache, key);
    if (entry) return { key, entry };
  }

  const ticket = host.sources.enter(request.signal);
  try {
    await ticket.acquire(Math.min(source.length ?? Infinity, maxBytes), host.maxSources);
    const image = await source.read(maxBytes, ticket.signal);
    ticket.setMemory(image.length);
    if (image.length > maxBytes) {
      // A long animation still passes through, if its start shows what it is.
      throwIfAnimation(image);
      throw tooManyBytes(maxBytes);
    }
    const digest = await sha256(image), key = await keyOf(digest, variant);
    if (identityKey && !known) await writeEntry(cache, identityKey, { headers: { digest }, body: new Uint8Array() });
    if (hasCopy(request, key)) return { key };
    ticket.extendLease(deadline);
    const findOrCompute = async (): Promise<Result> => {
      const cached = await readEntry(cache, key);
      if (cached) return { key, entry: cached };
      const entry = await compute(host, image, variant, request.signal);
      await writeEntry(cache, key, entry);
      return { key, entry, computed: true };
    };
    return await host.flights.run(key, findOrCompute, ticket.signal, deadline);
  } finally {
    ticket.leave();
  }
}

function throwIfAnimation(start: Uint8Array): void {
  try {
    probe(start, "image");
  } catch (error) {
    if (isAnimation(error)) throw error;
  }
}
