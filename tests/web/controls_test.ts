import assert from "node:assert/strict";
import { expertOptions } from "../../src/restore/options/schema.ts";
import { assertAccessible, browserTest } from "./browser.ts";
import {
  decode,
  drawn,
  grainy,
  HEIGHT,
  isChanged,
  open,
  press,
  restore,
  save,
  stroke,
  upload,
  WIDTH,
} from "./pictures.ts";

browserTest("the playground's controls", async (visit, { origin }) => {
  await visit("the brush paints, erases and undoes, by mouse and by keyboard", {}, async (page) => {
    await open(page, "Inpaint");
    await stroke(page, 8, 56, 8);
    await stroke(page, 8, 56, 40);
    await press(page, "Undo stroke");
    await page.getByRole("radio", { name: "Erase" }).check();
    await page.getByLabel("Size").fill("80");
    await stroke(page, 40, 60, 8);
    await page.getByRole("radio", { name: "Brush" }).check();
    await page.getByLabel("Size").fill("20");
    await page.locator("#paint").focus();
    for (let i = 0; i < 12; i++) await page.keyboard.press("ArrowDown");
    await page.keyboard.press("Space");

    const mask = await decode((await save(page, "Save mask")).bytes), { pixels } = await restore(page);
    assert.deepEqual([mask.width, mask.height], [WIDTH, HEIGHT]);
    const keyed = Math.round(8 + 12 * 10 * WIDTH / (await page.locator("#after").boundingBox())!.width);
    const places = { painted: [20, 8], undone: [20, 40], erased: [50, 8], passed: [60, 14], keyed: [60, keyed] };
    const changed = Object.entries(places).filter(([, [x, y]]) => isChanged(pixels, x, y)).map(([name]) => name);
    assert.deepEqual(changed, ["painted", "keyed"]);
  });

  await visit("a run shows its progress, and Cancel stops it in the service", {}, async (page) => {
    await open(page, "Denoise", "wide.png", await drawn(grainy, "png", 256));
    await page.getByText("Expert options", { exact: true }).click();
    for (const [name, value] of [["prior", "fast"], ["iterations", "10000"], ["tolerance", "0"]]) {
      await page.getByLabel(name, { exact: true }).fill(value);
    }
    await page.getByRole("button", { name: "Restore", exact: true }).dblclick();
    await page.getByText(/% · step \d+/).waitFor();
    await page.locator("#plot canvas").waitFor();
    await press(page, "Cancel");
    await page.getByText("Cancelled.").waitFor();
    assert(await page.locator("#download").isHidden() && await page.locator("#plot").isHidden());
    for (let tries = 0; !/denoise.*cancelled/.test(await (await fetch(`${origin}/metrics`)).text()); tries++) {
      assert(tries < 200, "the service went on working");
      await page.waitForTimeout(100);
    }
  });

  await visit("errors stand beside their fields", { refusals: [415, 400] }, async (page) => {
    const errorOf = (field: string, hasText: RegExp) => page.locator(`#${field}-error`, { hasText }).waitFor();
    await page.getByLabel("Noisy sample").waitFor();
    await upload(page, "Choose a picture", "notes.png", new TextEncoder().encode("These are not pixels."));
    await errorOf("image", /PNG/i);
    await open(page, "Inpaint");
    await press(page, "Restore");
    await errorOf("mask", /^Paint over/);
    await upload(page, "Load mask", "narrow.png", await drawn(grainy, "png", 20));
    await errorOf("mask", /20 × 48.*64 × 48/);

    await page.getByRole("radio", { name: "Denoise" }).check();
    const fold = page.getByText("Expert options", { exact: true }), tau = page.getByLabel("tau", { exact: true });
    assert(await tau.isHidden());
    await fold.click();
    await tau.fill("<b>big</b>");
    await fold.click();
    await press(page, "Restore");
    await errorOf("tau", /must be a number.*<b>big<\/b>/);
    assert.equal(await page.locator("#tau[aria-invalid]:focus").count(), 1);
    await assertAccessible(page);
    await tau.fill("1");
    assert.equal(await page.locator(".error:not(:empty), [aria-invalid]").count(), 0);
  });

  await visit("solvers' curves lie over each other, and warnings come first", {}, async (page) => {
    await open(page, "Inpaint");
    assert.deepEqual(await page.locator("#expert label").allTextContents(), Object.keys(expertOptions));
    await page.getByRole("radio", { name: "Deblur" }).check();
    await press(page, "gaussian:1.6");
    await page.getByLabel("noise", { exact: true }).fill("0.5");
    await restore(page);
    assert.match(await page.locator("#report").innerText(), /^Report\s+[^\n]*probably wrong/);

    assert(await page.locator("#facts").isHidden());
    await page.getByText("Solver details").click();
    await page.getByText("Compare solvers").click();
    await press(page, "Add their curves");
    await page.getByText("The curves are in the plot.").waitFor();
    const labels = await page.locator("#legend label").allTextContents();
    assert.deepEqual(labels.map((label) => label.split(" ")[0]), ["fast", "cp", "ppp", "hppp", "restarted-hppp"]);
    const drawing = () => page.locator("#plot canvas").evaluate((canvas) => canvas.toDataURL()), all = await drawing();
    await page.locator("#legend input").nth(1).uncheck();
    assert.notEqual(await drawing(), all);
    await assertAccessible(page);
  });
});
