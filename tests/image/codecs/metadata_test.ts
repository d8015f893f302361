import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import { concat, fromLatin1, latin1 } from "../../../src/bytes.ts";
import { writableFormats } from "../../../src/image/formats/table.ts";
import { type Chunk, codecs, fixture, ihdr, OPTIONS, picture, pngOf, tiffOf, withExif } from "./helpers.ts";

function profile(space: string, size = 200): Uint8Array {
  const icc = Uint8Array.from({ length: size }, (_, i) => i * i >> 3);
  new DataView(icc.buffer).setUint32(0, size);
  icc.set(latin1(space), 16);
  return icc;
}

const PIXEL: Chunk = ["IDAT", deflateSync(new Uint8Array(2))];

Deno.test("a camera's metadata is read upright, and its location goes no further", async () => {
  for (const suffix of ["jpg", "png", "webp", "tif"]) {
    const file = fixture(`camera.${suffix}`), { raster, metadata } = await codecs.decode(file, OPTIONS);
    const expected = {
      resolution: { x: 150, y: 300 },
      date: "2024:05:31 18:04:00",
      author: "Studio",
      copyright: "CC0",
    };
    assert.deepEqual(metadata, expected, suffix);
    assert.match(fromLatin1(file), /LOCATION/);
    for (const format of writableFormats()) {
      assert.doesNotMatch(fromLatin1((await codecs.encode(raster, metadata, { format })).bytes), /LOCATION/);
    }
  }
});

Deno.test("every format keeps the metadata, with a profile larger than a JPEG segment", async () => {
  const metadata = {
    icc: profile("RGB ", 140_001),
    resolution: { x: 300, y: 72 },
    date: "2024:05:31 18:04:00",
    author: "写真 studio",
    copyright: "© 2024",
  };
  for (const format of writableFormats()) {
    const decoded = await codecs.decode((await codecs.encode(picture({}), metadata, { format })).bytes, OPTIONS);
    assert.deepEqual([decoded.metadata, decoded.warnings], [metadata, []], format);
  }
});

Deno.test("a profile is written only where it suits the colours", async () => {
  for (const format of writableFormats()) {
    for (const space of ["GRAY", "RGB ", "CMYK"]) {
      const { bytes, warnings } = await codecs.encode(picture({ colours: 1 }), { icc: profile(space) }, { format });
      const suits = space === (format === "webp" ? "RGB " : "GRAY");
      assert.equal((await codecs.decode(bytes, OPTIONS)).metadata.icc !== undefined, suits, `${format} ${space}`);
      assert.equal(warnings.length, suits ? 0 : 1);
    }
  }
});

Deno.test("CMYK loses its profile, with a warning", async () => {
  const file = fixture("cmyk.jpg");
  const segment = [[0xff, 0xe2, 0, 216], latin1("ICC_PROFILE\0\x01\x01"), profile("CMYK")];
  const { metadata, warnings } = await codecs.decode(
    concat([file.subarray(0, 2), ...segment, file.subarray(2)]),
    OPTIONS,
  );
  assert.equal(metadata.icc, undefined);
  assert.match(warnings.join(), /^CMYK/);
});

Deno.test("PNG text is read in each of its forms, also after the pixels", async () => {
  const file = pngOf(
    ihdr(1, 1),
    ["zTXt", concat([latin1("Author\0\0"), deflateSync(latin1("Caf\xe9 studio"))])],
    ["iTXt", concat([latin1("Copyright\0\x01\0en\0Rights\0"), deflateSync("© 2024")])],
    PIXEL,
    ["tEXt", latin1("Creation Time\0Fri, 3 May 2024 18:04:00 +0200")],
  );
  const { metadata } = await codecs.decode(file, OPTIONS);
  assert.deepEqual(metadata, {
    author: "Café studio",
    copyright: "© 2024",
    date: "2024:05:03 18:04:00",
    timeZone: "+02:00",
  });
});

Deno.test("metadata that cannot be used costs a warning, not the picture", async () => {
  // The file ends before its profile does.
  const lostProfile = tiffOf({ 256: 1, 257: 1, 258: 8, 273: 8, 279: 1, 34675: [1, 2, 3] }, [0, 0]).slice(0, -8);
  const cases: [Uint8Array, RegExp][] = [
    [withExif(fixture("grey.jpg"), tiffOf({ 34665: 9999 })), /EXIF data is damaged/],
    [lostProfile, /profile is damaged/],
    [pngOf(ihdr(1, 1), ["iCCP", latin1("name\0\0not zlib")], PIXEL), /iCCP/],
    [pngOf(ihdr(1, 1), ["iCCP", concat([latin1("name\0\0"), deflateSync(profile("RGB "))])], PIXEL), /does not suit/],
    [pngOf(ihdr(1, 1), PIXEL, ["eXIf", tiffOf({ 274: 6 })]), /orientation after the pixels/],
  ];
  for (const [file, pattern] of cases) {
    const { metadata, warnings } = await codecs.decode(file, OPTIONS);
    assert.deepEqual(metadata, {});
    assert.match(warnings.join(), pattern);
  }
});

Deno.test("the longest texts still fit a JPEG's EXIF segment", async () => {
  const long = "写".repeat(30000);
  const { bytes, warnings } = await codecs.encode(picture({}), { author: long, copyright: long }, { format: "jpeg" });
  assert.equal((await codecs.decode(bytes, OPTIONS)).metadata.copyright, long.slice(0, 8000));
  assert.equal(warnings.length, 2);
});
