import assert from "node:assert/strict";
import { copyFileSync, cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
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
  writeFileSync(
    recipes,
    readFileSync(recipes, "utf8").replace(/(updates|cooling)=\d+/g, "$1=2").replace(
      /(FIRST_RELEASE|FIRST_ROUND|SECOND_ROUND) = ".*"/g,
      '$1 = "HEAD"',
    ),
  );
  // Recipes read their parents from a commit, and a checkout may have no history.
  for (const name of readdirSync(`${ROOT}models`).filter((name) => /\.(json|onnx)$/.test(name))) {
    copyFileSync(`${ROOT}models/${name}`, `${path}/models/${name}`);
  }
  const commit =
    "git init -q && git add models && git -c user.name=test -c user.email=test@localhost commit -qm parents && rm models/*.*";
  return (script: string) => shell(`${commit} && ${script}`, path, { HOME: path });
}

Deno.test("the manual's training commands make models, and the same ones each time", { ignore }, async () => {
  const [, fast, best, instant] = codeBlocks("docs/models.md", "sh")[0].split("\n");
  using first = temporaryFolder(), second = temporaryFolder();
  const certified = codeBlocks("models/certified.md", "sh")[0].trim().replace("PICTURES", "../../PICTURES --steps 1");
  await shortened(first.path)(`${fast} && ${best} && ${instant} && ${certified}`);
  await shortened(second.path)(instant);

  for (const name of ["fast", "best", "instant", "certified"]) {
    const [made, shipped] = [`${first.path}/`, ROOT].map((root) =>
      parseManifest(JSON.parse(readFileSync(`${root}models/${name}.json`, "utf8")), name)
    );
    const outline = ({ schedules = {}, ...rest }) => [
      rest,
      Object.entries(schedules).map(([task, { file, turning, steps }]) => [task, file, turning, steps.length]).sort(),
    ];
    assert.deepEqual(outline(made), outline(shipped));
  }
  for (const file of ["instant.onnx", "instant_deblur.onnx"]) {
    const [once, again] = [first, second].map(({ path }) => readFileSync(`${path}/models/${file}`));
    assert.ok(once.equals(again), file);
  }
});
