import assert from "node:assert/strict";
import { copyFileSync, cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { parseManifest } from "../../src/priors/manifest.ts";
import { codeBlocks } from "../docs/examples.ts";
import { shell, withoutPython as ignore } from "../docs/python.ts";
import { ROOT, temporaryFolder } from "../platform/server.ts";

/** A copy of the training package whose recipes stop after two updates, with pictures to train on. */
function shortened(path: string) {
  cpSync(`${ROOT}models/training`, `${path}/models/training`, { recursive: true });
  for (const folder of ["PICTURES", "tests/restore/fixtures"]) mkdirSync(`${path}/${folder}`, { recursive: true });
  // The second name falls to validation.
  for (const name of ["0", "aside48"]) copyFileSync(`${ROOT}samples/small.png`, `${path}/PICTURES/${name}.png`);
  const recipes = `${path}/models/training/recipes.py`;
  writeFileSync(recipes, readFileSync(recipes, "utf8").replace(/(updates|cooling)=\d+/g, "$1=2"));
  return (script: string) => shell(script, path, { HOME: path });
}

Deno.test("the manual's training commands make models, and the same ones each time", { ignore }, async () => {
  const [, fast, best] = codeBlocks("docs/models.md", "sh")[0].split("\n");
  using first = temporaryFolder(), second = temporaryFolder();
  const certified = codeBlocks("models/certified.md", "sh")[0].trim().replace("PICTURES", "../../PICTURES --steps 1");
  await shortened(first.path)(`${fast} && ${best} && ${certified}`);
  await shortened(second.path)(fast);

  for (const name of ["fast", "best", "certified"]) {
    const [made, shipped] = [`${first.path}/`, ROOT].map((root) =>
      parseManifest(JSON.parse(readFileSync(`${root}models/${name}.json`, "utf8")), name)
    );
    const outline = ({ schedules = {}, ...rest }) => [
      rest,
      Object.values(schedules).map(({ file, turning, steps }) => [file, turning, steps.length]),
    ];
    assert.deepEqual(outline(made), outline(shipped));
  }
  for (const file of ["fast.onnx", "fast_deblur.onnx"]) {
    const [once, again] = [first, second].map(({ path }) => readFileSync(`${path}/models/${file}`));
    assert.ok(once.equals(again), file);
  }
});
