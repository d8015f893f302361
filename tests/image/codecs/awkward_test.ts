// HEIC and AVIF files with rare traits. fixtures/make_awkward.py codes the pictures, and their boxes are altered here.
import assert from "node:assert/strict";
import { bigEndian32, concat, fromLatin1, latin1, viewOf } from "../../../src/bytes.ts";
import { box, readItems } from "../../../src/image/formats/heif/boxes.ts";
import { readColour } from "../../../src/image/formats/heif/colour.ts";
import { probe } from "../../../src/image/probe.ts";
import { fullScale, type Raster, samplesPerPixel } from "../../../src/image/raster.ts";
import { codecs, fixture, OPTIONS, refusal } from "./helpers.ts";

const awkward = (name: string) => fixture(`awkward/${name}`);
const decode = async (file: Uint8Array) => (await codecs.decode(file, OPTIONS)).raster;
const RAMPS = await decode(awkward("ramps.png"));

/** Writes `bytes` so far after each place where the file says `text`. */
function altered(name: string, text: string, offset: number, bytes: ArrayLike<number>): Uint8Array {
  const file = awkward(name), places = [...fromLatin1(file).matchAll(new RegExp(text, "g"))];
  assert.ok(places.length > 0, `${name} has no ${text}`);
  for (const { index } of places) file.set(bytes, index + offset);
  return file;
}

const without = (name: string, type: string) => altered(name, type, 0, latin1("free"));

/** Holds the colours to those of `wanted`, from `inset` pixels inside it. */
function assertShows(got: Raster, wanted = RAMPS, inset = 0): void {
  const level = (of: Raster, x: number, y: number, c: number) =>
    255 * of.data[(y * of.width + x) * samplesPerPixel(of) + c] / fullScale(of);
  let sum = 0;
  for (let y = 0; y < got.height; y++) {
    for (let x = 0; x < got.width; x++) {
      for (let c = 0; c < got.colours; c++) {
        sum += Math.abs(level(got, x, y, c) - level(wanted, x + inset, y + inset, c));
      }
    }
  }
  const error = sum / (got.width * got.height * got.colours);
  assert.ok(error < 2.5, `it is off by ${error} levels`);
}

Deno.test("an AVIF is read without pixi, or with a wrong one, and with alpha and in a grid", async () => {
  for (const name of ["odd_420.avif", "alpha.avif", "grid.avif"]) {
    const whole = await decode(awkward(name));
    assertShows(whole, name === "grid.avif" ? await decode(awkward("grid.png")) : RAMPS);
    assert.equal(whole.data.at(-1) === fullScale(whole), name !== "odd_420.avif");
    assert.deepEqual(await decode(without(name, "pixi")), whole);
    assert.deepEqual(await decode(altered(name, "pixi", 9, [12])), whole);
  }
});

/** The crop takes the place of pixi, which is the second property, and the boxes around it grow. */
function withCrop(aperture: number[]): Uint8Array {
  const file = awkward("odd_420.avif"), at = (type: string) => fromLatin1(file).indexOf(type) - 4;
  const clap = box("clap", aperture.flatMap(bigEndian32)), view = viewOf(file);
  const pixi = at("pixi"), growth = clap.length - view.getUint32(pixi), dataOffset = at("iloc") + 22;
  for (const field of [at("meta"), at("iprp"), at("ipco"), dataOffset]) {
    view.setUint32(field, view.getUint32(field) + growth);
  }
  return concat([file.subarray(0, pixi), clap, file.subarray(pixi + view.getUint32(pixi))]);
}

Deno.test("an AVIF of odd sides is cropped in the middle of a sample of chroma", async () => {
  const cropped = await decode(withCrop([61, 1, 61, 1, 0, 1, 0, 1]));
  assert.deepEqual([cropped.width, cropped.height], [61, 61]);
  assertShows(cropped, RAMPS, 1);
});

Deno.test("a crop that only makes odd sides even loses no pixel", async () => {
  assert.deepEqual(await decode(withCrop([62, 1, 62, 1, -1, 2, -1, 2])), await decode(awkward("odd_420.avif")));
});

Deno.test("a matrix that the decoder cannot invert is refused by its number", () => {
  const refused = (file: Uint8Array, pattern: RegExp) =>
    assert.throws(() => probe(file, "image"), refusal("unsupported-format", pattern));
  for (const name of ["odd_420.avif", "limited_709.heic"]) {
    for (const matrix of [3, 10, 11, 13, 14, 16, 200]) {
      refused(altered(name, "nclx", 9, [matrix]), new RegExp(`matrix ${matrix} `));
    }
    refused(altered(name, "nclx", 9, [8, 0]), /matrix 8 .* limited range/);
  }
  refused(altered("odd_420.avif", "nclx", 9, [0]), /matrix 0 .* subsampled/);
});

Deno.test("every other matrix gives the picture's brightness", async () => {
  for (const matrix of [0, 1, 2, 4, 5, 6, 7, 8, 9, 12]) {
    const file = altered("limited_grey.avif", "nclx", 9, matrix === 8 ? [8, 0x80] : [matrix]);
    const { data } = await decode(file);
    assert.ok(data[0] < 20 && data[62] > 230, `matrix ${matrix}: ${data[0]} to ${data[62]}`);
  }
});

Deno.test("limited-range grey reaches black and white", async () => {
  for (const name of ["limited_grey.heic", "limited_grey_10.heic", "limited_grey_alpha.heic", "limited_grey.avif"]) {
    const grey = await decode(awkward(name));
    assertShows(grey);
    assert.equal(grey.colours, 1);
    if (grey.alpha) assert.deepEqual([grey.data[1], grey.data[63 * 2 * 31 + 1] >> 2], [0, 31]);
  }
});

Deno.test("colour that only the bitstream states is read", async () => {
  for (const name of ["pq.heic", "pq_long_header.heic"]) {
    for (const file of [without(name, "colr"), altered(name, "nclx", 4, [0, 2, 0, 2])]) {
      const { raster, metadata } = await codecs.decode(file, OPTIONS);
      assert.deepEqual(metadata.hdr, [9, 16]);
      assertShows(raster);
    }
  }
  for (const name of ["limited_709.heic", "long_header.avif", "limited_grey.avif"]) {
    assertShows(await decode(without(name, "colr")));
  }
  for (const name of ["odd_420.avif", "long_header.avif", "limited_grey.avif", "limited_709.heic"]) {
    const { items, primary } = readItems(awkward(name)), item = items.get(primary)!;
    assert.deepEqual(readColour([], item), readColour(item.properties, item), name);
  }
});

Deno.test("a matrix that only an AVIF's bitstream states is refused too", () => {
  // The code points 1, 13 and 6 are not aligned to bytes. One more bit makes the 6 a 14.
  const file = without("odd_420.avif", "colr"), { items, primary } = readItems(file);
  const [data] = items.get(primary)!.extents,
    bits = [...data].map((byte) => byte.toString(2).padStart(8, "0")).join("");
  const last = bits.indexOf("00000001" + "00001101" + "00000110") + 23;
  data[last - 3 >> 3] |= 0x80 >> (last - 3 & 7);
  assert.throws(() => probe(file, "image"), refusal("unsupported-format", /matrix 14 /));
});
