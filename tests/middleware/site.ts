import { type Handler, Hono } from "hono";
import { parseSettings } from "../../src/config/parse.ts";
import { SETTINGS, type Settings } from "../../src/config/settings.ts";
import type { Bytes } from "../../src/bytes.ts";
import { buildMiddleware } from "../../src/middleware/enhance_images.ts";
import type { Offer } from "../../src/middleware/settings.ts";
import { SingleFlight } from "../../src/middleware/single_flight.ts";
import type { Engine } from "../../src/restore/engine.ts";
import { Scheduler } from "../../src/scheduler.ts";
import { engine } from "../restore/support.ts";

/** A handler that returns one file, under these headers. */
export const serving = (file: Uint8Array | string, headers: Record<string, string> = {}): Handler => (c) =>
  c.body(file as Bytes, 200, { "Content-Type": "application/octet-stream", ...headers });

/** A site with the middleware before `handler`, on this thread. `state` shows and steers what the middleware does. */
export function siteWith(handler: Handler, offer: Partial<Offer> = {}, limits: Partial<Settings> = {}) {
  const state = { computed: 0, stored: new Map<string, Bytes>(), held: Promise.resolve() };
  const counting: Engine = {
    ...engine,
    async prepare(request, signal) {
      state.computed++;
      await state.held;
      signal?.throwIfAborted();
      return engine.prepare(request);
    },
  };
  const settings = parseSettings(SETTINGS, limits);
  const sources = new Scheduler({ ...settings, maxMemory: settings.maxQueueBytes });
  const middleware = buildMiddleware({ widths: [], formats: [], options: {}, serveOriginalOnError: false, ...offer }, {
    engine: () => Promise.resolve(counting),
    settings,
    scheduler: new Scheduler(settings),
    sources,
    maxSources: Infinity,
    flights: new SingleFlight(),
    cacheFor: () => ({
      get: (key) => Promise.resolve(state.stored.get(key)),
      put: (key, bytes) => Promise.resolve(void state.stored.set(key, bytes)),
    }),
  });
  const app = new Hono().use(middleware).all("*", handler);
  const get = async (path = "/a", headers: HeadersInit = {}, init: RequestInit = {}) =>
    await app.request(path, { headers, ...init });
  /** Holds up every restoration until the function that it returns is called. */
  function hold(): () => void {
    const { promise, resolve } = Promise.withResolvers<void>();
    state.held = promise;
    return resolve;
  }
  return { get, state, hold, sources };
}
