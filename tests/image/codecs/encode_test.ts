import assert from "node:assert/strict";
import { inflateSync } from "node:zlib";
import decodeWithLibjpeg, { init as initLibjpeg } from "@jsquash/jpeg/decode.js";
import decodeWithPeer, { init as initPeer } from "@jsquash/png/decode.js";
import * as fc from "fast-check";
import { concat } from "../../../src/bytes.ts";
import { Deflater, StreamJoiner } from "../../../src/image/compression/deflate.ts";
import { checkWritable, joinStrips } from "../../../src/image/writing.ts";
import { encoderOf, sniff, writableFormats } from "../../../src/image/formats/table.ts";
import { codeLengths } from "../../../src/image/compression/prefix_code.ts";
import { crop, type Metadata, type Raster } from "../../../src/image/raster.ts";
import { diskAssets } from "../../../src/platform/disk_assets.ts";
import { codecs, fingerprint, OPTIONS, picture, refusal } from "./helpers.ts";

const layouts = fc.record({
  width: fc.integer({ min: 1, max: 90 }),
  height: fc.integer({ min: 1, max: 90 }),
  colours: fc.constantFrom(1, 3),
  alpha: fc.boolean(),
  depth: fc.constantFrom(8, 16),
});

function psnr(a: ArrayLike<number>, b: ArrayLike<number>): number {
  assert.equal(a.length, b.length);
  const error = Array.from(a).reduce((sum, value, i) => sum + (value - b[i]) ** 2, 0);
  return 10 * Math.log10(255 ** 2 * a.length / error);
}

