// What every restorer, app and middleware in one isolate shares, so that one of their requests computes at a time.
import type { DirectService } from "../../../routes/direct.ts";
import { parseSettings } from "../../config/parse.ts";
import { SETTINGS, type Settings } from "../../config/settings.ts";
import type { Engine } from "../../restore/engine.ts";
import { Scheduler } from "../../scheduler.ts";
// @ts-types="./bundled.d.ts"
import { bundledAssets } from "./bundled.js";
import { createIsolateEngine } from "./engine.ts";
import { ISOLATE_SETTINGS, TILE_SETTING } from "./limits.ts";
// @ts-types="./runtime.d.ts"
import { waitUntil } from "./runtime.js";

export const assets = bundledAssets;
export const queue = new Scheduler(ISOLATE_SETTINGS);

// The engine is kept and not its promise: on Workers, a promise belongs to the request that made it.
let opened: Engine | undefined;
export async function engine(): Promise<Engine> {
  if (opened) return opened;
  const first = await createIsolateEngine(assets, parseSettings(TILE_SETTING, {}).maxTile);
  return opened ??= first;
}

/** Workers would drop a request where it stands when its client hangs up, and its place in the queue would stay taken. */
export function keepAlive<T>(work: Promise<T>): Promise<T> {
  waitUntil(work.catch(() => {}));
  return work;
}

/** An isolate's defaults under a user's options. One that is `undefined` keeps its default. */
export function withDefaults<T extends object>(defaults: T, given: object): T {
  return { ...defaults, ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)) };
}

/** @throws {ReanchorError} `invalid-setting`. */
export function directService(given: Partial<Settings>): DirectService {
  const settings = parseSettings(SETTINGS, withDefaults({ ...ISOLATE_SETTINGS, log: false }, given));
  return { engine, settings, scheduler: new Scheduler(settings, queue), concurrency: 1 };
}
