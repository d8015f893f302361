import { refuseOption, shown } from "../errors.ts";
import { DEFAULT_FORMAT, encoderOf, orList } from "../image/formats/table.ts";
import type { Probe } from "../image/probe.ts";
import { acceptedFormats, type ModernFormat, negotiateFormat } from "../restore/negotiate.ts";
import { parseOptions } from "../restore/parse_options.ts";
import type { Options } from "../restore/options/schema.ts";
import { outputFor } from "../restore/prepare/output.ts";
import type { Offer } from "./settings.ts";

/** One result that a picture has: the site's options, with what the request chose. */
export type Variant = Offer["options"] & {
  /** With `format=auto`, those that the visitor accepts. */
  accepted?: ModernFormat[];
};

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
export function variantOf({ url, headers }: Request, { widths, formats, options }: Offer): Variant {
  const query = new URL(url).searchParams;
  const width = chosen(query, "width", widths) ?? options.width ?? (widths.length ? Math.max(...widths) : undefined);
  const format = chosen(query, "format", formats) ?? options.format ?? "same";
  const enlarge = options.enlarge ?? (width ?? options.height ? false : undefined);
  const accepted = format === "auto" ? acceptedFormats(headers.get("Accept") ?? undefined) : undefined;
  return { ...options, width, format, enlarge, accepted };
}

/** The options for one picture. The site's `quality` is for the results that are written with loss. */
export function optionsFor({ quality, accepted = [], ...variant }: Variant, image: Probe, maxMemory: number): Options {
  const request = { task: "enhance", image } as const;
  const options = negotiateFormat({ ...request, options: parseOptions("enhance", variant) }, accepted, maxMemory);
  const { format = DEFAULT_FORMAT } = outputFor({ ...request, options });
  return encoderOf(format).takesQuality
    ? parseOptions("enhance", { ...variant, format: options.format, quality })
    : options;
}