Deno.test("PNG and TIFF keep every sample of every layout", async () => {
  const property = fc.asyncProperty(
    layouts,
    fc.constantFrom("png", "tiff"),
    fc.constantFrom(0, 0.02, 1),
    async (layout, format, grain) => {
      const raster = picture(layout, grain),
        { bytes, mediaType, warnings } = await codecs.encode(raster, {}, { format });
      assert.deepEqual([sniff(bytes), mediaType, warnings], [format, `image/${format}`, []]);
      assert.deepEqual((await codecs.decode(bytes, OPTIONS)).raster, raster);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

Deno.test("another reader agrees on a PNG of several deflate pieces", async () => {
  await initPeer(await diskAssets.wasm("@jsquash/png/codec/pkg/squoosh_png_bg.wasm"));
  const raster = picture({ width: 300, height: 330, alpha: true });
  raster.data.fill(200, 100_000, 280_000);
  const { data } = await decodeWithPeer((await codecs.encode(raster, {}, { format: "png" })).bytes.buffer);
  assert.equal(fingerprint({ ...raster, data: new Uint8Array(data) }), fingerprint(raster));
});

Deno.test("zlib inflates what Deflater writes, with runs of every length", () => {
  const noise = picture({ width: 200, height: 100 }, 1).data;
  const runs = concat([noise, ...Array.from({ length: 530 }, (_, n) => new Uint8Array(n).fill(n))]);
  const pieces = [runs, new Uint8Array(9000), Uint8Array.of(7), Uint8Array.from(noise)], deflater = new Deflater();
  const stream = concat(pieces.map((piece, i) => deflater.push(piece, i === 3)));
  assert.ok(inflateSync(stream).equals(concat(pieces)));
  assert.ok(stream.length < 2.1 * noise.length);
});

Deno.test("counts that want a deep tree still get a complete code within the limit", () => {
  const lengths = codeLengths(Uint32Array.from({ length: 25 }, (_, i) => 2 ** i), 15);
  assert.ok(Math.max(...lengths) <= 15);
  assert.equal(lengths.reduce((sum, length) => sum + 2 ** -length, 0), 1);
});

Deno.test("libjpeg reads our JPEGs as we do, close to the picture", async () => {
  await initLibjpeg(await diskAssets.wasm("@jsquash/jpeg/codec/dec/mozjpeg_dec.wasm"));
  const property = fc.asyncProperty(layouts, fc.constantFrom(undefined, 80, 100), async (layout, quality) => {
    const raster = picture({ ...layout, alpha: false, depth: 8 });
    const { bytes } = await codecs.encode(raster, {}, { format: "jpeg", quality });
    const theirs = (await decodeWithLibjpeg(bytes.buffer)).data.filter((_, i) => i % 4 < layout.colours);
    assert.deepEqual((await codecs.decode(bytes, OPTIONS)).raster.data, new Uint8Array(theirs));
    assert.ok(psnr(theirs, raster.data) > (quality === 100 ? 48 : 35));
  });
  await fc.assert(property, { seed: 2, numRuns: 30 });
});

Deno.test("strips join to a file of the same pixels and metadata, for libjpeg and another PNG reader too", async () => {
  await initLibjpeg(await diskAssets.wasm("@jsquash/jpeg/codec/dec/mozjpeg_dec.wasm"));
  await initPeer(await diskAssets.wasm("@jsquash/png/codec/pkg/squoosh_png_bg.wasm"));
  const cases = [["jpeg", 80, 21, 2600], ["jpeg", 95, 9, 513], ["png", undefined, 400, 515], [
    "png",
    undefined,
    3,
    256,
  ]] as const;
  for (const [format, quality, width, height] of cases) {
    const raster = picture({ width, height }, 0.2), how = { format, quality }, metadata = { author: "Studio" };
    const rows = encoderOf(format).strips!.rows(raster), files = [];
    for (let y = 0; y < height; y += rows) {
      const strip = crop(raster, { x: 0, y, width, height: Math.min(rows, height - y) });
      files.push((await codecs.encode(strip, {}, how)).bytes);
    }
    const [joined, whole] = [joinStrips(raster, metadata, how, files), await codecs.encode(raster, metadata, how)];
    const [ours, wanted] = await Promise.all([joined, whole].map(({ bytes }) => codecs.decode(bytes, OPTIONS)));
    assert.deepEqual(ours, wanted);
    const theirs = await (format === "png" ? decodeWithPeer : decodeWithLibjpeg)(joined.bytes.buffer);
    assert.deepEqual(new Uint8Array(theirs.data.filter((_, i) => i % 4 < 3)), wanted.raster.data);
  }
});

Deno.test("joined zlib streams have the checksum of the whole", () => {
  const parts = [picture({ width: 200, height: 120 }, 1).data, new Uint8Array(70_000).fill(255), Uint8Array.of(7)];
  const stream = new StreamJoiner();
  const pieces = parts.map((part) =>
    stream.withoutEnd(stream.withoutStart(new Deflater().push(Uint8Array.from(part), true)), part.length)
  );
  assert.ok(inflateSync(concat([...pieces, stream.end()])).equals(concat(parts)));
});

Deno.test("JPEG holds the harshest picture at the finest quality", async () => {
  const raster = picture({ width: 32, height: 32 }, 1);
  raster.data = raster.data.map((value) => value < 128 ? 0 : 255);
  const { bytes } = await codecs.encode(raster, {}, { format: "jpeg", quality: 100 });
  assert.ok(psnr((await codecs.decode(bytes, OPTIONS)).raster.data, raster.data) > 48);
});

Deno.test("WebP keeps alpha exactly, and everything at quality 100", async () => {
  const raster = picture({ alpha: true }),
    alphaOf = (data: ArrayLike<number>) => Array.from(data).filter((_, i) => i % 4 === 3);
  const again = async (quality?: number) =>
    (await codecs.decode((await codecs.encode(raster, {}, { format: "webp", quality })).bytes, OPTIONS)).raster;
  const lossy = await again();
  assert.deepEqual(alphaOf(lossy.data), alphaOf(raster.data));
  assert.ok(psnr(lossy.data, raster.data) > 35);
  assert.deepEqual(await again(100), raster);
});

Deno.test("AVIF keeps grey and alpha, everything at quality 100, and HDR in 10 bits", async () => {
  const again = async (raster: Raster, quality?: number, metadata: Metadata = {}) => {
    const { bytes, warnings } = await codecs.encode(raster, metadata, { format: "avif", quality });
    return { ...await codecs.decode(bytes, OPTIONS), warnings };
  };
  for (const colours of [1, 3] as const) {
    const raster = picture({ width: 33, height: 21, colours, alpha: true }), lossy = (await again(raster)).raster;
    const alphaOf = ({ data }: Raster) => data.filter((_, i) => i % (colours + 1) === colours);
    assert.deepEqual(alphaOf(lossy), alphaOf(raster));
    assert.ok(psnr(lossy.data, raster.data) > 35);
    assert.deepEqual((await again(raster, 100)).raster, raster);
  }
  const deep = picture({ width: 16, height: 16, depth: 16 }), hdr = await again(deep, 100, { hdr: [9, 16] });
  assert.deepEqual(hdr.metadata.hdr, [9, 16]);
  assert.match(hdr.warnings.join(), /^The picture's 16 bits were rounded to 10 for avif/);
  assert.ok(deep.data.every((value, i) => Math.abs(value - hdr.raster.data[i]) <= 33));
});

Deno.test("JPEG lays alpha over white, 16 bits are rounded, and both warn", async () => {
  const raster = {
    ...picture({ width: 1, height: 1, colours: 1, alpha: true, depth: 16 }),
    data: Uint16Array.of(25700, 13107),
  };
  const jpeg = await codecs.encode(raster, {}, { format: "jpeg", quality: 100 });
  assert.deepEqual([...(await codecs.decode(jpeg.bytes, OPTIONS)).raster.data], [0.2 * 100 + 0.8 * 255]);
  assert.match(jpeg.warnings.join(), /over white.*16 bits/);
  const webp = await codecs.encode(raster, {}, { format: "webp", quality: 100 });
  assert.deepEqual([...(await codecs.decode(webp.bytes, OPTIONS)).raster.data], [100, 100, 100, 51]);
  assert.match(webp.warnings.join(), /^The picture's 16 bits/);
});

Deno.test("a size or quality that cannot be written is refused by name", async () => {
  for (const format of writableFormats()) checkWritable(format, 16383, 1500);
  assert.throws(() => checkWritable("avif", 6000, 6000), refusal("invalid-option", /25000000 pixels/, "format"));
  assert.throws(() => checkWritable("jpeg", 1, 65501), refusal("invalid-option", /65500/, "format"));
  const wide = picture({ width: 16384, height: 1 });
  await assert.rejects(
    codecs.encode(wide, {}, { format: "webp" }),
    refusal("invalid-option", /16383.*16384x1/, "format"),
  );
  await assert.rejects(
    codecs.encode(wide, {}, { format: "jpeg", quality: 0 }),
    refusal("invalid-option", /0/, "quality"),
  );
});
