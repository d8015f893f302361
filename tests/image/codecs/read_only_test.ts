import assert from "node:assert/strict";
import { concat } from "../../../src/bytes.ts";
import { probe } from "../../../src/image/probe.ts";
import { at, psnr } from "../../restore/support.ts";
import { codecs, decodeInBands, fixture, OPTIONS, READ_ONLY, refusal } from "./helpers.ts";

const read = (name: string) => codecs.decode(fixture(`read_only/${name}`), OPTIONS);

for (const name of READ_ONLY) {
  Deno.test(`${name} gives Pillow's upright picture, whole and in bands`, async () => {
    const [{ raster }, { raster: expected }] = await Promise.all(
      [name, `${name}.png`].map((one) => codecs.decode(fixture(one), OPTIONS)),
    );
    const { width, height, alpha, depth } = probe(fixture(name), "image");
    assert.deepEqual([raster.width, raster.height, raster.alpha, raster.depth], [width, height, alpha, depth]);
    assert.deepEqual([width, height, alpha, depth], [
      expected.width,
      expected.height,
      expected.alpha,
      name.includes("ten_bits") ? 16 : 8,
    ]);
    // Builds of libheif and libavif differ by a few levels. A wrong turn, crop or matrix differs by tens.
    // The grid, a steep pattern at a low quality, differs more in a few pixels, so it is also held to a PSNR.
    const tolerance = name.includes("grid") ? 48 : name.endsWith("heic") ? 12 : name.endsWith("avif") ? 2.5 : 0;
    for (let i = 0; i < width * height; i++) {
      const [x, y] = [i % width, Math.floor(i / width)];
      const sample = (of, c) => at(of, x, y, c === 3 ? of.colours : c % of.colours);
      for (const c of alpha && sample(expected, 3) === 0 ? [3] : [0, 1, 2, 3].slice(0, 3 + +alpha)) {
        assert.ok(Math.abs(sample(raster, c) - sample(expected, c)) <= tolerance, `channel ${c} at ${x}, ${y}`);
      }
    }
    if (name.includes("grid")) assert.ok(psnr(raster, expected) > 36);
    assert.deepEqual((await decodeInBands(fixture(name))).raster.data, raster.data);
  });
}

Deno.test("HEIC and AVIF keep grey, the profile and the author", async () => {
  for (const suffix of ["heic", "avif"]) {
    assert.equal((await read(`grey.${suffix}`)).raster.colours, 1);
    assert.ok((await read(`odd_size.${suffix}`)).metadata.icc!.length > 500);
    assert.equal((await read(`turned_6.${suffix}`)).metadata.author, "Studio");
  }
});

Deno.test("a decoder that fails leaves the next picture unharmed", async () => {
  for (const name of ["alpha.heic", "alpha.avif"]) {
    const [before, file] = [await read(name), fixture(`read_only/${name}`)];
    const data = new TextDecoder("latin1").decode(file).indexOf("mdat") + 4;
    await assert.rejects(codecs.decode(file.fill(0xee, data), OPTIONS), refusal("broken-file"));
    assert.deepEqual(await read(name), before);
  }
});

Deno.test("their pixel limit is checked from the header", async () => {
  for (const name of READ_ONLY) {
    await assert.rejects(codecs.decode(fixture(name), { field: "image", maxPixels: 700 }), refusal("too-many-pixels"));
  }
});

Deno.test("a GIF of two frames is refused as an animation", () => {
  const still = fixture("read_only/interlaced.gif");
  const frame = still.subarray(13 + 3 * (2 << (still[10] & 7)));
  assert.throws(
    () => probe(concat([still.subarray(0, -1), frame]), "image"),
    refusal("unsupported-format", /animation/),
  );
});

Deno.test("stray zeros between a GIF's blocks are skipped, and hide no second frame", async () => {
  const still = fixture("read_only/transparent.gif"), start = 13 + 3 * (2 << (still[10] & 7));
  const padded = concat([
    still.subarray(0, start),
    [0],
    still.subarray(start, start + 8),
    [0, 0],
    still.subarray(start + 8),
  ]);
  assert.deepEqual(await codecs.decode(padded, OPTIONS), await read("transparent.gif"));
  assert.throws(
    () => probe(concat([still.subarray(0, -1), [0], still.subarray(start)]), "image"),
    refusal("unsupported-format", /animation/),
  );
});

Deno.test("a file that holds every pixel is read without its end marker", async () => {
  for (
    const [name, lost] of [["sampling_2x2.jpg", 2], ["progressive.jpg", 2], ["camera.png", 12], [
      "read_only/interlaced.gif",
      1,
    ]] as const
  ) {
    const [whole, cut] = await Promise.all(
      [fixture(name), fixture(name).subarray(0, -lost)].map((file) => codecs.decode(file, OPTIONS)),
    );
    assert.deepEqual(cut.raster, whole.raster, name);
  }
});
