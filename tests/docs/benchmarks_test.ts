// That the manual's benchmarks run, on little. Their times are not judged.
import assert from "node:assert/strict";
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { ROOT, temporaryFolder } from "../platform/server.ts";
import { codeBlocks } from "./examples.ts";
import { shell, withoutPython as ignore } from "./python.ts";

const lastCommand = (page: string) => codeBlocks(page, "sh").at(-1).trim().split("\n").at(-1)!;
/** The cells of the Markdown row that starts with `name`. */
const row = (text: string, name: string) =>
  text.split("\n").find((line) => line.startsWith(`| ${name} |`))!.split("|").slice(2, -1).map(Number);

Deno.test("the quality table's command scores each method", { ignore }, async () => {
  using folder = temporaryFolder();
  const grey = Array.from({ length: 12 }, (_, i) => `set12/${i}`);
  for (const name of [...grey, "set5/a", "cbsd68/a", "camera-noise/a_real", "camera-noise/a_mean"]) {
    mkdirSync(dirname(`${folder.path}/${name}`), { recursive: true });
    copyFileSync(`${ROOT}samples/small.png`, `${folder.path}/${name}.png`);
  }
  mkdirSync(`${folder.path}/kernels`);
  writeFileSync(`${folder.path}/kernels/a.txt`, "0 0 0\n.5 .25 .25\n0 0 0\n");
  const name = "denoise, σ 25 estimated, CBSD68";
  const command = `${lastCommand("docs/quality.md").replace("FOLDER", folder.path)} --only '${name}'`;
  const [input, tv, instant, fast, best] = row(await shell(command, ROOT), name);
  assert.ok(input + 3 < tv && tv < instant && instant < fast && fast < best, `${[input, tv, instant, fast, best]}`);
});

Deno.test("the speed benchmark measures each task", { ignore }, async () => {
  const printed = await shell(`${lastCommand("docs/speed.md")} requests --sizes 256`, ROOT);
  for (const task of ["denoise", "deblur", "inpaint", "upscale"]) {
    const cells = row(printed, task);
    assert.ok(cells.length === 9 && cells.every(Number.isFinite) && cells[8] > 29, `${task}: ${cells}`);
  }
});

Deno.test("the codecs' benchmark shows that bands hold a small part of a picture", { ignore }, async () => {
  const printed = await shell(lastCommand("docs/formats.md").replace("photo.png", "samples/small.png"), ROOT);
  for (const name of ["png, orientation 1", "jpeg, orientation 6"]) assert.ok(row(printed, name)[2] < 0.5, printed);
});
