import { startCodec } from "../../emscripten.ts";
import { asBrokenFile, broken } from "../../errors.ts";
import type { ImageFormat, LoadModule } from "../../format.ts";
import { cropInPlace, type Raster } from "../../raster.ts";
import { fromRgba } from "../../rows.ts";
import { brandsOf } from "./boxes.ts";
import { avifEncoder } from "./encode_avif.ts";
import { type HeifHeader, readHeifHeader } from "./header.ts";
import { strictAvif } from "./strict_avif.ts";

export const AVIF_DECODER = "@jsquash/avif/codec/dec/avif_dec.wasm";

interface Libavif {
  decode(
    file: Uint8Array,
    depth: 8 | 16,
  ): { data: Uint8ClampedArray | Uint16Array; width: number; height: number } | null;
}

/** The most that libavif and its result hold for each pixel, at 8 bits. */
const BYTES_PER_PIXEL = 20;

async function decodeAvif(bytes: Uint8Array, header: HeifHeader, load: LoadModule): Promise<Raster> {
  const { layout, coded } = header;
  const glue = await import("@jsquash/avif/codec/dec/avif_dec.js");
  const avif = await startCodec<Libavif>(glue, await load(AVIF_DECODER), 3 * bytes.length + 2 * header.pieceBytes!);
  const image = await asBrokenFile(() => avif.decode(strictAvif(bytes), layout.depth));
  if (image?.width !== coded.width || image.height !== coded.height) throw broken("its coded data is corrupt");
  const rgba = image.data instanceof Uint16Array ? image.data : new Uint8Array(image.data.buffer);
  return cropInPlace(fromRgba(rgba, { ...layout, ...coded }), header.crop);
}

export const avif: ImageFormat<HeifHeader> = {
  title: "AVIF",
  mediaType: "image/avif",
  extensions: ["avif"],
  photographic: true,
  sniff: (start) => brandsOf(start).some((brand) => brand === "avif" || brand === "avis"),
  readHeader(bytes) {
    const header = readHeifHeader(bytes, "av01");
    return {
      ...header,
      pieceBytes: BYTES_PER_PIXEL * header.coded.width * header.coded.height * header.layout.depth / 8,
    };
  },
  decoder: (header, { bytes, load }) => ({ whole: () => decodeAvif(bytes, header, load) }),
  encoder: avifEncoder,
};
