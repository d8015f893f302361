// Our build of libavif is strict where browsers are not: it refuses a picture without `pixi`, alpha without `ispe`, and
// a crop that splits a sample of chroma. So it is shown the coded data under properties that it accepts.
import { bigEndian16, bigEndian32, concat, latin1 } from "../../../bytes.ts";
import { type Box, box, boxData, fullBox, type Item, metaBoxesOf, readItems } from "./boxes.ts";

/** What decoding needs. Cropping and turning are done afterwards. */
const NEEDED = ["av1C", "ispe", "colr", "auxC", "a1op", "a1lx", "lsel"];
/** libavif insists that these are marked as essential. */
const ESSENTIAL = ["av1C", "a1op", "lsel"];
/** The shortest `ftyp` box. With the header that follows it, it covers no more than the file's own did. */
const BRANDS = box("ftyp", latin1("avif\0\0\0\0"));
const PIXI: Box[] = [8, 10, 12].map((bits) => ({ type: "pixi", data: Uint8Array.of(0, 0, 0, 0, 1, bits) }));

function propertiesOf({ properties, references }: Item, items: Map<number, Item>): Box[] {
  const linked = (kind: string): Box[] => items.get(references.get(kind)?.[0] ?? -1)?.properties ?? [];
  const config = boxData(properties, "av1C") ?? boxData(linked("dimg"), "av1C");
  const needed = properties.filter(({ type }) => NEEDED.includes(type));
  if (!config) return needed;
  const size = boxData(properties, "ispe") ? [] : linked("auxl").filter(({ type }) => type === "ispe");
  return [...needed, ...size, PIXI[config[2] & 0x20 ? 2 : config[2] & 0x40 ? 1 : 0]];
}

function propertiesBox(items: Map<number, Item>): Uint8Array {
  const indices = new Map<Box, number>();
  const associations = [...items].sort(([a], [b]) => a - b).map(([id, item]) => {
    const listed = propertiesOf(item, items).flatMap((property) => {
      if (!indices.has(property)) indices.set(property, indices.size + 1);
      return bigEndian16(indices.get(property)! | (ESSENTIAL.includes(property.type) ? 0x8000 : 0));
    });
    return concat([bigEndian32(id), [listed.length / 2], listed]);
  });
  // Version 1 and the flag 1 give ids of 32 bits and indices of 15.
  const ipma = box("ipma", [1, 0, 0, 1], bigEndian32(items.size), concat(associations));
  return box("iprp", box("ipco", concat([...indices.keys()].map(({ type, data }) => box(type, data)))), ipma);
}

/** All that follows the brands becomes one `mdat` box, so that no offset changes, and a new `meta` box comes last. */
export function strictAvif(file: Uint8Array): Uint8Array {
  const kept = metaBoxesOf(file).filter(({ type }) => type !== "iprp").map(({ type, data }) => box(type, data));
  const copy = concat([file, fullBox("meta", 0, concat(kept), propertiesBox(readItems(file).items))]);
  copy.set(concat([BRANDS, bigEndian32(file.length - BRANDS.length), latin1("mdat")]));
  return copy;
}
