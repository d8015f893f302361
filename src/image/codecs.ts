import type { Assets } from "../assets.ts";
import type { Layout, Metadata, Raster } from "./raster.ts";
import { type Bytes, concat } from "../bytes.ts";
import { type Decoded, type DecodedBands, type DecodeOptions, type Source, startDecoding } from "./reading.ts";
import { type Encoded, type EncodedBands, type EncodeOptions, startEncoding } from "./writing.ts";
import { type Resize, resizeWhole } from "./resize/resizer.ts";
import type { Bands } from "./rows.ts";
import type { FilePart } from "./spread.ts";

export interface Codecs {
  /**
   * Decodes the upright picture in a file of any format of the table.
   *
   * @throws {ReanchorError} `unsupported-format`, `broken-file`, or `too-many-pixels` before any is decoded.
   */
  decode(bytes: Uint8Array, options: DecodeOptions): Promise<Decoded>;
  /** Decodes one part of a file for `DecodeOptions.spread`. @throws {ReanchorError} As `decode` does. */
  decodePart(bytes: Uint8Array, options: DecodeOptions, part: FilePart): Promise<Raster>;
  /** @throws {ReanchorError} `invalid-option` if the format cannot hold the picture. */
  encode(raster: Raster, metadata: Metadata, options: EncodeOptions): Promise<Encoded>;
  /**
   * Gives the samples of `decode`, a band at a time. Where `probe` says `banded`, the pixels are never held whole, though a
   * JPEG's compressed bytes are. Damage further into the file is thrown by the loop over `bands`.
   */
  decodeBands(source: Source, options: DecodeOptions): Promise<DecodedBands>;
  /**
   * Gives the bytes of `encode`, from full-width bands of any heights. PNG and JPEG hold a few rows, TIFF its compressed
   * strips, and WebP the whole picture.
   */
  encodeBands(layout: Layout, metadata: Metadata, options: EncodeOptions, bands: Bands): EncodedBands;
  /** Resizes and crops a picture that arrives in full-width bands, with a Lanczos filter. */
  resize(layout: Layout, bands: Bands, resize: Resize): Promise<Raster>;
}

/** A codec's WebAssembly is loaded when the first file needs it. */
export function createCodecs(assets: Assets): Codecs {
  // Modules are kept and not their promises: on Workers, a promise belongs to the request that made it.
  const modules = new Map<string, WebAssembly.Module>();
  async function load(name: string): Promise<WebAssembly.Module> {
    return modules.get(name) ?? modules.set(name, await assets.wasm(name)).get(name)!;
  }
  return {
    async decode(bytes, options) {
      const file = await startDecoding(bytes, options, load);
      return { raster: await file.whole(), ...file.description };
    },
    decodePart: async (bytes, options, part) => (await startDecoding(bytes, options, load)).part(part),
    async decodeBands(source, options) {
      const file = await startDecoding(source, options, load);
      return { layout: file.layout, ...file.description, bands: file.bands() };
    },
    async encode(raster, metadata, options) {
      const { pieces, ...rest } = startEncoding(raster, metadata, options, [raster], load);
      const parts: Bytes[] = [];
      for await (const piece of pieces) parts.push(piece);
      return { bytes: concat(parts), ...rest };
    },
    encodeBands(layout, metadata, options, bands) {
      const { pieces, ...rest } = startEncoding(layout, metadata, options, bands, load);
      const stream = new ReadableStream<Bytes>({
        pull: (to) => pieces.next().then(({ done, value }) => done ? to.close() : to.enqueue(value)),
        cancel: async () => void await pieces.return(undefined),
      }, { highWaterMark: 0 });
      return { stream, ...rest };
    },
    resize: (layout, bands, resize) => resizeWhole(layout, bands, resize, load),
  };
}
