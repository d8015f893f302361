import assert from "node:assert/strict";
import { emptyMetadata } from "../../../src/image/header.ts";
import { storedRect, upright, uprightLayout, uprightRect } from "../../../src/image/metadata/orientation.ts";
import { crop } from "../../../src/image/raster.ts";
import { joinBands } from "../../../src/image/rows.ts";
import { type FilePart, spreadBands } from "../../../src/image/spread.ts";
import { codecs, fixture, OPTIONS, picture } from "./helpers.ts";

Deno.test("parts make up the upright picture in every orientation, and keep every thread busy", async () => {
  const stored = picture({ width: 70, height: 45 }, 1), rect = { x: 3, y: 5, width: 10, height: 20 };
  for (let orientation = 1; orientation <= 8; orientation++) {
    assert.deepEqual(storedRect(uprightRect(rect, stored, orientation), stored, orientation), rect);
    for (const parallelism of [1, 6]) {
      let [running, most] = [0, 0];
      const decodePart = async (part: FilePart) => {
        most = Math.max(most, ++running);
        await new Promise((resolve) => setTimeout(resolve));
        running--;
        return upright(crop(stored, part.rect), part.orientation);
      };
      const header = { ...emptyMetadata(), layout: stored, orientation, grid: { width: 16, height: 12 } };
      const bands = spreadBands(header, { parallelism, decodePart })();
      assert.deepEqual(await joinBands(uprightLayout(stored, orientation), bands), upright(stored, orientation));
      assert.equal(most, parallelism + 1);
    }
  }
});

Deno.test("a HEIC that is spread over threads has the samples of one thread, whole and reduced", async () => {
  const file = fixture("read_only/grid_turned.heic");
  let parts = 0;
  const spread = { parallelism: 2, decodePart: (part: FilePart) => (parts++, codecs.decodePart(file, OPTIONS, part)) };
  const whole = await codecs.decode(file, OPTIONS), { width, height } = whole.raster;
  assert.deepEqual(await codecs.decode(file, { ...OPTIONS, spread }), whole);
  assert.ok(parts > 1);
  const reduced = { ...OPTIONS, resize: { width: 20, height: 30, region: { x: 0, y: 0, width, height } } };
  assert.deepEqual(await codecs.decode(file, { ...reduced, spread }), await codecs.decode(file, reduced));
});
