import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { fixture } from "../image/codecs/helpers.ts";
import { sample } from "../restore/photograph.ts";
import { assertAccessible, browserTest, KEY, run } from "./browser.ts";
import { decode, drawn, finished, grainy, HEIGHT, MASK, open, PICTURE, restore, upload, WIDTH } from "./pictures.ts";

const text = (page: Page, selector: string) => page.locator(selector).innerText();

/** Runs the page's curl and fetch code beside the files that it names: each must make the file that the page made. */
async function assertCodeRepeats(page: Page, files: Record<string, Uint8Array>, made: Uint8Array) {
  for (const language of ["curl", "fetch"]) {
    await page.getByRole("radio", { name: language }).check();
    const code = await text(page, "#code"), folder = await Deno.makeTempDir();
    try {
      for (const [name, bytes] of Object.entries(files)) await Deno.writeFile(`${folder}/${name}`, bytes);
      await run(folder, ...language === "curl" ? ["sh", "-c", code] : ["node", "--input-type=module", "-e", code]);
      const added = [...Deno.readDirSync(folder)].map(({ name }) => name).filter((name) => !(name in files));
      assert.deepEqual(added, [await page.locator("#download").getAttribute("download")]);
      assert.deepEqual(await Deno.readFile(`${folder}/${added[0]}`), made);
      assert(!code.includes(KEY));
    } finally {
      await Deno.remove(folder, { recursive: true });
    }
  }
}

