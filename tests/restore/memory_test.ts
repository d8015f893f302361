import assert from "node:assert/strict";
import { ISOLATE_SETTINGS } from "../../src/platform/cloudflare/limits.ts";
import { checkMemory, type ProbedRequest } from "../../src/restore/memory.ts";
import type { Options } from "../../src/restore/options/schema.ts";

const RGB = { colours: 3, alpha: false, depth: 8, lossy: true, size: 8e6 } as const;
const JPEG = { ...RGB, format: "jpeg", width: 4032, height: 3024, banded: true, pieceBytes: 0 } as const;
const HEIC = { ...RGB, format: "heic", width: 3024, height: 4032, banded: true, pieceBytes: 3e6 } as const;

const check = (image: ProbedRequest["image"], options: Options, task: ProbedRequest["task"] = "enhance"): number =>
  checkMemory({ task, options, image }, ISOLATE_SETTINGS.maxMemory);

Deno.test("a phone's photograph to 1,600 pixels across fits a Worker, upright or not", () => {
  for (const image of [JPEG, HEIC]) {
    for (const format of ["jpeg", "webp"] as const) assert.ok(check(image, { width: 1600, format }) > 0);
  }
});

Deno.test("a refusal for memory names its phase, and only ways out that fit", () => {
  assert.throws(() => check(JPEG, {}, "denoise"), /^\w+: Restoring .* 4032x3024 .* ask enhance for width=2160 or less/);
  assert.ok(check(JPEG, { width: 2160 }) > 0);
  assert.throws(() => check(JPEG, { width: 2161 }), /Instead, ask for width=2160 or less\.$/);
  assert.throws(() => check(JPEG, { width: 1600, format: "avif" }), /Encoding .* as avif .* ask for format=jpeg, or/);
  assert.throws(
    () => check({ ...JPEG, format: "webp", banded: false }, { width: 1600 }),
    /Decoding this 4032x3024 WebP .* Instead, send the picture as JPEG, or send it no larger than \d+x\d+\.$/,
  );
});
