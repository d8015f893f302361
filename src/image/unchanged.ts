import { FORMATS } from "./formats/table.ts";
import { writableMetadata } from "./metadata/kept.ts";
import { uprightLayout } from "./metadata/orientation.ts";
import { readHeader } from "./probe.ts";
import type { Metadata } from "./raster.ts";
import type { Encoded, EncodeOptions } from "./writing.ts";

/**
 * Copies a valid file's compressed pixels, and rewrites only its metadata. It keeps what any result does, and so loses
 * its GPS position. Undefined if it is not of the format that was asked for, or that format cannot do this.
 */
export function unchangedFile(file: Uint8Array, metadata: Metadata, { format }: EncodeOptions): Encoded | undefined {
  const header = readHeader(file);
  if (header.format !== format) return undefined;
  const { replaceMetadata, mediaType } = FORMATS[format];
  const warnings: string[] = [];
  const kept = writableMetadata(metadata, uprightLayout(header.layout, header.orientation), warnings);
  const bytes = replaceMetadata?.(file, kept, header);
  return bytes && { bytes, mediaType, warnings };
}