browserTest("the playground restores", async (visit) => {
  await visit(
    "denoise, from a file named like a tag",
    { permissions: ["clipboard-read", "clipboard-write"] },
    async (page) => {
      const name = `<img src=x onerror="alert('a')">; $HOME, \\b.png`;
      await open(page, "Denoise", name);
      assert.equal(await page.locator("#file img").count(), 0);
      const { bytes, pixels } = await restore(page);
      assert.deepEqual([pixels.width, pixels.height], [WIDTH, HEIGHT]);
      assert.notDeepEqual(pixels.data, (await decode(PICTURE)).data);
      await page.getByText("Solver details").click();
      assert.match(await text(page, "#facts"), /Noise\s+[\d.]+ grey levels out of 255, estimated/);
      await assertCodeRepeats(page, { [name]: PICTURE }, bytes);
      await page.getByRole("button", { name: "Copy" }).click();
      await page.getByText("Copied").waitFor();
      assert.equal(await page.evaluate("navigator.clipboard.readText()"), await text(page, "#code"));
    },
  );

  await visit("deblur, with a kernel as text and as a file", { colorScheme: "dark" }, async (page) => {
    await open(page, "Deblur");
    await page.getByLabel("kernel", { exact: true }).fill("1 4 1; 0 2 0");
    const typed = await restore(page);
    await page.getByText("Solver details").click();
    assert.equal(await text(page, "#kernel-caption"), "Given kernel, 3 × 2");
    const greys = await page.locator("#kernel-picture").evaluate((canvas) =>
      [...canvas.getContext("2d").getImageData(0, 0, 3, 2).data].filter((_, i) => i % 4 === 0)
    );
    assert.deepEqual(greys, [64, 255, 64, 0, 128, 0]);
    await assertCodeRepeats(page, { "grain.png": PICTURE }, typed.bytes);

    await upload(page, "From a file", "k.csv", new TextEncoder().encode("1,4,1\n0,2,0\n"));
    await page.locator("#code", { hasText: "k.csv" }).waitFor();
    assert.deepEqual((await restore(page)).bytes, typed.bytes);
    await assertAccessible(page);
  });

  await visit(
    "inpaint with a mask file, under a prefix and behind a key",
    { path: "/mounted", refusals: [401] },
    async (page) => {
      await open(page, "Inpaint");
      await upload(page, "Load mask", "bar.png", MASK);
      await page.locator("#code", { hasText: "bar.png" }).waitFor();
      await page.getByRole("button", { name: "Restore", exact: true }).click();
      await page.locator("#key-error", { hasText: "Enter a key" }).waitFor();
      await page.getByLabel("API key").fill(KEY);
      const { name, bytes } = await restore(page);
      assert.equal(name, "grain-inpainted.png");
      await assertCodeRepeats(page, { "grain.png": PICTURE, "bar.png": MASK }, bytes);
    },
  );

  await visit("upscale a TIFF, which the browser cannot read, and look closely", {}, async (page) => {
    await open(page, "Upscale", "scan.tiff", await drawn(grainy, "tiff", 96));
    assert.deepEqual((await page.locator("#everyday label").allTextContents()).slice(0, 2), ["scale", "detail"]);
    assert.deepEqual(await page.locator("#scale option").allTextContents(), ["default", "2", "3", "4"]);
    await page.getByLabel("scale", { exact: true }).selectOption("3");
    await page.getByLabel("format").selectOption("tiff");
    const { name, pixels } = await restore(page);
    assert.deepEqual([name, pixels.width, pixels.height], ["scan-upscaled.tif", 288, 144]);

    await page.getByLabel("1:1").check();
    assert.equal((await page.locator("#after").boundingBox())?.width, 288);
    await page.getByLabel("4:1").check();
    const start = (await page.locator("#after").boundingBox())!;
    await page.mouse.move(200, 400);
    await page.mouse.down();
    await page.mouse.move(240, 400);
    await page.mouse.up();
    await page.waitForFunction((x) => globalThis.after.getBoundingClientRect().x === x, start.x + 40);
    assert.deepEqual(await page.locator("#before").boundingBox(), await page.locator("#after").boundingBox());

    await page.getByRole("slider", { name: "Before and after" }).focus();
    await page.keyboard.down("ArrowLeft");
    await page.locator("#slider[aria-valuenow='0']").waitFor();
  });

  for (const viewport of [{ width: 1280, height: 900 }, { width: 360, height: 740 }]) {
    await visit(
      `enhance is chosen, and says what it found, at a width of ${viewport.width}`,
      { viewport },
      async (page) => {
        await upload(page, "Choose a picture", "upload.jpg", sample("squashed.jpg"));
        await finished(page);
        assert.match(await text(page, "#found"), /^Compression damage, like a JPEG of quality 12$/);
        await page.getByText("Solver details").click();
        assert.match(await text(page, "#legend"), /misfit of fast.*noise level/s);
        assert.equal(await page.locator("#download").getAttribute("download"), "upload-enhanced.jpg");
        await assertAccessible(page);

        await upload(page, "Choose a picture", "phone.heic", fixture("read_only/odd_size.heic"));
        await page.locator("#download[download='phone-enhanced.jpg']").waitFor();
        await page.waitForFunction("before.naturalWidth === 37 && after.naturalWidth === 37");
      },
    );
  }

  await visit("a sample, on a phone", { viewport: { width: 360, height: 740 }, hasTouch: true }, async (page) => {
    await page.getByLabel("Scratched sample").waitFor();
    await assertAccessible(page);
    await page.getByLabel("Scratched sample").tap();
    await finished(page);
    assert.match(await text(page, "#code"), /v1\/inpaint.*image=@scratched.png.*mask=@scratches.png/s);
    await assertAccessible(page);
  });

  await visit("a picture that is dropped or pasted", {}, async (page) => {
    await page.getByLabel("Noisy sample").waitFor();
    for (
      const [kind, type, key] of [["DragEvent", "drop", "dataTransfer"], ["ClipboardEvent", "paste", "clipboardData"]]
    ) {
      await page.evaluate(`{
        const ${key} = new DataTransfer();
        ${key}.items.add(new File([new Uint8Array([${[...PICTURE]}])], "${type}.png"));
        document.body.dispatchEvent(new ${kind}("${type}", { ${key}, bubbles: true }));
      }`);
      await page.getByText(`${type}.png`, { exact: true }).waitFor();
    }
  });
});
