import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { copyFileSync, cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { promisify } from "node:util";
import { parseManifest } from "../../src/priors/manifest.ts";
import { codeBlocks } from "../docs/examples.ts";
import { ROOT, temporaryFolder } from "../platform/server.ts";

const ignore = !existsSync(`${ROOT}.venv/bin/python`) && !Deno.env.get("CI");
if (ignore) console.log("The training test is skipped: it needs models/training/requirements.txt installed in .venv.");

/** A copy of the training package whose recipes stop after two updates, with pictures to train on. */
function shortened(path: string) {
  cpSync(`${ROOT}models/training`, `${path}/models/training`, { recursive: true });
  for (const folder of ["PICTURES", "tests/restore/fixtures"]) mkdirSync(`${path}/${folder}`, { recursive: true });
  // The second name falls to validation.
  for (const name of ["0", "aside48"]) copyFileSync(`${ROOT}samples/small.png`, `${path}/PICTURES/${name}.png`);
  const recipes = `${path}/models/training/recipes.py`;
  writeFileSync(recipes, readFileSync(recipes, "utf8").replace(/(updates|cooling)=\d+/g, "$1=2"));
  const env = { HOME: path, PATH: `${ROOT}.venv/bin:${Deno.env.get("PATH")}`, OMP_NUM_THREADS: "1" };
  return (script: string) => promisify(execFile)("sh", ["-ec", script], { cwd: path, env });
}

Deno.test("the manual's training commands make models, and the same ones each time", { ignore }, async () => {
  const [, fast, best] = codeBlocks("docs/models.md", "sh")[0].split("\n");
  using first = temporaryFolder(), second = temporaryFolder();
  await shortened(first.path)(`${fast} && ${best}`);
  await shortened(second.path)(fast);

  for (const name of ["fast", "best"]) {
    const [made, shipped] = [`${first.path}/`, ROOT].map((root) =>
      parseManifest(JSON.parse(readFileSync(`${root}models/${name}.json`, "utf8")), name)
    );
    const outline = ({ schedules, ...rest }) => [rest, Object.values(schedules).map(({ steps }) => steps.length)];
    assert.deepEqual(outline(made), outline(shipped));
  }
  const [once, again] = [first, second].map(({ path }) => readFileSync(`${path}/models/fast.onnx`));
  assert.ok(once.equals(again));
});
