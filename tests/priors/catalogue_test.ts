import assert from "node:assert/strict";
import { diskAssets } from "../../src/platform/disk_assets.ts";
import { loadCatalogue } from "../../src/priors/catalogue.ts";

for (const oneNet of [false, true]) {
  Deno.test(`with oneNet ${oneNet}, a grey twin ${oneNet ? "closes" : "joins"} the colour net`, async () => {
    const { models, dispose } = await loadCatalogue({ assets: diskAssets, backend: "simd", threads: 1, oneNet });
    const open = async (channels: number) => (await models.get("certified")!.open(channels)).session;
    const colour = await open(3);
    assert.equal(await open(3), colour);
    await open(1);
    if (oneNet) await assert.rejects(colour.run({}, {}), /disposed/);
    assert.equal(await open(3) === colour, !oneNet);
    await dispose();
  });
}
