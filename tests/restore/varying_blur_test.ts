import assert from "node:assert/strict";
import { crop, type Raster } from "../../src/image/raster.ts";
import { withoutFailedStages } from "../../src/restore/check.ts";
import { tiled } from "../../src/restore/plan.ts";
import { solveTiles } from "../../src/restore/solve_tiles.ts";
import { PHOTOGRAPH } from "./photograph.ts";
import { at, engine, engineWith, largestDifference, paint, psnr } from "./support.ts";

const SIZE = { width: 224, height: 64 };
const sharp = (x: number, y: number) => at(PHOTOGRAPH, x + 16, y + 40, 1);
const streak = (x: number, y: number, [u, v] = [1, 0]) =>
  [-4, -3, -2, -1, 0, 1, 2, 3, 4].reduce((sum, d) => sum + sharp(x + u * d, y + v * d), 0) / 9;
const TRUTH = paint(SIZE, sharp);

/** Deblurs a horizontal streak as enhance does once it has found that kernel. */
async function deblurred(image: Raster, easing: object | null = { noise: 0.5 }, on = engine) {
  const prepared = await on.prepare({
    task: "deblur",
    image,
    options: { kernel: [Array(9).fill(1)], noise: 0.5 },
  });
  const [given] = prepared.plan.stages;
  const stages = [{
    ...given,
    kernel: { ...given.kernel, estimated: true },
    repairs: ["blur"],
    ...easing && { easing },
  }];
  const plan = { ...prepared.plan, stages, repaired: ["blur"], ...tiled(stages, prepared.plan.layout, on.toolkit) };
  const { pixels, runs } = await solveTiles(on, { ...prepared, plan }, {});
  return { pixels, plan, revised: withoutFailedStages(plan, runs) };
}

Deno.test("a kernel that fits everywhere is applied in full", async () => {
  const image = paint(SIZE, (x, y) => streak(x, y)),
    [eased, plain] = [await deblurred(image), await deblurred(image, null)];
  assert.deepEqual(eased.revised?.warnings, undefined);
  assert.ok(psnr(eased.pixels, TRUTH) > psnr(plain.pixels, TRUTH) - 0.01);
});

Deno.test("beside a moving subject, a sharp background gains no echoes, and no seam shows", async () => {
  const image = paint(SIZE, (x, y) => x < 112 ? sharp(x, y) : streak(x, y));
  const [eased, plain] = [await deblurred(image), await deblurred(image, null)];
  const score = (picture: Raster, x: number) => {
    const part = { x, y: 0, width: 88, height: 64 };
    return psnr(crop(picture, part), crop(TRUTH, part));
  };
  assert.deepEqual(eased.revised?.warnings, undefined);
  assert.ok(
    score(eased.pixels, 0) > score(plain.pixels, 0) + 15,
    `${score(eased.pixels, 0)} ${score(plain.pixels, 0)}`,
  );
  assert.ok(score(eased.pixels, 136) > score(image, 136) + 2);
  const cut = await deblurred(image, undefined, await engineWith({ maxTile: 160 }));
  // The tiles meet where the easing sets in.
  assert.equal(cut.plan.tiling.step.x, 112);
  const [tiles, whole] = [cut, eased].map(({ pixels }) => crop(pixels, { x: 110, y: 0, width: 4, height: 64 }));
  assert.ok(largestDifference(tiles, whole) <= 3, String(largestDifference(tiles, whole)));
});

Deno.test("a kernel that fits nowhere is dropped, and blur leaves repaired", async () => {
  const { revised } = await deblurred(paint(SIZE, (x, y) => streak(x, y, [0, 1])));
  assert.deepEqual([revised!.stages, revised!.repaired], [[], []]);
  assert.match(revised!.warnings!.join(), /The deblur was dropped: its kernel leaves \d+%/);
});
