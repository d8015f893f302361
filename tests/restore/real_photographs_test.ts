import assert from "node:assert/strict";
import { createRaster } from "../../src/image/raster.ts";
import { readPlanes, writeRgb } from "../../src/image/samples.ts";
import { gaussianBlur } from "../../src/operators/resample.ts";
import { decoded, saved } from "./photograph.ts";
import { psnr, run, withNoise } from "./support.ts";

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

Deno.test(
  "a soft photograph is sharpened, though its kernel is not round (needs REANCHOR_TEST_DATA)",
  photos,
  async () => {
    const truth = await decoded(await read("../scenes/10bc8784a5eb8843.webp")), soft = createRaster(truth);
    writeRgb(gaussianBlur(readPlanes(truth, 0, 3), 2), { x: 0, y: 0 }, soft);
    const { pixels } = await run("enhance", await saved(withNoise(soft, 2), "jpeg", 90), { format: "png" });
    assert.ok(psnr(pixels, truth) > psnr(soft, truth) + 2, `${psnr(pixels, truth)} dB from ${psnr(soft, truth)}`);
  },
);
