import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { crc32 } from "node:zlib";
import { type ErrorCode, ReanchorError } from "../../../src/errors.ts";
import { bigEndian32, concat, latin1 } from "../../../src/bytes.ts";
import { createCodecs } from "../../../src/image/codecs.ts";
import { jpeg } from "../../../src/image/formats/jpeg/format.ts";
import { TYPE, writeFileStart, writeIfd } from "../../../src/image/metadata/ifd.ts";
import {
  createRaster,
  fullScale,
  type Layout,
  type Raster,
  samplesPerPixel,
  shrunkLayout,
} from "../../../src/image/raster.ts";
import { joinBands } from "../../../src/image/rows.ts";
import { diskAssets } from "../../../src/platform/disk_assets.ts";

export const codecs = createCodecs(diskAssets);
export const OPTIONS = { field: "image", maxPixels: 2 ** 22 };

export function fixture(name: string): Uint8Array {
  return Deno.readFileSync(new URL(`fixtures/${name}`, import.meta.url));
}

/** What Pillow or tifffile makes of each fixture, as `fingerprint` writes it. */
export const EXPECTED: Record<string, string> = JSON.parse(new TextDecoder().decode(fixture("expected.json")));

export function fingerprint(raster: Raster): string {
  const digest = createHash("sha256").update(raster.data).digest("hex").slice(0, 16);
  return `${raster.width}x${raster.height}x${samplesPerPixel(raster)} ${digest}`;
}

/** Smooth waves, with `grain` (a share of full scale) of seeded noise. */
export function picture(layout: Partial<Layout>, grain = 0.02): Raster {
  const raster = createRaster({ width: 24, height: 17, colours: 3, alpha: false, depth: 8, ...layout });
  const n = samplesPerPixel(raster);
  for (let i = 0, seed = 1; i < raster.data.length; i++) {
    seed = Math.imul(seed, 1664525) + 1013904223 >>> 0;
    const wave = 0.5 +
      0.5 * Math.sin(Math.floor(i / n) % raster.width / 19 + Math.floor(i / n / raster.width) / 23 + i % n);
    raster.data[i] = fullScale(raster) * (wave * (1 - grain) + grain * seed / 2 ** 32);
  }
  return raster;
}

export function streamOf(bytes: Uint8Array, size: number, cancel?: () => void): ReadableStream<Uint8Array> {
  let at = 0;
  return new ReadableStream({
    pull: (controller) => at < bytes.length ? controller.enqueue(bytes.slice(at, at += size)) : controller.close(),
    cancel,
  });
}

export async function decodeInBands(
  source: Uint8Array | ReadableStream<Uint8Array>,
): Promise<{ raster: Raster; count: number }> {
  const { layout, bands } = await codecs.decodeBands(source, OPTIONS);
  const raster = createRaster(layout);
  let at = 0, count = 0;
  for await (const band of bands) {
    assert.equal(band.width, layout.width);
    raster.data.set(band.data, at);
    at += band.data.length;
    count++;
  }
  assert.equal(at, raster.data.length);
  return { raster, count };
}

const JPEG_DECODER = await diskAssets.wasm("./assembly/built/jpeg_decoder.wasm");

/** A JPEG as stored, `shrink` times smaller, straight from its decoder. */
export function shrunkJpeg(bytes: Uint8Array, shrink: number): Promise<Raster> {
  const header = { ...jpeg.readHeader(bytes), orientation: 1 };
  const decoder = jpeg.decoder(header, { bytes, load: () => Promise.resolve(JPEG_DECODER) });
  return joinBands(shrunkLayout(header.layout, shrink), decoder.bands(shrink));
}

export function refusal(code: ErrorCode, pattern = /./, field = "image"): (error: unknown) => true {
  return (error) => {
    assert.ok(error instanceof ReanchorError, String(error));
    assert.deepEqual([error.code, error.field], [code, field], error.message);
    assert.match(error.message, pattern);
    return true;
  };
}

export type Chunk = [type: string, data: ArrayLike<number>];

export function pngOf(...chunks: Chunk[]): Uint8Array {
  const parts = [...chunks, ["IEND", []] as Chunk].flatMap(([type, data]) => {
    const body = concat([latin1(type), data]);
    return [bigEndian32(data.length), body, bigEndian32(crc32(body))];
  });
  return concat([latin1("\x89PNG\r\n\x1a\n"), ...parts]);
}

export function ihdr(width: number, height: number, bits = 8, colourType = 0, interlace = 0): Chunk {
  return ["IHDR", [...bigEndian32(width), ...bigEndian32(height), bits, colourType, 0, 0, interlace]];
}

/** A TIFF file or an EXIF block, with `data` at offset 8. */
export function tiffOf(tags: Record<number, number | number[]>, data: number[] = []): Uint8Array {
  const entries = Object.entries(tags).map(([tag, value]) => ({
    tag: Number(tag),
    type: TYPE.long,
    values: [value].flat(),
  }));
  return concat([writeFileStart(8 + data.length), data, writeIfd(entries, 8 + data.length)]);
}

export function withExif(jpeg: Uint8Array, exif: Uint8Array): Uint8Array {
  return concat([[0xff, 0xd8, 0xff, 0xe1, 0, exif.length + 8], latin1("Exif\0\0"), exif, jpeg.subarray(2)]);
}

/** The files in formats that are only read. Beside each lies what Pillow reads from it, as a PNG. */
export const READ_ONLY = [...Deno.readDirSync(new URL("fixtures/read_only", import.meta.url))]
  .map(({ name }) => `read_only/${name}`).filter((name) => !name.endsWith(".png")).sort();

/** Files that ExifTool has given the same caption, credit and location, each named for the block that holds them. */
export const CAPTIONED = [...Deno.readDirSync(new URL("fixtures/captioned", import.meta.url))]
  .map(({ name }) => `captioned/${name}`).sort();
