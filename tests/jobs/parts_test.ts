import assert from "node:assert/strict";
import { sourceOf } from "../../src/image/source.ts";
import { joinParts, partsOf, solvePart } from "../../src/jobs/parts.ts";
import { parseOptions } from "../../src/restore/options.ts";
import { solveTiles } from "../../src/restore/solve_tiles.ts";
import { engineWith, paint, scene } from "../restore/support.ts";

Deno.test("a band that is much work is cut into parts, which join to the direct result", async () => {
  const engine = await engineWith({ maxTile: 160 }), image = paint({ width: 190, height: 90, depth: 16 }, scene);
  const options = parseOptions("upscale", { prior: "tv", iterations: 2 });
  const prepared = await engine.prepare({ task: "upscale", image, options }), plan = { ...prepared.plan, work: 2500 };
  const parts = partsOf(plan), bands = partsOf(prepared.plan).length, { signal } = new AbortController();
  assert(bands > 1 && parts.length >= 2 * bands && parts.some(({ tiles }) => tiles.length > 1));
  const read = async (part: number) =>
    (await solvePart(plan, parts[part], { picture: sourceOf(image) }, engine.solve, signal)).samples;
  const joined = (await Array.fromAsync(joinParts(plan, read))).flatMap(({ data }) => [...data]);
  assert.deepEqual(Uint16Array.from(joined), (await solveTiles(engine, prepared, {})).result.data);
});
