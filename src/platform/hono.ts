/**
 * The entry `reanchor/hono`, under Deno and Node.
 *
 * @module
 */
import type { MiddlewareHandler } from "hono";
import { z } from "zod";
import { parseSettings, setting, whole } from "../config/parse.ts";
import { SETTINGS } from "../config/settings.ts";
import { buildMiddleware } from "../middleware/enhance_images.ts";
import { MIDDLEWARE_SETTINGS, type MiddlewareOptions } from "../middleware/settings.ts";
import { SingleFlight } from "../middleware/single_flight.ts";
import type { Engine } from "../restore/engine.ts";
import { Scheduler } from "../scheduler.ts";
import { COMPUTE, type ComputeOptions, openEngine } from "./compute.ts";
import { checkNotBundled } from "./disk_assets.ts";
import { folderCache } from "./folder_cache.ts";

export interface EnhanceImagesOptions extends MiddlewareOptions, Pick<ComputeOptions, "threads" | "backend"> {
  /**
   * The folder that results are kept in, or `false` for none. Keep it out of what the site serves.
   * @default ".reanchor/cache"
   */
  cache?: string | false;
  /** The most bytes in that folder; a billion by default. The results that were used longest ago go first. */
  maxCacheBytes?: number;
}

export interface EnhanceImages extends MiddlewareHandler {
  /** Ends the restorations in flight with a 503, refuses later ones, and frees the threads. */
  dispose(): Promise<void>;
}

const TABLE = {
  ...MIDDLEWARE_SETTINGS,
  threads: COMPUTE.threads,
  backend: COMPUTE.backend,
  cache: setting(z.literal(false).or(z.string().min(1)).default(".reanchor/cache"), "a folder's path, or false"),
  maxCacheBytes: whole(1, 1e15, 1e9),
};

/**
 * Hono middleware that enhances, reduces and caches whatever picture the next handler returns. The threads start at
 * the first picture, and do not keep the process alive.
 *
 * @throws {ReanchorError} `invalid-setting`.
 * @example
 * ```ts
 * import { serveStatic } from "@hono/node-server/serve-static";
 * import { Hono } from "hono";
 * import { enhanceImages } from "reanchor/hono";
 *
 * const app = new Hono();
 * app.use("/photos/*", enhanceImages({ widths: [400, 1600] })); // GET /photos/a.jpg?width=400
 * app.get("/photos/*", serveStatic({ root: "./" }));
 * ```
 */
export function enhanceImages(given: EnhanceImagesOptions = {}): EnhanceImages {
  checkNotBundled();
  const { widths, formats, options, serveOriginalOnError, threads, backend, cache, maxCacheBytes, ...limits } =
    parseSettings(TABLE, given);
  const settings = parseSettings(SETTINGS, limits), scheduler = new Scheduler(settings);
  const store = cache ? folderCache(cache, maxCacheBytes) : undefined;
  let opening: Promise<Engine> | undefined;
  const middleware = buildMiddleware({ widths, formats, options, serveOriginalOnError }, {
    async engine() {
      scheduler.checkOpen();
      return await (opening ??= openEngine({ threads, backend }, {}));
    },
    settings,
    scheduler,
    sources: new Scheduler({ ...settings, maxMemory: settings.maxQueueBytes }),
    maxSources: Infinity,
    flights: new SingleFlight(),
    cacheFor: () => store,
  });
  return Object.assign(middleware, {
    async dispose() {
      scheduler.close();
      scheduler.abort();
      await opening?.then((opened) => opened.dispose(), () => {});
    },
  });
}
