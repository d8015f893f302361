import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import { concat, latin1 } from "../../../src/bytes.ts";
import { createCodecs } from "../../../src/image/codecs.ts";
import { decodingBytes } from "../../../src/image/memory.ts";
import { WEBP_DECODER, WEBP_ENCODER } from "../../../src/image/formats/webp/libwebp.ts";
import { probe } from "../../../src/image/probe.ts";
import { diskAssets } from "../../../src/platform/disk_assets.ts";
import { codecs, EXPECTED, fingerprint, fixture, ihdr, OPTIONS, picture, pngOf, tiffOf } from "./helpers.ts";

Deno.test("every fixture gives the samples that Pillow or tifffile gives, in the layout that probe foretold", async () => {
  for (const [name, expected] of Object.entries(EXPECTED)) {
    const { raster } = await codecs.decode(fixture(name), OPTIONS);
    assert.equal(fingerprint(raster), expected, name);
    const { format: _format, lossy: _lossy, pieceBytes: _pieceBytes, quality: _quality, banded, ...layout } = probe(
      fixture(name),
      "image",
    );
    assert.deepEqual({ ...layout, data: raster.data }, raster, name);
    assert.equal(banded, name.endsWith(".jpg"), name);
  }
});

Deno.test("the eight orientations turn as EXIF defines them", async () => {
  const upright = ["123456", "321654", "654321", "456123", "142536", "415263", "635241", "362514"];
  for (const [i, digits] of upright.entries()) {
    const rows = deflateSync(Uint8Array.of(0, 1, 2, 3, 0, 4, 5, 6));
    const { raster } = await codecs.decode(
      pngOf(ihdr(3, 2), ["eXIf", tiffOf({ 274: i + 1 })], ["IDAT", rows]),
      OPTIONS,
    );
    assert.deepEqual([raster.width, raster.data.join("")], [i < 4 ? 3 : 2, digits]);
  }
});

Deno.test("a JPEG tells how coarsely it was quantised", async () => {
  async function tables(name: string) {
    const { jpeg } = await codecs.decode(fixture(name), OPTIONS);
    return jpeg && { luma: jpeg.luma, chroma: jpeg.chroma };
  }
  // Quality 75 halves the standard tables, rounding up.
  assert.deepEqual(await tables("sampling_2x2.jpg"), { luma: 132 / 16, chroma: 380 / 16 });
  assert.deepEqual(await tables("grey.jpg"), { luma: 132 / 16, chroma: 0 });
  assert.equal(await tables("lzw.tif"), undefined);
});

Deno.test("a JPEG may have stray bytes between segments, a trailer, and no Huffman tables", async () => {
  const { bytes } = await codecs.encode(picture({}), {}, { format: "jpeg" });
  const marker = (code: number) => bytes.findIndex((byte, i) => byte === 0xff && bytes[i + 1] === code);
  const odd = concat([
    bytes.subarray(0, marker(0xc4)),
    [1, 2, 0xff],
    bytes.subarray(marker(0xda)),
    latin1("\xff\xd8video"),
  ]);
  assert.deepEqual(await codecs.decode(odd, OPTIONS), await codecs.decode(bytes, OPTIONS));
});

Deno.test("12-bit TIFF samples are stretched to 16 bits, and an unnamed channel is dropped with a warning", async () => {
  const strip = { 256: 2, 257: 1, 262: 1, 273: 8, 279: 4 };
  const deep = await codecs.decode(tiffOf({ ...strip, 258: 12 }, [0xff, 0xf8, 0x00, 0]), OPTIONS);
  assert.deepEqual(deep.raster.data, Uint16Array.of(65535, 32776));
  const extra = await codecs.decode(tiffOf({ ...strip, 258: [8, 8], 277: 2, 338: 0 }, [1, 2, 3, 4]), OPTIONS);
  assert.deepEqual(extra.raster.data, Uint8Array.of(1, 3));
  assert.match(extra.warnings.join(), /dropped/);
});

Deno.test("a codec's WebAssembly is loaded when its first file needs it, and once", async () => {
  const asked: string[] = [];
  const wasm = (name: string) => (asked.push(name), diskAssets.wasm(name));
  const lazy = createCodecs({ ...diskAssets, wasm });
  const needs = {
    png: [],
    tiff: [],
    jpeg: ["./assembly/built/jpeg.wasm", "./assembly/built/jpeg_decoder.wasm"],
    webp: [WEBP_DECODER, WEBP_ENCODER],
  };
  for (const [format, modules] of Object.entries(needs)) {
    for (const expected of [modules, []]) {
      await lazy.decode((await lazy.encode(picture({}), {}, { format })).bytes, OPTIONS);
      assert.deepEqual(asked.splice(0).toSorted(), expected);
    }
  }
});

Deno.test("the memory to decode a TIFF counts the channels that are dropped, a strip at a time", () => {
  const bytes = (more: object) =>
    decodingBytes(probe(tiffOf({ 256: 100, 257: 100, 258: 8, 262: 1, 277: 8, ...more }), "image"));
  assert.deepEqual([bytes({}), bytes({ 278: 10 })], [90_000, 20_000]);
});
