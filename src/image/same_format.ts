import { DEFAULT_FORMAT, FORMATS, PHOTOGRAPH_FORMAT } from "./formats/table.ts";
import type { Probe } from "./probe.ts";
import type { EncodeOptions } from "./writing.ts";

/** What `format=same` writes for an input: its own format if we write that, and else PNG, or JPEG for a photograph. */
export function sameFormat(
  { format, quality, alpha, hdr }: Probe,
): Required<Pick<EncodeOptions, "format">> & EncodeOptions {
  const { encoder, photographic } = FORMATS[format];
  if (encoder && !photographic) return { format, quality };
  return { format: photographic && !alpha && !hdr ? PHOTOGRAPH_FORMAT : DEFAULT_FORMAT };
}
