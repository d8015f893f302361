import { viewOf } from "../../../bytes.ts";
import { broken, unsupported } from "../../errors.ts";
import { CMYK_WARNING, type Header, VIDEO_WARNING } from "../../header.ts";
import { holdsVideo } from "../../metadata/video.ts";
import { type JpegMetadata, readJpegMetadata } from "./metadata.ts";
import { type Segment, segmentsOf } from "./segments.ts";
import { MARKER, quantisationTable } from "./tables.ts";

export interface Component {
  id: number;
  /** Blocks across and down in a minimum coded unit (MCU). */
  h: number;
  v: number;
  /** Its size in samples. */
  width: number;
  height: number;
  table: number;
}

export type ColourModel = "grey" | "ycc" | "rgb" | "cmyk" | "ycck";

export interface JpegHeader extends Header {
  progressive: boolean;
  components: Component[];
  model: ColourModel;
  /** An MCU's size in pixels, and how many cover the picture. */
  mcu: { width: number; height: number; across: number; down: number };
}

function isFrame({ marker }: Segment): boolean {
  return marker >> 4 === 0xc && ![MARKER.huffman, 0xc8, 0xcc].includes(marker) || marker === 0xf7;
}

function checkCoding({ marker, data }: Segment): void {
  if (marker === 0xf7) throw unsupported("JPEG-LS");
  if ((marker & 3) === 3) throw unsupported("lossless JPEG");
  if (marker & 8) throw unsupported("arithmetic-coded JPEG");
  if (marker & 4) throw unsupported("hierarchical JPEG");
  if (data.length < 9 || data.length !== 6 + 3 * data[5]) throw broken("its frame header has the wrong length");
  if (data[0] === 12) throw unsupported("12-bit JPEG");
  if (data[0] !== 8) throw broken(`it claims ${data[0]} bits a sample`);
  if (![1, 3, 4].includes(data[5])) throw unsupported(`a JPEG with ${data[5]} components`);
}

/** JPEG does not say what its components mean. This is libjpeg's reading of the conventions. */
function colourModel(components: Component[], { jfif, adobe }: JpegMetadata): ColourModel {
  if (components.length === 1) return "grey";
  if (components.length === 4) return adobe ? "ycck" : "cmyk";
  if (jfif) return "ycc";
  if (adobe !== undefined) return adobe ? "ycc" : "rgb";
  return String.fromCharCode(...components.map(({ id }) => id)) === "RGB" ? "rgb" : "ycc";
}

/** A restored picture is written more finely than its input was, since coarse steps would undo the work. */
function sameQuality(segments: Segment[]): number {
  const table = segments.find(({ marker }) => marker === MARKER.quantisation)?.data ?? [];
  const sum = (steps: ArrayLike<number>): number => Array.from(steps).reduce((total, step) => total + step, 0);
  const own = table[0] < 16 ? sum(table.slice(1, 65)) : Infinity;
  let quality = 1;
  while (quality < 100 && sum(quantisationTable(0, quality)) > own) quality++;
  return Math.round(Math.max(88, quality, Math.min(95, (quality + 99) / 2 - (quality < 85 ? 1 : 0))));
}

/** Needs the file only up to its first scan. */
export function readJpegHeader(bytes: Uint8Array): JpegHeader {
  const segments: Segment[] = [];
  for (const segment of segmentsOf(bytes)) {
    if (segment.marker === MARKER.scan) break;
    if (segments.push(segment) > 2 ** 14) throw broken("it has too many segments");
  }
  const frames = segments.filter(isFrame);
  if (frames.length !== 1) throw broken(`it has ${frames.length} frame headers`);
  const [{ marker, data }] = frames;
  checkCoding(frames[0]);
  const height = viewOf(data).getUint16(1), width = viewOf(data).getUint16(3), count = data[5];
  const stored = Array.from({ length: count }, (_, i) => {
    const [id, sampling, table] = data.subarray(6 + 3 * i);
    const h = sampling >> 4, v = sampling & 15;
    if (h < 1 || h > 4 || v < 1 || v > 4) throw broken(`it claims ${h}x${v} sampling`);
    return count === 1 ? { id, h: 1, v: 1, table } : { id, h, v, table };
  });
  const maxH = Math.max(...stored.map(({ h }) => h)), maxV = Math.max(...stored.map(({ v }) => v));
  const components = stored.map((c) => ({
    ...c,
    width: Math.ceil(width * c.h / maxH),
    height: Math.ceil(height * c.v / maxV),
  }));
  const parsed = readJpegMetadata(segments);
  if (holdsVideo(bytes)) parsed.warnings.push(VIDEO_WARNING);
  if (count === 4) {
    delete parsed.metadata.icc;
    delete parsed.colourSpace;
    parsed.warnings.push(CMYK_WARNING);
  }
  return {
    ...parsed,
    layout: { width, height, colours: count === 1 ? 1 : 3, alpha: false, depth: 8 },
    lossy: true,
    quality: sameQuality(segments),
    banded: true,
    // Chroma at a third of the resolution would have to shrink as much as luma does.
    shrinks: maxH !== 3 && maxV !== 3,
    progressive: marker === MARKER.progressive,
    components,
    model: colourModel(components, parsed),
    mcu: { width: 8 * maxH, height: 8 * maxV, across: Math.ceil(width / 8 / maxH), down: Math.ceil(height / 8 / maxV) },
  };
}
