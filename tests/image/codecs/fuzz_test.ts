import assert from "node:assert/strict";
import * as fc from "fast-check";
import { ReanchorError } from "../../../src/errors.ts";
import { fromLatin1, viewOf } from "../../../src/bytes.ts";
import { probe } from "../../../src/image/probe.ts";
import { type Raster, samplesPerPixel } from "../../../src/image/raster.ts";
import {
  CAPTIONED,
  type Chunk,
  codecs,
  decodeInBands,
  EXPECTED,
  fingerprint,
  fixture,
  OPTIONS,
  picture,
  pngOf,
  READ_ONLY,
  shrunkJpeg,
} from "./helpers.ts";

/** Set higher for a longer search. */
const RUNS = Number(Deno.env.get("REANCHOR_FUZZ_RUNS") ?? 400);

const { bytes: PNG } = await codecs.encode(picture({ alpha: true }), { resolution: { x: 72, y: 72 }, author: "A" }, {
  format: "png",
});
const FILES = [PNG, ...Object.keys(EXPECTED).filter((name) => name !== "large_separate_scans.jpg").map(fixture)];
const file = fc.nat(FILES.length - 1).map((i) => FILES[i]);

/** Places count from the start, or from the end if negative: headers and TIFF directories lie at either. */
const edits = fc.array(
  fc.tuple(
    fc.oneof(fc.integer({ min: -200, max: 300 }), fc.nat(9999)),
    fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 3, 255)),
  ),
  { minLength: 1, maxLength: 4 },
);

function edited(original: ArrayLike<number>, changes: [number, number][]): Uint8Array {
  const bytes = Uint8Array.from(original);
  for (const [place, value] of changes) bytes[(place % bytes.length + bytes.length) % bytes.length] = value;
  return bytes;
}

function refused(error: unknown): undefined {
  if (!(error instanceof ReanchorError)) throw error;
  assert.ok(["broken-file", "unsupported-format", "too-many-pixels"].includes(error.code), error.code);
  assert.equal(error.field, "image");
}

/** The picture, unless it is refused. Whole and in bands, the outcome is the same. */
async function attempt(bytes: Uint8Array): Promise<Raster | undefined> {
  const layout = await Promise.try(() => probe(bytes, "image")).catch(refused);
  const decoded = await codecs.decode(bytes, OPTIONS).catch(refused);
  const banded = await decodeInBands(bytes).catch(refused);
  assert.equal(banded && fingerprint(banded.raster), decoded && fingerprint(decoded.raster));
  if (!decoded) return;
  assert.equal(decoded.raster.data.length, layout!.width * layout!.height * samplesPerPixel(layout!));
  if (decoded.jpeg) await shrunkJpeg(bytes, 2 << bytes[bytes.length >> 1] % 3);
  await codecs.encode(picture({ width: 1, height: 1 }), decoded.metadata, { format: "jpeg" });
  return decoded.raster;
}

Deno.test("a file cut anywhere is refused, unless all its pixels are there", async () => {
  const property = fc.asyncProperty(file, fc.nat(9999), async (bytes, lost) => {
    const raster = await attempt(bytes.subarray(0, bytes.length - 1 - lost % bytes.length));
    if (raster) assert.deepEqual(raster, (await codecs.decode(bytes, OPTIONS)).raster);
  });
  await fc.assert(property, { seed: 1, numRuns: RUNS });
});

Deno.test("changed bytes give a picture or a ReanchorError", async () => {
  const property = fc.asyncProperty(file, edits, async (bytes, changes) => void await attempt(edited(bytes, changes)));
  await fc.assert(property, { seed: 2, numRuns: 3 * RUNS });
});

const readOnly = fc.constantFrom(...READ_ONLY).map(fixture);
/** A HEIF's boxes reach further into the file than other headers do. */
const boxEdits = fc.array(fc.tuple(fc.nat(700), fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 255))), {
  minLength: 1,
  maxLength: 3,
});

Deno.test("so do changed bytes in the formats that are only read", async () => {
  const headers = fc.asyncProperty(
    readOnly,
    boxEdits,
    async (bytes, changes) => void await Promise.try(() => probe(edited(bytes, changes), "image")).catch(refused),
  );
  await fc.assert(headers, { seed: 4, numRuns: 10 * RUNS });
  const whole = fc.asyncProperty(
    readOnly,
    fc.oneof(edits, boxEdits),
    async (bytes, changes) => void await attempt(edited(bytes, changes)),
  );
  await fc.assert(whole, { seed: 5, numRuns: RUNS });
});

Deno.test("cut anywhere, they are refused unless all their pixels are there", async () => {
  const property = fc.asyncProperty(readOnly, fc.nat(9999), async (bytes, lost) => {
    const raster = await attempt(bytes.subarray(0, bytes.length - 1 - lost % bytes.length));
    if (raster) assert.deepEqual(raster, (await codecs.decode(bytes, OPTIONS)).raster);
  });
  await fc.assert(property, { seed: 6, numRuns: RUNS / 2 });
});

function chunksOf(png: Uint8Array): Chunk[] {
  const chunks: Chunk[] = [];
  for (let at = 8; at < png.length - 12;) {
    const end = at + 8 + viewOf(png).getUint32(at);
    chunks.push([fromLatin1(png.subarray(at + 4, at + 8)), png.subarray(at + 8, end)]);
    at = end + 4;
  }
  return chunks;
}

Deno.test("so do changed PNG chunks whose checksums are right", async () => {
  const png = fc.constantFrom(PNG, fixture("camera.png")).map(chunksOf);
  const property = fc.asyncProperty(png, fc.nat(20), edits, async (chunks, pick, changes) => {
    const i = pick % chunks.length, [type, data] = chunks[i];
    await attempt(pngOf(...chunks.with(i, [type, edited(data, changes)])));
  });
  await fc.assert(property, { seed: 3, numRuns: RUNS });
});

Deno.test("no changed byte of a PNG goes unnoticed", async () => {
  for (let at = 0; at < PNG.length; at += 3) assert.equal(await attempt(edited(PNG, [[at, PNG[at] ^ 4]])), undefined);
});

Deno.test("changed bytes in XMP, IPTC and EXIF give metadata that can be written", async () => {
  const captioned = fc.constantFrom(...CAPTIONED.filter((name) => /jpg|tif|gif/.test(name))).map(fixture);
  const property = fc.asyncProperty(
    captioned,
    edits,
    async (bytes, changes) => void await attempt(edited(bytes, changes)),
  );
  await fc.assert(property, { seed: 7, numRuns: RUNS / 2 });
});
