import { Buffer } from "node:buffer";
import type { Page } from "playwright-core";
import { createCodecs } from "../../src/image/codecs.ts";
import type { Format } from "../../src/image/formats/table.ts";
import { createRaster, type Raster } from "../../src/image/raster.ts";
import { diskAssets } from "../../src/platform/disk_assets.ts";

const codecs = createCodecs(diskAssets);
export const [WIDTH, HEIGHT] = [64, 48];

export async function decode(bytes: Uint8Array) {
  return (await codecs.decode(bytes, { field: "image", maxPixels: 2e7 })).raster;
}

/** A grey file. */
export async function drawn(value: (x: number, y: number) => number, format: Format = "png", width = WIDTH) {
  const raster = createRaster({ width, height: HEIGHT, colours: 1, alpha: false, depth: 8 });
  raster.data.forEach((_, i) => raster.data[i] = value(i % width, Math.floor(i / width)));
  return (await codecs.encode(raster, {}, { format })).bytes;
}

export const grainy = (x: number, y: number) => 70 + x + 50 * Number(y > 20) + (x * x * 31 + y * y * 57 + x * y) % 29;
export const PICTURE = await drawn(grainy);
export const MASK = await drawn((x) => x >= 30 && x < 34 ? 255 : 0);

/** Whether the square of five pixels around a place differs from `PICTURE`. */
export function isChanged({ data }: Raster, x: number, y: number) {
  const near = [-2, -1, 0, 1, 2];
  return near.some((j) => near.some((i) => data[(y + j) * WIDTH + x + i] !== grainy(x + i, y + j)));
}

/** Presses a button and answers its file dialogue. */
export async function upload(page: Page, button: string, name: string, bytes: Uint8Array) {
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    page.getByRole("button", { name: button }).click(),
  ]);
  await chooser.setFiles({ name, mimeType: "application/octet-stream", buffer: Buffer.from(bytes) });
}

export async function open(page: Page, task: string, name = "grain.png", bytes = PICTURE) {
  await page.getByRole("radio", { name: task }).check();
  await upload(page, "Choose a picture", name, bytes);
  await page.getByText(name, { exact: true }).waitFor();
}

export async function save(page: Page, text: string) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText(text, { exact: true }).click()]);
  return { name: download.suggestedFilename(), bytes: await Deno.readFile(await download.path()) };
}

export const finished = (page: Page) => page.getByText(/^Done in/).waitFor({ timeout: 120_000 });

export async function restore(page: Page) {
  await page.getByRole("button", { name: "Restore", exact: true }).click();
  await finished(page);
  const file = await save(page, "Download");
  return { ...file, pixels: await decode(file.bytes) };
}

export const press = (page: Page, name: string) => page.getByRole("button", { name, exact: true }).click();

/** Drags along one row of the picture, in its pixels. */
export async function stroke(page: Page, from: number, to: number, row: number) {
  const paint = page.locator("#paint"), { x, y, width } = (await paint.boundingBox())!;
  const zoom = width / await paint.evaluate((canvas) => canvas.width);
  await page.mouse.move(x + zoom * from, y + zoom * row);
  await page.mouse.down();
  await page.mouse.move(x + zoom * to, y + zoom * row, { steps: 3 });
  await page.mouse.up();
}
