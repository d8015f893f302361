import { viewOf } from "../../../bytes.ts";
import { broken, truncated, unsupported } from "../../errors.ts";
import type { Metadata } from "../../raster.ts";
import type { JpegHeader } from "./header.ts";
import { huffmanTable } from "./huffman_table.ts";
import { isEndMarker, markerAfterScan, segmentsOf } from "./segments.ts";
import { type HuffmanSpec, MARKER, STANDARD_HUFFMAN, ZIGZAG } from "./tables.ts";

/** Encoders write about ten. Each costs a pass over the picture, however few bytes it has. */
const MOST_SCANS = 100;

export interface Scan {
  /** The offset of its coded data. */
  start: number;
  /** Coded units between restart markers, or 0. */
  interval: number;
  /** Its components, each with the Huffman tables that the scan uses. */
  parts: { component: number; dc?: Uint8Array; ac?: Uint8Array }[];
  /** The band of coefficients, in zigzag order, and the lowest bit that is coded. */
  first: number;
  last: number;
  shift: number;
  /** Whether it adds one bit to what earlier scans gave. */
  refines: boolean;
}

/** A file up to the end of its picture, with its scans and each component's quantisation steps. */
export interface CodedPicture {
  bytes: Uint8Array;
  scans: Scan[];
  steps: Int32Array[];
}

function readQuantisation(data: Uint8Array, tables: Map<number, Int32Array>): void {
  const view = viewOf(data);
  for (let at = 0; at < data.length;) {
    const wide = data[at] > 15, steps = new Int32Array(64);
    tables.set(data[at++] & 15, steps);
    for (let k = 0; k < 64; k++, at += wide ? 2 : 1) steps[ZIGZAG[k]] = wide ? view.getUint16(at) : view.getUint8(at);
  }
}

function readHuffman(data: Uint8Array, specs: Record<number, HuffmanSpec>): void {
  for (let at = 0; at < data.length;) {
    const counts = data.subarray(at + 1, at + 17), end = counts.reduce((sum, count) => sum + count, at + 17);
    if (end > data.length) throw broken("a Huffman table is cut off");
    specs[data[at]] = { counts, symbols: data.subarray(at + 17, end) };
    at = end;
  }
}

function readScan(
  data: Uint8Array,
  header: JpegHeader,
  specs: Record<number, HuffmanSpec>,
): Omit<Scan, "start" | "interval"> {
  const count = data[0], { progressive, components } = header;
  if (!(count >= 1 && count <= 4 && data.length === 4 + 2 * count)) throw broken("a scan header has the wrong length");
  const [first, last, bits] = progressive ? data.subarray(-3) : [0, 63, 0];
  const shift = bits & 15, refines = bits > 15;
  if (progressive && (first > last || last > 63 || shift > 13 || (first === 0 ? last > 0 : count > 1))) {
    throw broken("a progressive scan names an impossible band");
  }
  const table = (key: number, used: boolean) => {
    if (used && !specs[key]) throw broken("a Huffman table is missing");
    return used ? huffmanTable(specs[key]) : undefined;
  };
  const parts: Scan["parts"] = [];
  for (let slot = 0; slot < count; slot++) {
    const [id, tables] = data.subarray(1 + 2 * slot);
    // Some writers give every component the same id.
    const component = components.findIndex((c, i) => c.id === id && parts.every((part) => part.component !== i));
    if (component < 0) throw broken("a scan names an unknown component");
    const dc = table(tables >> 4, first === 0 && !refines), ac = table(16 | tables & 15, last > 0);
    parts.push({ component, dc, ac });
  }
  return { parts, first, last, shift, refines };
}

/** Whether the scans bring every coefficient of every component down to its last bit. */
function areComplete(scans: Scan[], components: number): boolean {
  const done = new Uint8Array(64 * components);
  for (const { parts, first, last } of scans.filter(({ shift }) => shift === 0)) {
    for (const { component } of parts) done.fill(1, 64 * component + first, 64 * component + last + 1);
  }
  return done.every(Boolean);
}

/**
 * Finds every scan, and each component's quantisation steps in natural order. Fails on a file that is cut off. Nothing
 * is parsed after the scan that completes the picture, since some phones put a video there in place of the end marker.
 */
export function readScans(
  bytes: Uint8Array,
  header: JpegHeader,
): { scans: Scan[]; steps: Int32Array[]; length: number } {
  // Frames of Motion JPEG leave out the standard Huffman tables.
  const specs = { ...STANDARD_HUFFMAN }, tables = new Map<number, Int32Array>();
  const scans: Scan[] = [], steps: (Int32Array | undefined)[] = header.components.map(() => undefined);
  let interval = 0;
  let length = 0;
  for (const { marker, data, end } of segmentsOf(bytes)) {
    if (marker === MARKER.quantisation) readQuantisation(data, tables);
    if (marker === MARKER.huffman) readHuffman(data, specs);
    if (marker === MARKER.restartInterval) interval = viewOf(data).getUint16(0);
    if (marker === MARKER.end) length = end;
    if (marker !== MARKER.scan) continue;
    const scan = { start: end, interval, ...readScan(data, header, specs) };
    if (scans.push(scan) > MOST_SCANS) throw unsupported(`a JPEG with more than ${MOST_SCANS} scans`);
    for (const { component } of scan.parts) {
      if (scan.first === 0) steps[component] ??= tables.get(header.components[component].table);
    }
    if (!areComplete(scans, steps.length)) continue;
    const after = markerAfterScan(bytes, end);
    if (after < bytes.length) length = after + 2;
    break;
  }
  if (!steps.every((table) => table !== undefined)) throw broken("a component has no scan or no quantisation table");
  if (length) return { scans, steps, length };
  if (!areComplete(scans, steps.length)) throw truncated();
  // A download that broke off may be filled up with zeros, which would decode as pixels.
  return { scans, steps, length: Math.min(bytes.length, bytes.findLastIndex(Boolean) + 3) };
}

/** Only decoding shows where the last scan ends. The decoder passes that offset here, for a copy of the file to stop at. */
export function noteCodedEnd(bytes: Uint8Array, offset: number, metadata: Metadata): void {
  if (!isEndMarker(bytes, offset)) metadata.codedEnd = offset;
}
