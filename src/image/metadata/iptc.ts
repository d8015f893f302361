// IPTC's older block, the Information Interchange Model (IIM 4.2). Its datasets become the XMP properties that the
// IPTC Photo Metadata Standard pairs them with.
import { hasText, viewOf } from "../../bytes.ts";
import type { ParsedMetadata } from "../header.ts";
import { readText } from "./fields.ts";
import { addProperty, KEPT } from "./xmp/properties.ts";

const DATASET_START = 0x1c;
const APPLICATION_RECORD = 2;
const DATE = 55;
const TIME = 60;
const PROPERTIES: Record<number, string> = {
  5: "dc:title",
  25: "dc:subject",
  80: "dc:creator",
  85: "photoshop:AuthorsPosition",
  105: "photoshop:Headline",
  110: "photoshop:Credit",
  115: "photoshop:Source",
  116: "dc:rights",
  120: "dc:description",
  122: "photoshop:CaptionWriter",
};
/** The id of the Photoshop image resource that holds the datasets. */
const IPTC_RESOURCE = 0x0404;
/** This bounds the memory for keywords. Real blocks hold a few kilobytes. */
const LARGEST_BLOCK = 2 ** 18;

function* datasetsOf(block: Uint8Array): Generator<[number: number, data: Uint8Array]> {
  for (let at = 0; block[at] === DATASET_START;) {
    const [record, number] = [block[at + 1], block[at + 2]];
    let length = viewOf(block).getUint16(at + 3);
    at += 5;
    // With its top bit set, the field counts the bytes of the real length.
    if (length & 0x8000) length = block.subarray(at, at += length & 0x7fff).reduce((sum, byte) => 256 * sum + byte, 0);
    if (at + length > Math.min(block.length, LARGEST_BLOCK)) throw new RangeError("A dataset is cut off");
    if (record === APPLICATION_RECORD) yield [number, block.subarray(at, at + length)];
    at += length;
  }
}

function iptcResource(resources: Uint8Array): Uint8Array {
  const view = viewOf(resources);
  for (let at = 0; hasText(resources, at, "8BIM");) {
    // A name with its length, and then the data, are each padded to an even size.
    const start = at + 10 + (view.getUint8(at + 6) + 2 & ~1), size = view.getUint32(start - 4);
    if (view.getUint16(at + 4) === IPTC_RESOURCE) return resources.subarray(start, start + size);
    at = start + size + size % 2;
  }
  return new Uint8Array();
}

/** Turns 20240309 and 071500+0900 into ISO 8601's long form. A day or month of 00 is unknown. */
function isoDate(date = "", time = ""): string | undefined {
  const day = /^(?!0000)(\d{4})(\d\d)(\d\d)$/.exec(date)?.slice(1).join("-").replace(/-00.*/, "");
  const [, clock, zone = ""] = /^(\d{6})([+-]\d{4})?$/.exec(time) ?? [];
  const colons = (digits: string): string => digits.replace(/(\d\d)(?=\d)/g, "$1:");
  return day?.length === 10 && clock ? `${day}T${colons(clock)}${colons(zone)}` : day;
}

/** Reads datasets that stand alone, or among Photoshop's image resources. */
export function readIptc(block: Uint8Array, { metadata, warnings }: ParsedMetadata): void {
  const found: Record<number, (string | undefined)[]> = {};
  try {
    for (const [number, data] of datasetsOf(hasText(block, 0, "8BIM") ? iptcResource(block) : block)) {
      (found[number] ??= []).push(readText(data));
    }
  } catch {
    warnings.push("The file's IPTC data is damaged, so some of it was ignored.");
  }
  for (const [number, name] of Object.entries(PROPERTIES)) {
    const texts = found[Number(number)] ?? [];
    addProperty(metadata, name, ["Bag", "Seq"].includes(KEPT.get(name)!) ? texts : texts.slice(0, 1));
  }
  addProperty(metadata, "photoshop:DateCreated", [isoDate(found[DATE]?.[0], found[TIME]?.[0])]);
}
