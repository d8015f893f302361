import { z } from "zod";
import { refuseSetting, setting, whole } from "../config/parse.ts";
import { SETTINGS, type Settings } from "../config/settings.ts";
import { ReanchorError } from "../errors.ts";
import type { EnhanceOptions } from "../library/restorer.ts";
import { parseOptions } from "../restore/parse_options.ts";
import { type Options, optionsSchema } from "../restore/options/schema.ts";

type Format = NonNullable<Options["format"]>;

/** What a site lets its URLs ask for. */
export interface Offer {
  /** The values that `?width=` may have. A URL without it gets `options.width`, or else the largest of these. */
  widths: readonly number[];
  /** The values that `?format=` may have. A URL without it gets `options.format`, or else the picture's own. */
  formats: readonly Format[];
  /** The options of enhance for every picture. Here `enlarge` is false by default. */
  options: Omit<EnhanceOptions, "signal" | "onProgress">;
  /** Whether a picture that cannot be restored is served as it is, **with any location in it**. */
  serveOriginalOnError: boolean;
}

type Limit = "maxBytes" | "maxPixels" | "maxWork" | "maxQueue" | "maxQueueBytes" | "maxMemory" | "deadline";

/** The options of `enhanceImages` on every platform. */
export interface MiddlewareOptions extends Partial<Offer>, Partial<Pick<Settings, Limit>> {}

const { maxBytes, maxPixels, maxWork, maxQueueBytes, maxMemory, deadline } = SETTINGS;
const format = optionsSchema.shape.format.unwrap();

export const MIDDLEWARE_SETTINGS = {
  widths: setting(z.array(optionsSchema.shape.width.unwrap()).default([]), "a list of widths in pixels"),
  formats: setting(z.array(format).default([]), `a list of formats among ${format.options.join(", ")}`),
  options: setting(z.record(z.string(), z.unknown()).default({}), 'an object such as { format: "webp" }'),
  serveOriginalOnError: setting(z.boolean().default(false), "true or false"),
  // A page asks for all its pictures at once, and one that waits holds next to nothing.
  maxQueue: whole(1, 100_000, 256),
  ...{ maxBytes, maxPixels, maxWork, maxQueueBytes, maxMemory, deadline },
};

/** @throws {ReanchorError} `invalid-setting` for fixed options that enhance would refuse. */
export function checkOffer({ widths, options }: Offer): void {
  try {
    // Whether `quality` counts depends on the URL and the picture, so it is checked under a format that takes any.
    parseOptions("enhance", { ...widths.length && { width: widths[0] }, ...options, quality: undefined });
    parseOptions("enhance", { format: "same", quality: options.quality });
  } catch (error) {
    if (!(error instanceof ReanchorError)) throw error;
    refuseSetting(`options.${error.field}`, `In options: ${error.message}`);
  }
}
