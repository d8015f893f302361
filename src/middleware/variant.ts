import { refuseOption, shown } from "../errors.ts";
import { DEFAULT_FORMAT, encoderOf, orList } from "../image/formats/table.ts";
import type { Probe } from "../image/probe.ts";
import { parseOptions } from "../restore/parse_options.ts";
import type { Options } from "../restore/options/schema.ts";
import { outputFor } from "../restore/prepare/output.ts";
import type { Offer } from "./settings.ts";

/** One result that a picture has: the site's options, with what the URL chose. */
export type Variant = Offer["options"];

function chosen<T>(query: URLSearchParams, name: string, listed: readonly T[]): T | undefined {
  const text = query.get(name);
  if (text === null) return undefined;
  const rule = listed.length ? `must be ${orList(listed.map(String))}` : "cannot be chosen on this site";
  return listed.find((value) => String(value) === text) ?? refuseOption(name, `${name} ${rule}; got ${shown(text)}.`);
}

/**
 * The rest of the query is the site's own, such as a signature, and changes nothing.
 *
 * @throws {ReanchorError} `invalid-option` for a width or format that the site does not list.
 */
export function variantOf(query: URLSearchParams, { widths, formats, options }: Offer): Variant {
  const width = chosen(query, "width", widths) ?? options.width ?? (widths.length ? Math.max(...widths) : undefined);
  const format = chosen(query, "format", formats) ?? options.format ?? "same";
  return { ...options, width, format };
}

/** The options for one picture. The site's `quality` is for the results that are written with loss. */
export function optionsFor({ quality, ...variant }: Variant, image: Probe): Options {
  const options = parseOptions("enhance", variant);
  const { format = DEFAULT_FORMAT } = outputFor({ task: "enhance", options, image });
  return encoderOf(format).takesQuality ? parseOptions("enhance", { ...variant, quality }) : options;
}
