import assert from "node:assert/strict";
import { probe } from "../../src/image/probe.ts";
import type { Raster } from "../../src/image/raster.ts";
import { sample } from "../restore/photograph.ts";
import { assertAccessible, browserTest, KEY } from "./browser.ts";
import { decode, drawn, finished, open, press, restore, save, stroke, upload } from "./pictures.ts";

const at = ({ data, width, colours }: Raster, x: number, y: number) => data[colours * (y * width + x)];

browserTest("the playground finishes the job", async (visit) => {
  await visit("two removals in a row, another task, and undo", {}, async (page) => {
    const inSpot = (x: number, y: number) => Math.abs(x % 32 - 16) < 2 && Math.abs(y - 24) < 2;
    const spots = (pixels: Raster) => [16, 48].map((x) => at(pixels, x, 24) < 100);
    const download = async () => await decode((await save(page, "Download")).bytes);
    await open(page, "Inpaint", "spots.png", await drawn((x, y) => inSpot(x, y) ? 0 : 180));
    await page.getByLabel("Size").fill("80");
    await stroke(page, 15, 18, 24.5);
    assert.deepEqual(spots((await restore(page)).pixels), [false, true]);
    assert.equal(await page.locator("#slider").getAttribute("aria-valuenow"), "0");
    assert.equal(await page.locator(".primary").innerText(), "Download");

    await stroke(page, 47, 50, 24.5);
    assert.equal(await page.locator(".primary").innerText(), "Restore");
    const second = await restore(page);
    assert.deepEqual([second.name, spots(second.pixels)], ["spots-inpainted-2.png", [false, false]]);

    await page.getByRole("radio", { name: "Upscale" }).check();
    assert.match(await page.locator("#code").innerText(), /image=@spots-inpainted-2.png/);
    assert.deepEqual(spots(await download()), [false, false]);

    await press(page, "Undo");
    await page.getByText("Undone.").waitFor();
    assert.deepEqual(spots(await download()), [false, true]);
    assert.deepEqual((await restore(page)).bytes, second.bytes);
  });

  await visit("an old print, whose marks are corrected", { viewport: { width: 360, height: 740 } }, async (page) => {
    await page.getByRole("radio", { name: "Old print" }).check();
    assert.equal(await page.locator("#repairs :not(:checked)[type=checkbox]").count(), 0);
    // The solver's repairs are left out, to keep the test quick.
    for (const name of ["Blur", "Noise", "Compression"]) await page.getByRole("checkbox", { name }).uncheck();
    await upload(page, "Choose a picture", "print.jpg", sample("print.jpg"));
    await finished(page);
    assert.match(await page.locator("#found").innerText(), /^Dust and cracks, on [\d.]+% of the picture/);
    await assertAccessible(page);

    await press(page, "Correct the marks");
    await page.getByText(/^Erase what belongs/).waitFor();
    const marked = async () => (await decode((await save(page, "Save mask")).bytes)).data.filter(Boolean).length;
    assert(await marked() > 500);
    await press(page, "Clear");
    await stroke(page, 100, 140, 100);
    await press(page, "Restore");
    await page.locator("#download[download='print-enhanced-2.png']").waitFor({ timeout: 120_000 });
    assert.match(await page.locator("#code").innerText(), /image=@print-inpainted.png.*repair=exposure,colour\s/s);
  });

  await visit(
    "a full-size iPhone HEIC, which comes before the key",
    { path: "/mounted", refusals: [401] },
    async (page) => {
      // Only noise is looked for, since a repair of 12 megapixels would take minutes.
      for (const name of ["Blur", "Compression", "Exposure", "Colour"]) {
        await page.getByRole("checkbox", { name }).uncheck();
      }
      await upload(
        page,
        "Choose a picture",
        "IMG_1.HEIC",
        await Deno.readFile(new URL("iphone.heic", import.meta.url)),
      );
      await page.locator("#key-error", { hasText: "IMG_1.HEIC will open" }).waitFor();
      await page.getByLabel("API key").fill(KEY);
      await page.keyboard.press("Enter");
      await finished(page);
      const { name, bytes } = await save(page, "Download"), { width, height, format } = probe(bytes, "image");
      assert.deepEqual([name, width, height, format], ["IMG_1-enhanced.jpg", 3024, 4032, "jpeg"]);
      assert.match(await page.locator("#code").innerText(), /-o IMG_1-enhanced.jpg$/);
      assert.match(await page.locator("#found").innerText(), /^Checked noise.*only saved again.*Old print/);
    },
  );
});
