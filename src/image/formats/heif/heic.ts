import { release } from "../../../buffers.ts";
import { startCodec } from "../../emscripten.ts";
import { asBrokenFile, broken } from "../../errors.ts";
import type { ImageFormat, LoadModule } from "../../format.ts";
import { axesOf, storedBands, upright, uprightLayout, uprightRect } from "../../metadata/orientation.ts";
import { blit, createRaster, cropInPlace, fullScale, type Raster, rasterBytes, type Rect } from "../../raster.ts";
import { fromRgba } from "../../rows.ts";
import { intersection, within } from "../../tiles.ts";
import { brandsOf } from "./boxes.ts";
import { expandRange } from "./colour.ts";
import { type HeifHeader, LARGEST_BAND, readHeifHeader } from "./header.ts";

export const HEIC_DECODER = "libheif-js/libheif-wasm/libheif.wasm";

/** The part of libheif's C interface that we use. A function that can fail takes the address for its error first. */
type Libheif = { HEAPU8: Uint8Array; HEAP32: Int32Array } & Record<`_${string}`, (...numbers: number[]) => number>;

/** The constants of libheif's heif_image.h. */
const RGB = 1;
const INTERLEAVED_CHANNEL = 10;
const INTERLEAVED = { rgb: { 8: 10, 16: 14 }, rgba: { 8: 11, 16: 15 } };
/** The most that libheif holds for each pixel that it decodes at once, at 8 bits. */
const BYTES_PER_PIXEL = 12;

/** Alpha is a picture of its own, with tiles of its own, so then the whole is decoded at once. */
function pieceOf({ layout, coded, tile }: HeifHeader): HeifHeader["tile"] {
  return layout.alpha ? coded : tile;
}

function unpremultiply(raster: Raster): void {
  const { data, colours } = raster;
  for (let at = 0; at < data.length; at += colours + 1) {
    const boost = fullScale(raster) / (data[at + colours] || 1);
    for (let c = 0; c < colours; c++) data[at + c] = Math.min(fullScale(raster), data[at + c] * boost + 0.5);
  }
}

