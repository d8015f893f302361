import assert from "node:assert/strict";
import type { Probe } from "../../src/image/probe.ts";
import { acceptedFormats, negotiateFormat } from "../../src/restore/negotiate.ts";

const PHOTO = { format: "jpeg", colours: 3, alpha: false, depth: 8, lossy: true, banded: true, pieceBytes: 0 } as const;

Deno.test("Accept names a modern format outright, in the order of its weights", () => {
  assert.deepEqual(acceptedFormats("image/webp,image/avif,*/*"), ["avif", "webp"]);
  assert.deepEqual(acceptedFormats("image/avif; q=0.5, image/webp"), ["webp", "avif"]);
  for (const accept of [undefined, "*/*", "image/*", "image/avif;q=0"]) assert.deepEqual(acceptedFormats(accept), []);
});

Deno.test("format=auto passes over a format that is too slow, too hungry or too poor for the picture", () => {
  const chosen = (width: number, height: number, maxMemory: number, more: Partial<Probe> = {}) => {
    const image = { ...PHOTO, width, height, ...more };
    return negotiateFormat({ task: "denoise", options: { format: "auto" }, image }, ["avif", "webp"], maxMemory).format;
  };
  assert.equal(chosen(1600, 1200, 2e9), "avif");
  assert.equal(chosen(4000, 3000, 2e9), "webp");
  assert.equal(chosen(1600, 1200, 40e6), "webp");
  assert.equal(chosen(20_000, 300, 2e9), "auto");
  assert.equal(chosen(4000, 3000, 2e9, { hdr: true }), "auto");
});
