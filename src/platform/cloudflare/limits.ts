// An isolate has 128 MB for all its requests and messages. One of them computes at a time, and the others wait with
// their bodies. bench/workers_memory.ts measures what these defaults come to.
import { CORE_SPEED } from "../../../routes/direct_limits.ts";
import type { JobSettings } from "../../config/job_settings.ts";
import { whole } from "../../config/parse.ts";
import type { Settings } from "../../config/settings.ts";
import { chooseMethod, isUnrolled } from "../../restore/methods/method.ts";
import type { Options } from "../../restore/options/schema.ts";
import { MODEL_TILE } from "../../restore/stages/solve/tiling.ts";

/** The wall time after which the platform ends a queue's consumer. */
export const CONSUMER_SECONDS = 900;

export const ISOLATE_SETTINGS = {
  maxBytes: 10e6,
  maxQueue: 16,
  maxQueueBytes: 12e6,
  // This lets in an upright photograph 1,600 pixels across. The limit on pixels is the usual one, which is far looser.
  maxMemory: 42e6,
  // The deadline sets the most work that is accepted, which must end well within `cpu_ms` of wrangler.toml.
  deadline: 120,
  log: true,
} satisfies Partial<Settings>;

/** The body's limit is the platform's. 1,000 jobs are enough to keep a queue's 250 consumer invocations busy. */
export const ISOLATE_JOB_SETTINGS = { maxJobBytes: 100e6, maxJobs: 1000 } satisfies Partial<JobSettings>;

/** An operator may lower the tiles further, to trade speed for memory. */
export const TILE_SETTING = { maxTile: whole(128, MODEL_TILE, MODEL_TILE) };

/** Beyond this many pixels, the picture and its result take a good part of the memory. */
const SMALL_RESULT = 2 ** 20;

/** A kernel's spectra and margins take memory too, so beside a large result its tiles are smaller than the largest. */
export function blurTileSide(largest: number, resultPixels: number): number {
  return resultPixels <= SMALL_RESULT ? largest : Math.floor(largest * 7 / 8);
}

/** The largest tile that fits in memory: `best` holds twice the features, and iterative solvers twice the vectors. */
export function maxTileSide(options: Options, resultPixels: number): number {
  const method = chooseMethod(options);
  const small = resultPixels <= SMALL_RESULT;
  if (!isUnrolled(method)) return small ? 368 : 320;
  return method.preset !== "best" ? MODEL_TILE : small ? 384 : 352;
}

/** A direct request whose picture and result hold more bytes than this gives up a part of its tiles' memory for them. */
const CROWDED_BYTES = 16e6;

/** The side of a direct request's tiles, beside pictures of so many bytes. */
export function directTileSide(usual: number, heldBytes: number): number {
  return heldBytes <= CROWDED_BYTES ? usual : Math.floor(usual * 6 / 7);
}

/** The most work in one tile, in billions of multiply-adds. It is as much as a direct request may take. */
export const MAX_TILE_WORK = ISOLATE_SETTINGS.deadline * CORE_SPEED;

/** This holds half of a 12-megapixel photograph with its surroundings. No net is open at that time. */
export const MAX_FILL_BYTES = 42e6;