/** Gives a function that decodes a rectangle of the picture as coded, and turns it by an orientation. */
async function openHeic(
  bytes: Uint8Array,
  header: HeifHeader,
  load: LoadModule,
): Promise<(rect: Rect, orientation: number) => Raster> {
  const { layout, coded } = header;
  const piece = pieceOf(header), isRgb = layout.colours === 3 && !layout.alpha;
  // The package's other script requires Node's modules, which bundlers for Workers and browsers refuse.
  const glue = await import("libheif-js/libheif-wasm/libheif-bundle.mjs");
  const heif = await startCodec<Libheif>(glue, await load(HEIC_DECODER), 3 * bytes.length + 2 * header.pieceBytes!);
  const [error, result, file] = [16, 8, bytes.length].map((size) => heif._malloc(size));
  function call(name: string, ...numbers: number[]): number {
    heif[`_heif_${name}`](error, ...numbers);
    if (heif.HEAP32[error >> 2]) throw broken("its coded data is corrupt");
    return heif.HEAP32[result >> 2];
  }
  heif.HEAPU8.set(bytes, file);
  const context = heif._heif_context_alloc();
  heif._heif_context_set_max_decoding_threads(context, 0);
  call("context_read_from_memory_without_copy", context, file, bytes.length, 0);
  const handle = call("context_get_primary_image_handle", context, result);
  const options = heif._heif_decoding_options_alloc();
  // This is the field ignore_transformations. We crop and turn, as for every other format.
  heif.HEAPU8[options + 1] = 1;

  function decodePiece(column: number, row: number): Raster {
    const wanted = [handle, result, RGB, INTERLEAVED[isRgb ? "rgb" : "rgba"][layout.depth], options];
    const isWhole = piece.width >= coded.width && piece.height >= coded.height;
    const image = isWhole
      ? call("decode_image", ...wanted)
      : call("image_handle_decode_image_tile", ...wanted, column, row);
    const [width, height] = [heif._heif_image_get_primary_width(image), heif._heif_image_get_primary_height(image)];
    if (
      width < Math.min(piece.width, coded.width - column * piece.width) ||
      height < Math.min(piece.height, coded.height - row * piece.height)
    ) {
      throw broken("its pixels are fewer than its header says");
    }
    const start = heif._heif_image_get_plane_readonly(image, INTERLEAVED_CHANNEL, result);
    const stride = heif.HEAP32[result >> 2];
    const bits = heif._heif_image_get_bits_per_pixel_range(image, INTERLEAVED_CHANNEL);
    const gain = fullScale(layout) / (2 ** bits - 1);
    const raster = createRaster({ ...layout, width, height });
    for (let y = 0; y < height; y++) {
      const samples = new (layout.depth === 8 ? Uint8Array : Uint16Array)(
        heif.HEAPU8.buffer as ArrayBuffer,
        start + y * stride,
        (isRgb ? 3 : 4) * width,
      );
      const scaled = gain === 1 ? samples : samples.map((value) => value * gain + 0.5);
      const data = isRgb ? scaled : fromRgba(scaled, { ...layout, width, height: 1 }).data;
      raster.data.set(data, y * data.length);
    }
    heif._heif_image_release(image);
    if (header.limitedGrey) expandRange(raster, bits);
    return raster;
  }

  return (rect, orientation) => {
    const raster = createRaster(uprightLayout({ ...layout, ...rect }, orientation));
    for (let row = Math.floor(rect.y / piece.height); row * piece.height < rect.y + rect.height; row++) {
      for (let column = Math.floor(rect.x / piece.width); column * piece.width < rect.x + rect.width; column++) {
        const place = { x: column * piece.width, y: row * piece.height, ...piece };
        const shared = intersection(place, rect), decoded = decodePiece(column, row);
        // Each tile is turned by itself, while it is still in the cache.
        const turned = upright(cropInPlace(decoded, within(shared, place)), orientation);
        const { x, y } = uprightRect(within(shared, rect), rect, orientation);
        blit(turned, { x: 0, y: 0, width: turned.width, height: turned.height }, raster, x, y);
        release(decoded.data, turned.data);
      }
    }
    if (header.premultiplied && layout.alpha) unpremultiply(raster);
    return raster;
  };
}

export const heic: ImageFormat<HeifHeader> = {
  title: "HEIC",
  mediaType: "image/heic",
  extensions: ["heic", "heif", "hif"],
  photographic: true,
  sniff: (start) => brandsOf(start).some((brand) => /^(hei[cxms]|hev[cx]|m[is]f1)$/.test(brand)),
  readHeader(bytes) {
    const header = readHeifHeader(bytes, "hvc1");
    const { width, height } = pieceOf(header);
    const banded = Math.max(width, height) <= LARGEST_BAND && header.crop.x === 0 && header.crop.y === 0;
    const grid = banded && (width < header.coded.width || height < header.coded.height) && { grid: header.tile };
    return { ...header, banded, ...grid, pieceBytes: BYTES_PER_PIXEL * width * height * header.layout.depth / 8 };
  },
  decoder: (header, { bytes, load }) => ({
    whole: async () => await asBrokenFile(async () => (await openHeic(bytes, header, load))(header.crop, 1)),
    part: (rect) => asBrokenFile(async () => (await openHeic(bytes, header, load))(rect, header.orientation)),
    async *bands() {
      const { layout, orientation } = header;
      const decode = await asBrokenFile(() => openHeic(bytes, header, load));
      for (
        const rect of storedBands(
          layout,
          orientation,
          pieceOf(header)[axesOf(orientation).swapped ? "width" : "height"],
        )
      ) {
        yield await asBrokenFile(() => decode(rect, orientation));
      }
    },
  }),
  // One band is held, beside the decoder's memory.
  bandBytes: (layout) =>
    rasterBytes({ ...layout, width: Math.max(layout.width, layout.height), height: LARGEST_BAND }) + 20e6,
};
