import { OpenAPIHono } from "@hono/zod-openapi";
import type { MiddlewareHandler } from "hono";
import { cors } from "hono/cors";
import type { Assets } from "../src/assets.ts";
import type { Engine } from "../src/restore/engine.ts";
import { fallbacks } from "./fallbacks.ts";
import { jobRoutes } from "./jobs.ts";
import { identify } from "./keys.ts";
import { Metrics } from "./metrics.ts";
import { observe } from "./observe.ts";
import { documentRoute } from "./openapi.ts";
import { pageRoutes } from "./playground.ts";
import { Scheduler } from "../src/scheduler.ts";
import { restoreRoutes } from "./restore.ts";
import type { App, Env, Service } from "./service.ts";
import { SETTINGS, type Settings } from "../src/config/settings.ts";
import { parseSettings } from "../src/config/parse.ts";
import { statusRoutes } from "./status.ts";

export interface AppParts extends Pick<Service, "concurrency"> {
  /** A function is called whenever a request needs the engine. */
  engine: Engine | (() => Promise<Engine>);
  assets: Assets;
  settings?: Partial<Settings>;
  /** A scheduler whose queue the app shares. */
  queue?: Scheduler;
  /** What the platform runs around each request. */
  around?: MiddlewareHandler;
  /** Without it there are no background jobs. */
  jobs?(service: Service): Service["jobs"];
}

const EXPOSED = ["Restoration-Report", "Server-Timing", "X-Request-Id", "Retry-After", "Location"];

/** The whole HTTP service, on web standards alone. @throws {ReanchorError} `invalid-setting`. */
export function buildApp(parts: AppParts): App & { service: Service } {
  const { assets, concurrency, engine: given } = parts, settings = parseSettings(SETTINGS, parts.settings ?? {});
  const engine = typeof given === "function" ? given : () => Promise.resolve(given),
    scheduler = new Scheduler(settings, parts.queue);
  const service: Service = { engine, assets, settings, scheduler, metrics: new Metrics(scheduler), concurrency };
  service.jobs = parts.jobs?.(service);
  const app = new OpenAPIHono<Env>(), { corsOrigins, apiKeys } = settings, keys = identify(apiKeys);

  if (parts.around) app.use(parts.around);
  app.use(observe(service));
  if (corsOrigins.length) {
    app.use(cors({ origin: corsOrigins.includes("*") ? "*" : corsOrigins, exposeHeaders: EXPOSED, maxAge: 3600 }));
  }
  app.use("/v1/*", keys).use("/metrics", keys);

  restoreRoutes(app, service);
  jobRoutes(app, service);
  statusRoutes(app, service);
  documentRoute(app, service);
  pageRoutes(app, service);

  fallbacks(app);
  return Object.assign(app, { service });
}
