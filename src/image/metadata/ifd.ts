import { type Bytes, concat, hasText, viewOf } from "../../bytes.ts";
import { broken, truncated } from "../errors.ts";

/** TIFF's field types. */
export const TYPE = { byte: 1, ascii: 2, short: 3, long: 4, rational: 5, undefined: 7 } as const;

/** The bytes in one value of each field type, by the type's number. */
const SIZES = [undefined, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, undefined, undefined, 4];

/** A TIFF image file directory (IFD), which is also what EXIF is made of. Values are read when asked for. */
export class Ifd {
  readonly littleEndian: boolean;
  /** Whether another directory follows. */
  readonly hasNext: boolean;
  private readonly view: DataView;
  private readonly entries = new Map<number, number>();

  /** `file` starts at the byte-order mark. Without `offset`, this is its first directory. */
  constructor(readonly file: Uint8Array, offset?: number) {
    const view = this.view = viewOf(file);
    const little = this.littleEndian = hasText(file, 0, "II");
    if (!little && !hasText(file, 0, "MM")) throw broken("it has no byte-order mark");
    const start = offset ?? view.getUint32(4, little);
    const end = start + 2 + 12 * view.getUint16(start, little);
    if (end > file.length) throw truncated();
    for (let at = start + 2; at < end; at += 12) this.entries.set(view.getUint16(at, little), at);
    this.hasNext = end + 4 <= file.length && view.getUint32(end, little) !== 0;
  }

  has(tag: number): boolean {
    return this.entries.has(tag);
  }

  bytes(tag: number): Uint8Array | undefined {
    const { at, count, size } = this.locate(tag);
    return count ? this.file.subarray(at, at + count * size) : undefined;
  }

  /** The first `most` values of a tag; none if it is absent. */
  numbers(tag: number, most: number): number[] {
    const { at, count, size } = this.locate(tag);
    const { view, littleEndian: little } = this;
    return Array.from({ length: Math.min(count, most) }, (_, i) => {
      const from = at + i * size;
      if (size === 8) return view.getUint32(from, little) / view.getUint32(from + 4, little);
      if (size === 4) return view.getUint32(from, little);
      return size === 2 ? view.getUint16(from, little) : view.getUint8(from);
    });
  }

  number(tag: number, fallback = 0): number {
    return this.numbers(tag, 1)[0] ?? fallback;
  }

  private locate(tag: number): { at: number; count: number; size: number } {
    const { view, littleEndian: little } = this;
    const entry = this.entries.get(tag);
    const size = entry === undefined ? undefined : SIZES[view.getUint16(entry + 2, little)];
    if (entry === undefined || size === undefined) return { at: 0, count: 0, size: 1 };
    const count = view.getUint32(entry + 4, little);
    const at = count * size <= 4 ? entry + 8 : view.getUint32(entry + 8, little);
    if (at + count * size > this.file.length) throw truncated();
    return { at, count, size };
  }
}

/** A rational takes two of `values`. An entry that holds entries points to a directory of them. */
export type Entry = { tag: number; type: number; values: ArrayLike<number> } | { tag: number; entries: Entry[] };

function pack(type: number, values: ArrayLike<number>): Bytes {
  const size = Math.min(SIZES[type] ?? 1, 4);
  const bytes = new Uint8Array(values.length * size);
  for (let i = 0; i < bytes.length; i++) bytes[i] = values[Math.floor(i / size)] >>> 8 * (i % size);
  return bytes;
}

/** The start of a little-endian file whose first directory is at `offset`. */
export function writeFileStart(offset: number): Bytes {
  return concat([[0x49, 0x49, 42, 0], pack(TYPE.long, [offset])]);
}

/** A little-endian directory followed by its long values, to be placed at the even offset `start`. */
export function writeIfd(entries: Entry[], start: number): Bytes {
  const table = [pack(TYPE.short, [entries.length])];
  const tail: ArrayLike<number>[] = [];
  let next = start + 2 + 12 * entries.length + 4;
  for (const entry of entries.toSorted((a, b) => a.tag - b.tag)) {
    const nested = "entries" in entry;
    const type = nested ? TYPE.long : entry.type;
    const data = nested ? writeIfd(entry.entries, next) : pack(type, entry.values);
    table.push(pack(TYPE.short, [entry.tag, type]), pack(TYPE.long, [nested ? 1 : data.length / (SIZES[type] ?? 1)]));
    if (data.length <= 4) {
      table.push(data, new Uint8Array(4 - data.length));
    } else {
      table.push(pack(TYPE.long, [next]));
      tail.push(data, new Uint8Array(data.length % 2));
      next += data.length + data.length % 2;
    }
  }
  return concat([...table, new Uint8Array(4), ...tail]);
}
