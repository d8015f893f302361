import assert from "node:assert/strict";
import * as fc from "fast-check";
import { crop } from "../../src/image/raster.ts";
import { sourceOf } from "../../src/image/source.ts";
import { joinParts, partsOf, solvePart } from "../../src/jobs/parts.ts";
import { samplesOf, storedRaster } from "../../src/jobs/rasters.ts";
import type { Store } from "../../src/jobs/system.ts";
import { parseOptions } from "../../src/restore/parse_options.ts";
import { solveTiles } from "../../src/restore/solve_tiles.ts";
import { engineWith, paint, scene } from "../restore/support.ts";

for (const [task, width, height, work] of [["upscale", 190, 90, 2500], ["denoise", 500, 170, 2500]] as const) {
  Deno.test(`a band of a large ${task} is cut into parts, which join to the direct result`, async () => {
    const engine = await engineWith({ maxTile: 160 }), image = paint({ width, height, depth: 16 }, scene);
    const options = parseOptions(task, { prior: "tv", iterations: 2, noise: 9 });
    const prepared = await engine.prepare({ task, image, options }), plan = { ...prepared.plan, work };
    const parts = partsOf(plan), bands = partsOf(prepared.plan).length, { signal } = new AbortController();
    assert(bands > 1 && parts.length >= 2 * bands && parts.some(({ tiles }) => tiles.length > 1));
    const read = async (part: number) =>
      (await solvePart(plan, parts[part], { picture: sourceOf(image) }, engine.solve, signal)).samples;
    const joined = (await Array.fromAsync(joinParts(plan, read))).flatMap(({ data }) => [...data]);
    assert.deepEqual(Uint16Array.from(joined), (await solveTiles(engine, prepared, {})).pixels.data);
  });
}

Deno.test("any part of a stored picture reads back, wherever the store's chunks end", async () => {
  const image = paint({ width: 9, height: 7, colours: 3, depth: 16 }, scene), bytes = samplesOf(image);
  const side = (length: number) => fc.tuple(fc.nat(length - 1), fc.nat(length - 1)).map((ends) => ends.sort());
  const check = async ([x, right]: number[], [y, bottom]: number[], size: number) => {
    const open: Store["open"] = (_, range) => {
      const part = bytes.subarray(range!.offset).subarray(0, range!.length);
      const chunks = Array.from(
        { length: Math.ceil(part.length / size) },
        (_, i) => part.slice(i * size, (i + 1) * size),
      );
      return Promise.resolve({ size: part.length, stream: ReadableStream.from(chunks) });
    };
    const rect = { x, y, width: right - x + 1, height: bottom - y + 1 };
    assert.deepEqual(await storedRaster({ open } as Store, "pixels", image).read(rect), crop(image, rect));
  };
  await fc.assert(fc.asyncProperty(side(9), side(7), fc.integer({ min: 1, max: 200 }), check), { seed: 1 });
});
