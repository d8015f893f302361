// Settles `format=auto` from an Accept header.
import { parseAccept } from "../accept.ts";
import { encoderOf, FORMATS } from "../image/formats/table.ts";
import { holds } from "../image/writing.ts";
import { type ProbedRequest, requestBytes } from "./memory.ts";
import type { Options } from "./options/schema.ts";
import { resultLayout } from "./geometry.ts";
import { checkSize } from "./prepare/size.ts";

/** The formats that `auto` may take, the better first, each with the most pixels that it encodes in a few seconds. */
const MODERN = { avif: 4e6, webp: 25e6 };
export type ModernFormat = keyof typeof MODERN;

/** The modern formats that an Accept header names outright, from the most preferred. A wildcard names none. */
export function acceptedFormats(accept?: string): ModernFormat[] {
  const ranges = parseAccept(accept);
  const weight = (name: ModernFormat): number => ranges.find(({ type }) => type === FORMATS[name].mediaType)?.q ?? 0;
  const named = (Object.keys(MODERN) as ModernFormat[]).filter((name) => weight(name) > 0);
  return named.sort((a, b) => weight(b) - weight(a));
}

/**
 * Replaces `format=auto` by the first accepted format that suits the result and fits `maxMemory`. If there is none, the
 * options stay as they are, and `auto` then writes what `same` does.
 */
export function negotiateFormat(request: ProbedRequest, accepted: ModernFormat[], maxMemory: number): Options {
  const { options, image } = request;
  if (options.format !== "auto") return options;
  const { width, height } = resultLayout(checkSize(request, Infinity));
  const format = accepted.find((format) => {
    const encoder = encoderOf(format);
    return width * height <= MODERN[format] && holds(encoder, width, height) &&
      !(image.hdr && encoder.lacks?.includes("HDR")) &&
      requestBytes({ ...request, options: { ...options, format } }) <= maxMemory;
  });
  return format ? { ...options, format } : options;
}
