import { type Bytes, concat } from "../../../bytes.ts";
import type { Metadata } from "../../raster.ts";
import type { JpegHeader } from "./header.ts";
import { metadataSegments } from "./metadata.ts";
import { readScans } from "./scans.ts";
import { isEndMarker, markerAfterScan, segmentsOf } from "./segments.ts";
import { MARKER } from "./tables.ts";

const EXTENDED_FRAME = 0xc1;
const PIXEL_SEGMENTS: number[] = [
  MARKER.baseline,
  EXTENDED_FRAME,
  MARKER.progressive,
  MARKER.huffman,
  MARKER.quantisation,
  MARKER.restartInterval,
  MARKER.scan,
];

/**
 * Copies the tables and the scans, and nothing between or after them. `metadata` must come from decoding `file`. The
 * pixels stay as they are stored, so the file keeps its orientation tag.
 */
export function replaceJpegMetadata(file: Uint8Array, metadata: Metadata, header: JpegHeader): Bytes | undefined {
  // The JFIF segment that we write would give other components another meaning.
  if (header.model !== "grey" && header.model !== "ycc") return undefined;
  const lastScan = readScans(file, header).scans.at(-1)!.start;
  const codedEnd = metadata.codedEnd ?? markerAfterScan(file, lastScan);
  if (metadata.codedEnd === undefined && !isEndMarker(file, codedEnd)) return undefined;
  const parts: ArrayLike<number>[] = [[0xff, MARKER.start], ...metadataSegments(metadata, header.orientation)];
  for (const { marker, data, end } of segmentsOf(file)) {
    if (PIXEL_SEGMENTS.includes(marker)) parts.push(file.subarray(end - data.length - 4, end));
    if (end === lastScan) break;
    if (marker === MARKER.scan) parts.push(file.subarray(end, markerAfterScan(file, end)));
  }
  return concat([...parts, file.subarray(lastScan, codedEnd), [0xff, MARKER.end]]);
}
