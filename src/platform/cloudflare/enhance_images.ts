import type { MiddlewareHandler } from "hono";
import { z } from "zod";
import { parseSettings, setting } from "../../config/parse.ts";
import { CACHE_VERSION, type CacheStore } from "../../middleware/cache.ts";
import { buildMiddleware } from "../../middleware/enhance_images.ts";
import type { Result } from "../../middleware/results.ts";
import { MIDDLEWARE_SETTINGS, type MiddlewareOptions } from "../../middleware/settings.ts";
import { SingleFlight } from "../../middleware/single_flight.ts";
import { Scheduler } from "../../scheduler.ts";
import { ISOLATE_SETTINGS } from "./limits.ts";
import { directService, keepAlive, withDefaults } from "./shared.ts";

export interface EnhanceImagesOptions extends MiddlewareOptions {
  /**
   * The name of the cache that results are kept in, for `caches.open`, or `false` for none.
   * @default "reanchor"
   */
  cache?: string | false;
}

const TABLE = {
  ...MIDDLEWARE_SETTINGS,
  cache: setting(z.literal(false).or(z.string().min(1)).default("reanchor"), "a cache's name, or false"),
};
const YEAR_SECONDS = 365 * 86_400;

const { maxQueue: computingQueue, log: _, ...DEFAULTS } = ISOLATE_SETTINGS;
// Every middleware in the isolate shares these, as it shares the memory.
const sources = new Scheduler(ISOLATE_SETTINGS), flights = new SingleFlight<Result>();

/** A named cache is apart from the zone's own, so no URL of the site reaches an entry. */
function cacheApiStore(name: string, { url }: Request): CacheStore {
  const urlOf = (key: string): string => new URL(`/reanchor/${CACHE_VERSION}/${key}`, url).href;
  return {
    async get(key) {
      const reply = await (await caches.open(name)).match(urlOf(key));
      return reply && new Uint8Array(await reply.arrayBuffer());
    },
    async put(key, bytes) {
      const headers = { "Cache-Control": `max-age=${YEAR_SECONDS}` };
      await (await caches.open(name)).put(urlOf(key), new Response(bytes, { headers }));
    },
  };
}

/**
 * Hono middleware that enhances and reduces whatever picture the next handler returns, and keeps the result in the
 * Cache API.
 *
 * @throws {ReanchorError} `invalid-setting`.
 * @example
 * ```ts
 * import { Hono } from "hono";
 * import { enhanceImages } from "reanchor/cloudflare";
 *
 * const app = new Hono<{ Bindings: { PHOTOS: R2Bucket } }>();
 * app.get("/photos/:name", enhanceImages({ widths: [400, 1600] }), async (c) => {
 *   const photo = await c.env.PHOTOS.get(c.req.param("name"));
 *   return photo ? c.body(photo.body, 200, { ETag: photo.httpEtag }) : c.notFound();
 * });
 * export default app;
 * ```
 */
export function enhanceImages(given: EnhanceImagesOptions = {}): MiddlewareHandler {
  const { widths, formats, options, serveOriginalOnError, cache, maxQueue, ...limits } = parseSettings(
    TABLE,
    withDefaults(DEFAULTS, given),
  );
  const middleware = buildMiddleware({ widths, formats, options, serveOriginalOnError }, {
    ...directService(limits),
    sources: new Scheduler({ ...limits, maxQueue, maxMemory: limits.maxQueueBytes }, sources),
    // The other half of the isolate's queue is left to the app and the library.
    maxSources: computingQueue / 2,
    flights,
    cacheFor: (request) => cache ? cacheApiStore(cache, request) : undefined,
  });
  return (c, next) => keepAlive(middleware(c, next));
}
