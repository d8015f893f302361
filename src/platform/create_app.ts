import type { Hono } from "hono";
import { buildApp } from "../../routes/app.ts";
import { SETTINGS, type Settings } from "../config/settings.ts";
import { parseSettings } from "../config/parse.ts";
import type { Engine } from "../restore/engine.ts";
import { COMPUTE, type ComputeOptions, openEngine } from "./compute.ts";
import { checkNotBundled, diskAssets } from "./disk_assets.ts";
import { FOLDER_SETTINGS, folderJobs, type FolderSettings } from "./jobs/folder_jobs.ts";

export interface AppOptions extends ComputeOptions, Partial<Settings>, Partial<FolderSettings> {}

export interface ReanchorApp extends Hono {
  /**
   * Starts the threads now, and not at the first request.
   *
   * @throws {ReanchorError} `invalid-model`, or `invalid-setting` for a backend that is not there.
   */
  ready(): Promise<void>;
  /** Ends the requests in flight with a 503, refuses later ones, and frees the threads. */
  dispose(): Promise<void>;
}

/**
 * The whole HTTP service as a Hono app, to serve or to mount. It reads no environment variable.
 *
 * @throws {ReanchorError} `invalid-setting`.
 * @example
 * ```ts
 * import { Hono } from "hono";
 * import { createApp } from "reanchor";
 *
 * const site = new Hono().route("/restore", createApp({ maxPixels: 24e6 }));
 * console.log((await site.request("/restore/health")).status); // 200
 * ```
 */
export function createApp(options: AppOptions = {}): ReanchorApp {
  checkNotBundled();
  const all = parseSettings({ ...SETTINGS, ...COMPUTE, ...FOLDER_SETTINGS }, options);
  const { threads, backend, models, data, maxJobs, maxJobBytes, maxJobPixels, maxJobWork, jobTtl, ...settings } = all;
  const jobs = folderJobs.bind(null, { data, maxJobs, maxJobBytes, maxJobPixels, maxJobWork, jobTtl });
  let opening: Promise<Engine> | undefined;
  async function engine(): Promise<Engine> {
    app.service.scheduler.checkOpen();
    return await (opening ??= openEngine({ threads, backend, models }, { maxKernel: settings.maxKernel }));
  }
  const app = buildApp({ engine, assets: diskAssets, settings, jobs });
  return Object.assign(app as unknown as Hono, {
    ready: async () => void await engine(),
    async dispose() {
      app.service.scheduler.close();
      app.service.scheduler.abort();
      await app.service.jobs?.close?.();
      await opening?.then((opened) => opened.dispose(), () => {});
    },
  });
}
