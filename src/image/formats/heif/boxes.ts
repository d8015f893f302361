// The items of a HEIF file (ISO/IEC 23008-12), which both HEIC and AVIF are. They are read here, and not by the
// decoders, so that limits are checked before any WebAssembly is loaded.
import { bigEndian32, type Bytes, concat, fromLatin1, hasText, latin1, viewOf } from "../../../bytes.ts";
import { broken, truncated } from "../../errors.ts";

export interface Box {
  type: string;
  data: Uint8Array;
}

export interface Item {
  /** Four letters, or for an item of the type `mime` its media type. */
  type: string;
  /** In the order in which they apply. */
  properties: Box[];
  /** The ids that it refers to, by the kind of reference. */
  references: Map<string, number[]>;
  extents: Uint8Array[];
}

/** A phone's photograph has about a hundred boxes at one level. */
const MOST_BOXES = 2 ** 14;

/** Reads big-endian numbers one after another. Past the end it throws, as a `DataView` does. */
export class Cursor {
  private readonly view: DataView;

  constructor(private readonly bytes: Uint8Array, private at = 0) {
    this.view = viewOf(bytes);
  }

  number(size: number): number {
    let value = 0;
    for (let i = 0; i < size; i++) value = 256 * value + this.view.getUint8(this.at++);
    return value;
  }

  count(size: number): number {
    const count = this.number(size);
    if (count > MOST_BOXES) throw broken("it lists too many items");
    return count;
  }

  take(length: number): Uint8Array {
    return this.bytes.subarray(this.at, this.at += length);
  }

  rest(): Uint8Array {
    return this.bytes.subarray(this.at);
  }
}

function boxesOf(bytes: Uint8Array): Box[] {
  const boxes: Box[] = [];
  for (let at = 0; at + 8 <= bytes.length;) {
    const short = new Cursor(bytes, at).number(4);
    const [size, start] = short === 1 ? [new Cursor(bytes, at + 8).number(8), 16] : [short || bytes.length - at, 8];
    if (size < start || boxes.length === MOST_BOXES) throw broken("a box has an impossible size");
    boxes.push({ type: fromLatin1(bytes.subarray(at + 4, at + 8)), data: bytes.subarray(at + start, at += size) });
  }
  return boxes;
}

export const boxData = (boxes: Box[], type: string): Uint8Array | undefined =>
  boxes.find((box) => box.type === type)?.data;

export function box(type: string, ...parts: ArrayLike<number>[]): Bytes {
  const size = parts.reduce((sum, part) => sum + part.length, 8);
  return concat([bigEndian32(size), latin1(type), ...parts]);
}

export const fullBox = (type: string, version: number, ...parts: ArrayLike<number>[]): Bytes =>
  box(type, [version, 0, 0, 0], ...parts);

export const metaBoxesOf = (file: Uint8Array): Box[] =>
  boxesOf(boxData(boxesOf(file), "meta")?.subarray(4) ?? new Uint8Array());

/** The brands that a file's first box names. */
export function brandsOf(start: Uint8Array): string[] {
  if (!hasText(start, 4, "ftyp")) return [];
  return fromLatin1(start.subarray(8, Math.min(256, viewOf(start).getUint32(0)))).match(/.{4}/gs) ?? [];
}

function readLocations(iloc: Uint8Array, items: Map<number, Item>, file: Uint8Array, inline?: Uint8Array): void {
  const [version, cursor] = [iloc[0], new Cursor(iloc, 6)];
  const [offsetSize, lengthSize, baseSize, indexSize] = [
    iloc[4] >> 4,
    iloc[4] & 15,
    iloc[5] >> 4,
    version ? iloc[5] & 15 : 0,
  ];
  let extents = 0;
  for (let left = cursor.count(version < 2 ? 2 : 4); left > 0; left--) {
    const item = items.get(cursor.number(version < 2 ? 2 : 4));
    const source = version && cursor.number(2) & 15 ? inline : file;
    cursor.number(2);
    const base = cursor.number(baseSize);
    for (let count = cursor.count(2); count > 0; count--) {
      cursor.number(indexSize);
      const start = base + cursor.number(offsetSize);
      const end = start + (cursor.number(lengthSize) || (source?.length ?? 0) - start);
      if (!source || end > source.length || ++extents > 4 * MOST_BOXES) throw truncated();
      item?.extents.push(source.subarray(start, end));
    }
  }
}

function readProperties(iprp: Box[], items: Map<number, Item>): void {
  const properties = boxesOf(boxData(iprp, "ipco") ?? new Uint8Array());
  for (const { data } of iprp.filter(({ type }) => type === "ipma")) {
    const [cursor, wide] = [new Cursor(data, 4), data[3] & 1];
    for (let left = cursor.count(4); left > 0; left--) {
      const item = items.get(cursor.number(data[0] ? 4 : 2));
      for (let count = cursor.number(1); count > 0; count--) {
        const property = properties[(wide ? cursor.number(2) & 0x7fff : cursor.number(1) & 0x7f) - 1];
        if (property) item?.properties.push(property);
      }
    }
  }
}

/** Reads a file's items, and the id of its picture. */
export function readItems(file: Uint8Array): { items: Map<number, Item>; primary: number } {
  const meta = metaBoxesOf(file);
  const [pitm, iinf, iloc, iprp, iref] = ["pitm", "iinf", "iloc", "iprp", "iref"].map((type) => boxData(meta, type));
  if (!pitm || !iinf || !iloc || !iprp) throw broken("it does not describe a picture");
  const items = new Map<number, Item>();
  for (const { data } of boxesOf(iinf.subarray(iinf[0] ? 8 : 6))) {
    const cursor = new Cursor(data, 4);
    const id = cursor.number(data[0] < 3 ? 2 : 4);
    const text = fromLatin1(cursor.rest().subarray(2, 256)), [, mediaType] = text.slice(4).split("\0");
    items.set(id, {
      type: text.startsWith("mime") && mediaType || text.slice(0, 4),
      properties: [],
      references: new Map(),
      extents: [],
    });
  }
  for (const { type, data } of iref ? boxesOf(iref.subarray(4)) : []) {
    const [cursor, size] = [new Cursor(data), iref![0] ? 4 : 2];
    const item = items.get(cursor.number(size));
    item?.references.set(type, Array.from({ length: cursor.count(2) }, () => cursor.number(size)));
  }
  readLocations(iloc, items, file, boxData(meta, "idat"));
  readProperties(boxesOf(iprp), items);
  return { items, primary: new Cursor(pitm, 4).number(pitm[0] ? 4 : 2) };
}
