import { bigEndian16, type Bytes, concat, viewOf } from "../../../bytes.ts";
import { broken, truncated } from "../../errors.ts";
import { MARKER } from "./tables.ts";

export interface Segment {
  marker: number;
  data: Uint8Array;
  /** The offset after the segment, where a scan's coded data starts. */
  end: number;
}

/** The offset of the next marker's code, or the file's length if there is none. Skips coded data, padding, and the stray bytes that some cameras leave. */
export function nextMarker(bytes: Uint8Array, from: number): number {
  for (let at = from;;) {
    at = bytes.indexOf(0xff, at) + 1;
    if (at === 0 || at === bytes.length) return bytes.length;
    if (bytes[at] !== 0 && bytes[at] !== 0xff) return at;
  }
}

/** The offset of the marker that ends the coded data at `from`, or the file's length if there is none. */
export function markerAfterScan(bytes: Uint8Array, from: number): number {
  let at = nextMarker(bytes, from);
  while ((bytes[at] & 0xf8) === MARKER.restart) at = nextMarker(bytes, at);
  return at === bytes.length ? at : at - 1;
}

export function isEndMarker(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === 0xff && bytes[at + 1] === MARKER.end;
}

/** The segments up to and with the end marker, if there is one after a scan. What follows it, such as a phone's depth map or video, is not ours. */
export function* segmentsOf(bytes: Uint8Array): Generator<Segment, void, void> {
  const view = viewOf(bytes);
  for (let at = 2, scanned = false;;) {
    at = nextMarker(bytes, at);
    if (at === bytes.length && scanned) return;
    if (at === bytes.length) throw truncated();
    const marker = bytes[at++];
    scanned ||= marker === MARKER.scan;
    if (marker === MARKER.end) return yield { marker, data: bytes.subarray(at, at), end: at };
    if (marker === 1 || (marker & 0xf8) === MARKER.restart) continue;
    if (marker < MARKER.baseline || marker === MARKER.start) throw broken("it holds a marker that does not belong");
    const length = view.getUint16(at);
    if (length < 2) throw broken("a segment has an impossible length");
    if (at + length > bytes.length) throw truncated();
    yield { marker, data: bytes.subarray(at + 2, at + length), end: at += length };
  }
}

export function writeSegment(marker: number, ...parts: ArrayLike<number>[]): Bytes {
  return concat([[0xff, marker], bigEndian16(parts.reduce((sum, part) => sum + part.length, 2)), ...parts]);
}
