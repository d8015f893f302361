import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import type { Page } from "playwright-core";
import { assertAccessible, browserTest, KEY, run } from "./browser.ts";
import { MASK, PICTURE, WIDTH } from "./pictures.ts";

async function examplesOn(page: Page) {
  const examples = [];
  await page.locator(".opblock").first().waitFor();
  for (const route of await page.locator(".opblock").all()) {
    await route.locator(".opblock-summary-control").dispatchEvent("click");
    examples.push((await route.locator("pre code", { hasText: "curl" }).textContent())!);
    await route.locator(".opblock-summary-control").dispatchEvent("click");
  }
  return examples;
}

async function awaitJob(url: string) {
  const headers = { Authorization: `Bearer ${KEY}` };
  while (["queued", "running"].includes((await (await fetch(url, { headers })).json()).state)) {
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
}

browserTest("the reference", async (visit, { origin }) => {
  await visit("has an example for each route, and each one runs", { path: "/mounted/docs" }, async (page) => {
    const { paths } = await (await fetch(`${origin}/mounted/openapi.json`)).json(), examples = await examplesOn(page);
    assert.equal(examples.length, Object.values<object>(paths).flatMap(Object.keys).length);
    const outputOf = (path: string) => /-o (\S+)/.exec(examples.find((example) => example.includes(path))!)![1];
    assert.deepEqual(["/enhance", "/denoise", "/result"].map(outputOf), [
      "restored.jpg",
      "restored.png",
      "restored.png",
    ]);
    const folder = await Deno.makeTempDir(), removes = (example: string) => Number(example.includes("DELETE"));
    let job = "";
    try {
      for (const example of examples.sort((a, b) => removes(a) - removes(b))) {
        for (const [, field, name] of example.matchAll(/(\w+)=@(\S+)/g)) {
          await Deno.writeFile(`${folder}/${name}`, field === "mask" ? MASK : PICTURE);
        }
        const printed = await run(folder, "sh", "-c", example.replace("/ID", `/${job}`));
        if (example.includes("/v1/jobs ")) await awaitJob(`${origin}/mounted/v1/jobs/${job = JSON.parse(printed).id}`);
      }
    } finally {
      await Deno.remove(folder, { recursive: true });
    }
    await page.getByRole("link", { name: "Playground" }).click();
    await page.getByLabel("API key").waitFor();
  });

  const file = { name: "a.png", mimeType: "image/png", buffer: Buffer.from(PICTURE) };
  await visit("takes a key, and leaves out a mask that was not chosen", { path: "/mounted/docs" }, async (page) => {
    await page.getByRole("button", { name: "Authorize", exact: true }).click();
    await page.locator(".modal-ux input").fill(KEY);
    await page.keyboard.press("Enter");
    await page.locator(".btn-done").click();
    await page.getByText("/v1/jobs", { exact: true }).click();
    await page.getByLabel("task").selectOption("denoise");
    await page.getByLabel("image").setInputFiles(file);
    await page.getByRole("button", { name: "Execute" }).click();
    assert.equal(await page.locator(".live-responses-table .response .response-col_status").innerText(), "202");
  });

  await visit("sends a request with nothing but a picture, and shows the result", { path: "/docs" }, async (page) => {
    await page.getByText("/v1/upscale").click();
    await page.getByLabel("image").setInputFiles(file);
    await page.getByRole("button", { name: "Execute" }).click();
    const result = page.locator(".live-responses-table img");
    assert.equal(await result.evaluate((image) => image.decode().then(() => image.naturalWidth)), 2 * WIDTH);
    await assertAccessible(page);
    await page.emulateMedia({ colorScheme: "dark" });
    await page.setViewportSize({ width: 390, height: 800 });
    await assertAccessible(page);
  });
});
