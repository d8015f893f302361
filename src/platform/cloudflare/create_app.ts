import type { Hono, MiddlewareHandler } from "hono";
import { buildApp } from "../../../routes/app.ts";
import type { Settings } from "../../config/settings.ts";
import { surviveDisconnect } from "./disconnect.ts";
import { assets, directService, engine, keepAlive, queue } from "./shared.ts";

export interface AppOptions extends Partial<Settings> {}

const survive: MiddlewareHandler = async (c, next) => {
  const reply = await surviveDisconnect(next().then(() => c.res), { waitUntil: keepAlive });
  if (reply !== c.res) c.res = reply;
};

/**
 * The HTTP service as a Hono app inside your own Worker, without background jobs. It reads no binding or variable.
 *
 * @throws {ReanchorError} `invalid-setting`.
 * @example
 * ```ts
 * import { env } from "cloudflare:workers";
 * import { Hono } from "hono";
 * import { createApp } from "reanchor/cloudflare";
 *
 * export default new Hono().route("/restore", createApp({ apiKeys: [env.API_KEY] }));
 * ```
 */
export function createApp(options: AppOptions = {}): Hono {
  const { settings, concurrency } = directService(options);
  return buildApp({ engine, assets, settings, concurrency, queue, around: survive }) as unknown as Hono;
}
