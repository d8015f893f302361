import type { Bytes } from "../bytes.ts";
import type { ByteReader } from "./byte_reader.ts";
import type { Header, Quantisation } from "./header.ts";
import type { Layout, Metadata, Raster, Rect } from "./raster.ts";

/** Gives a compiled WebAssembly module by its asset name. */
export type LoadModule = (name: string) => Promise<WebAssembly.Module>;

/** All that the rest of the project knows of a file format. `formats/table.ts` lists them. */
export interface ImageFormat<H extends Header = Header> {
  /** The name in messages and docs, such as "WebP". */
  title: string;
  mediaType: string;
  /** File name extensions without the dot. Results get the first. */
  extensions: string[];
  /** Whether a file that starts with these bytes is of this format. */
  sniff(start: Uint8Array): boolean;
  /** Parses the header without decoding any pixel. */
  readHeader(bytes: Uint8Array): H;
  /** Set if the header always precedes the pixels, so that `readHeader` needs only the start of a file. */
  headerFirst?: boolean;
  /** Set if the decoder streams. It reads just the header's bytes, and leaves the pixels in `reader`. */
  readHeaderBytes?(reader: ByteReader): Promise<Uint8Array>;
  /** `bytes` is the whole file, unless the decoder streams. */
  decoder(header: H, input: { bytes: Uint8Array; reader: ByteReader; load: LoadModule }): Decoder;
  /** The memory that the decoder needs beyond two copies of the raster. */
  decoderBytes?(layout: Layout): number;
  /** The memory for pixels that `Decoder.bands` needs. */
  bandBytes?(layout: Layout): number;
  /** Set for a format of photographs that `format=same` does not keep, because too few programs open it. */
  photographic?: boolean;
  /** Gives the file with its compressed pixels as they are, and with no metadata but this. It may decline. */
  replaceMetadata?(bytes: Uint8Array, metadata: Metadata, header: H): Bytes | undefined;
  /** Left out for a format that is only read. */
  encoder?: Encoder;
}

export interface Decoder {
  /** The picture as stored, before its orientation is applied. */
  whole(): Raster | Promise<Raster>;
  /**
   * The upright picture in full-width bands from the top. It is called only if the header says `banded`, and with a
   * `shrink` only if it says `shrinks`.
   */
  bands?(shrink?: number): Iterable<Raster> | AsyncIterable<Raster>;
  /** A rectangle of whole tiles, turned by the header's orientation. It is called only if the header has a `grid`. */
  part?(rect: Rect): Promise<Raster>;
  jpeg?: Quantisation;
}

/** A picture that arrives in full-width bands from the top. */
export type BandedPicture = { layout: Layout; metadata: Metadata; bands: AsyncIterable<Raster> };
export type EncodedFile = AsyncGenerator<Bytes>;

export interface Encoder {
  longestSide: number;
  /** Set if its memory cannot hold a picture of more pixels. */
  mostPixels?: number;
  /** What of a picture the format cannot store. */
  lacks?: ("alpha" | "16 bits" | "grey" | "HDR")[];
  /** The bits to which it rounds a picture of 16, if it lacks those; 8 by default. */
  bits?: number;
  takesQuality?: boolean;
  /** Set if it holds the whole compressed file before it yields any of it. */
  buffersFile?: boolean;
  /** The memory that it needs beyond a few rows and the file. */
  workingBytes?(layout: Layout, quality?: number): number;
  /** Set if strips of a picture can be encoded as files of their own, and joined. */
  strips?: {
    /** The height of every strip but the last. */
    rows(layout: Layout): number;
    join(files: Uint8Array[], layout: Layout, metadata: Metadata, quality: number | undefined): Bytes;
  };
  encode(picture: BandedPicture, quality: number | undefined, load: LoadModule): EncodedFile;
}
