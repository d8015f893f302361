import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { assertAccessible, browserTest, run } from "./browser.ts";
import { MASK, PICTURE, WIDTH } from "./pictures.ts";

browserTest("the reference", async (visit, { origin }) => {
  await visit("has an example for each route, and each one runs", { path: "/mounted/docs" }, async (page) => {
    const { paths } = await (await fetch(`${origin}/mounted/openapi.json`)).json(), folder = await Deno.makeTempDir();
    await page.locator(".opblock").first().waitFor();
    const routes = await page.locator(".opblock").all();
    assert.equal(routes.length, Object.values<object>(paths).flatMap(Object.keys).length);
    try {
      for (const route of routes) {
        await route.locator(".opblock-summary-control").click();
        const example = await route.locator("pre code", { hasText: "curl" }).innerText();
        await route.locator(".opblock-summary-control").click();
        for (const [, field, name] of example.matchAll(/(\w+)=@(\S+)/g)) {
          await Deno.writeFile(`${folder}/${name}`, field === "mask" ? MASK : PICTURE);
        }
        await run(folder, "sh", "-c", example);
      }
    } finally {
      await Deno.remove(folder, { recursive: true });
    }
    await page.getByRole("link", { name: "Playground" }).click();
    await page.getByLabel("API key").waitFor();
  });

  await visit("sends a request with nothing but a picture, and shows the result", { path: "/docs" }, async (page) => {
    await page.getByText("/v1/upscale").click();
    await page.locator("input[type=file]").setInputFiles({ name: "a.png", mimeType: "", buffer: Buffer.from(PICTURE) });
    await page.getByRole("button", { name: "Execute" }).click();
    const result = page.locator(".live-responses-table img");
    assert.equal(await result.evaluate((image) => image.decode().then(() => image.naturalWidth)), 2 * WIDTH);
    await assertAccessible(page);
    await page.emulateMedia({ colorScheme: "dark" });
    await page.setViewportSize({ width: 390, height: 800 });
    await assertAccessible(page);
  });
});
