import { PbfReader } from "pbf";

/** A protobuf message whose fields are decoded on demand, by number. Throws on bytes that are no message. */
export class Message {
  /** For each field, the wire type and position of each of its values. */
  readonly #fields = new Map<number, [number, number][]>();
  readonly #reader: PbfReader;

  constructor(bytes: Uint8Array = new Uint8Array()) {
    const reader = this.#reader = new PbfReader(bytes);
    for (let field; (field = reader.nextField());) {
      if (!this.#fields.has(field)) this.#fields.set(field, []);
      this.#fields.get(field)!.push([reader.type, reader.pos]);
    }
    if (reader.pos > bytes.length) throw new Error("it ends in the middle of a field");
    if (reader.pos < bytes.length) throw new Error("it is not a protobuf message");
  }

  #each<T>(field: number, read: (reader: PbfReader) => T): T[] {
    return (this.#fields.get(field) ?? []).map((place) => {
      [this.#reader.type, this.#reader.pos] = place;
      return read(this.#reader);
    });
  }

  integers(field: number): number[] {
    return this.#each(field, (reader) => reader.readPackedVarint([], true)).flat();
  }

  floats(field: number): number[] {
    return this.#each(field, (reader) => reader.readPackedFloat()).flat();
  }

  strings(field: number): string[] {
    return this.#each(field, (reader) => reader.readString());
  }

  bytes(field: number): Uint8Array | undefined {
    return this.#each(field, (reader) => reader.readBytes()).at(-1);
  }

  messages(field: number): Message[] {
    return this.#each(field, (reader) => new Message(reader.readBytes()));
  }

  message(field: number): Message {
    return new Message(this.bytes(field));
  }
}
