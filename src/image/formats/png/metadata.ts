import { deflate } from "pako";
import type { Metadata } from "../../raster.ts";
import { bigEndian32, type Bytes, fromLatin1, latin1, viewOf } from "../../../bytes.ts";
import { readExif } from "../../metadata/exif.ts";
import { readIptc } from "../../metadata/iptc.ts";
import { addProperty } from "../../metadata/xmp/properties.ts";
import { writeExif } from "../../metadata/write_exif.ts";
import { LARGEST_PACKET, readXmp } from "../../metadata/xmp/read.ts";
import { writeXmp } from "../../metadata/xmp/write.ts";
import type { ParsedMetadata } from "../../header.ts";
import { Inflater } from "../../compression/inflate.ts";
import {
  LARGEST_PROFILE,
  perInch,
  perMetre,
  readResolution,
  readText,
  setDate,
  setMissing,
} from "../../metadata/fields.ts";
import { writeChunk } from "./chunks.ts";

const XMP_KEYWORD = "XML:com.adobe.xmp";

/** ImageMagick and GIMP store a block as text: a line with its name, one with its length, and then hexadecimal digits. */
function rawProfile(text: Uint8Array): Uint8Array {
  const digits = fromLatin1(text).replace(/^\n.*\n *\d+\n/, "").replace(/\s/g, "");
  return new Uint8Array(digits.length >> 1).map((_, i) => parseInt(digits.slice(2 * i, 2 * i + 2), 16));
}

const TEXT_READERS = new Map<string, (text: Uint8Array, parsed: ParsedMetadata) => void>([
  ["Author", (text, { metadata }) => setMissing(metadata, { author: readText(text) })],
  ["Copyright", (text, { metadata }) => setMissing(metadata, { copyright: readText(text) })],
  ["Creation Time", (text, { metadata }) => setDate(metadata, readText(text))],
  ["Title", (text, { metadata }) => addProperty(metadata, "dc:title", [readText(text)])],
  ["Description", (text, { metadata }) => addProperty(metadata, "dc:description", [readText(text)])],
  [XMP_KEYWORD, readXmp],
  ["Raw profile type xmp", (text, parsed) => readXmp(rawProfile(text), parsed)],
  ["Raw profile type iptc", (text, parsed) => readIptc(rawProfile(text), parsed)],
  ["Raw profile type 8bim", (text, parsed) => readIptc(rawProfile(text), parsed)],
]);

function inflateStart(data: Uint8Array, most: number): Uint8Array {
  const output = new Uint8Array(most);
  return output.subarray(0, new Inflater(data).fill(output));
}

function readProfile(compressed: Uint8Array): Uint8Array {
  const size = viewOf(inflateStart(compressed, 4)).getUint32(0);
  const profile = inflateStart(compressed, Math.min(size, LARGEST_PROFILE));
  if (profile.length < size) throw new RangeError("The profile is cut off or too large");
  return profile;
}

/** `rest` follows the keyword and its NUL. */
function textBytes(type: string, rest: Uint8Array): Uint8Array {
  // The byte beyond the limit shows that a packet is too large.
  const most = LARGEST_PACKET + 1;
  if (type === "tEXt") return rest.subarray(0, most);
  if (type === "zTXt") return inflateStart(rest.subarray(1), most);
  const text = rest.subarray(rest.indexOf(0, rest.indexOf(0, 2) + 1) + 1); // Past the language and translated keyword.
  return rest[0] ? inflateStart(text, most) : text.subarray(0, most);
}

/** Makes a reader of metadata chunks. It reads each kind once, which bounds the work that a file can ask for. */
export function metadataChunkReader(parsed: ParsedMetadata): (type: string, data: Uint8Array) => void {
  const seen = new Set<string>();
  return (type, data) => {
    const isText = ["tEXt", "zTXt", "iTXt"].includes(type);
    const nameEnd = Math.max(0, data.subarray(0, 80).indexOf(0));
    const keyword = fromLatin1(data.subarray(0, nameEnd)), readAsText = isText && TEXT_READERS.get(keyword);
    const kind = readAsText ? keyword : type;
    if (seen.has(kind)) return;
    seen.add(kind);
    try {
      if (readAsText) {
        readAsText(textBytes(type, data.subarray(nameEnd + 1)), parsed);
      } else if (type === "eXIf") {
        readExif(data, parsed);
      } else if (type === "iCCP") {
        parsed.metadata.icc = readProfile(data.subarray(nameEnd + 2));
      } else if (type === "pHYs" && data[8] === 1) {
        const resolution = readResolution(perInch(viewOf(data).getUint32(0)), perInch(viewOf(data).getUint32(4)), 1);
        if (resolution) parsed.metadata.resolution = resolution;
      }
    } catch {
      parsed.warnings.push(`The file's ${type} chunk could not be read, and was ignored.`);
    }
  };
}

function textChunk(keyword: string, text: string | Bytes): Bytes {
  return writeChunk(
    "iTXt",
    latin1(keyword),
    [0, 0, 0, 0, 0],
    typeof text === "string" ? new TextEncoder().encode(text) : text,
  );
}

/** Author and copyright go in both as text and as EXIF, since programs look in one or the other. */
export function metadataChunks(metadata: Metadata): Bytes[] {
  const { icc, hdr, resolution, author, copyright } = metadata;
  const exif = writeExif({ ...metadata, resolution: undefined }), xmp = writeXmp(metadata);
  const chunks: Bytes[] = [];
  if (hdr) chunks.push(writeChunk("cICP", [...hdr, 0, 1]));
  if (icc) chunks.push(writeChunk("iCCP", latin1("ICC profile\0\0"), deflate(icc)));
  if (resolution) {
    chunks.push(writeChunk("pHYs", bigEndian32(perMetre(resolution.x)), bigEndian32(perMetre(resolution.y)), [1]));
  }
  if (exif) chunks.push(writeChunk("eXIf", exif));
  if (author) chunks.push(textChunk("Author", author));
  if (copyright) chunks.push(textChunk("Copyright", copyright));
  if (xmp) chunks.push(textChunk(XMP_KEYWORD, xmp));
  return chunks;
}
