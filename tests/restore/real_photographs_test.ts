import assert from "node:assert/strict";
import { decoded } from "./photograph.ts";
import { psnr, run } from "./support.ts";

const folder = Deno.env.get("REANCHOR_TEST_DATA"), photos = { ignore: !folder && !Deno.env.get("CI") };
const read = (name: string) => Deno.readFile(`${folder}/real/${name}`);

Deno.test("a moving player's blur is found, and left without echoes (needs REANCHOR_TEST_DATA)", photos, async () => {
  const { report } = await run("enhance", await read("moving/07_seen.png"), { repair: "blur" });
  assert.deepEqual([report.found.blur?.kind, report.repaired], ["shake", []]);
});

Deno.test("a film without its dust is nearer to its clean frame (needs REANCHOR_TEST_DATA)", photos, async () => {
  let gain = 0;
  for (const frame of ["00", "01"]) {
    const [seen, truth] = [
      await read(`film-dust/${frame}_seen.jpg`),
      await decoded(await read(`film-dust/${frame}_truth.jpg`)),
    ];
    const { pixels } = await run("enhance", seen, { repair: "scratches", format: "png" });
    gain += (psnr(pixels, truth) - psnr(await decoded(seen), truth)) / 2;
  }
  assert.ok(gain > 0.1, `${gain} dB`);
});

Deno.test("a shake of a few pixels is found in a reduced picture (needs REANCHOR_TEST_DATA)", photos, async () => {
  const { report } = await run("enhance", await read("../test/blurry/boat1.jpg"), { repair: "blur", width: 560 });
  assert.equal(report.found.blur?.kind, "shake");
});

Deno.test("a face in shallow focus is not deblurred (needs REANCHOR_TEST_DATA)", photos, async () => {
  const { report } = await run("enhance", await read("unpaired/cast-4.jpg"), { repair: "blur" });
  assert.deepEqual(report.repaired, []);
});

Deno.test("a sunset and a diver's water keep their colours (needs REANCHOR_TEST_DATA)", photos, async () => {
  for (const scene of ["0be391239ccba0f2", "6ab876a15af539c4"]) {
    const { report } = await run("enhance", await read(`../scenes/${scene}.webp`));
    assert.deepEqual([report.found.colour, report.repaired], [null, []]);
  }
});
