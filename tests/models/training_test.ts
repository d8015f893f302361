import assert from "node:assert/strict";
import { copyFileSync, cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { parseManifest } from "../../src/priors/manifest.ts";
import { codeBlocks } from "../docs/examples.ts";
import { shell, withoutPython as ignore } from "../docs/python.ts";
import { ROOT, temporaryFolder } from "../platform/server.ts";

/** A copy of the models and their training, with pictures to train on. */
function copied(path: string) {
  cpSync(`${ROOT}models`, `${path}/models`, { recursive: true });
  mkdirSync(`${path}/PICTURES`);
  // The second name is set aside.
  for (const name of ["0", "aside48"]) copyFileSync(`${ROOT}samples/small.png`, `${path}/PICTURES/${name}.png`);
  // Recipes read their parents from a commit, and a checkout may have no history.
  const settings = `${path}/models/training/unrolled_settings.py`;
  const commits = /(FIRST_RELEASE|FIRST_ROUND|SECOND_ROUND) = ".*"/g;
  writeFileSync(settings, readFileSync(settings, "utf8").replace(commits, '$1 = "HEAD"'));
  const commit = "git init -q && git add models && git -c user.name=test -c user.email=test@localhost commit -qm old";
  return (script: string) => shell(`${commit} && ${script}`, path, { HOME: path });
}

Deno.test("the manual's training commands make every net, and a resumed run makes the same", { ignore }, async () => {
  // The loss of natural needs a download.
  const commands = codeBlocks("docs/models.md", "sh")[0].split("\n").filter((line) =>
    /train\.py (?!natural)/.test(line)
  );
  const short = (command: string, updates: number) => `${command} --unlisted --stop ${updates} --out made`;
  using whole = temporaryFolder(), resumed = temporaryFolder();
  await copied(whole.path)(commands.map((command) => short(command, 2)).join(" && "));
  const one = "python models/training/train.py instant_deblur PICTURES";
  await copied(resumed.path)(`${short(one, 1)} && ${short(one, 2)}`);

  const files = (folder: string) => readdirSync(folder).filter((name) => /^(?!natural).*\.onnx$/.test(name)).sort();
  assert.deepEqual(files(`${whole.path}/made`), files(`${ROOT}models`));
  for (const name of ["fast", "best", "instant", "certified", "faithful", "faithful_clean", "faithful_narrow"]) {
    const [made, shipped] = [`${whole.path}/made`, `${ROOT}models`].map((folder) =>
      parseManifest(JSON.parse(readFileSync(`${folder}/${name}.json`, "utf8")), name)
    );
    const outline = ({ schedules = {}, ...rest }) => [
      rest,
      Object.entries(schedules).map(([task, { steps, start: _learned, ...facts }]) => [task, facts, steps.length]),
    ];
    assert.deepEqual(outline(made), outline(shipped));
  }
  const [once, again, shipped] = [`${whole.path}/made`, `${resumed.path}/made`, `${ROOT}models`].map((folder) =>
    readFileSync(`${folder}/instant_deblur.onnx`)
  );
  assert.ok(once.equals(again) && !once.equals(shipped));
});

Deno.test("training refuses a folder that lacks a listed picture, and names it", { ignore }, async () => {
  using folder = temporaryFolder();
  const run = copied(folder.path)("python models/training/train.py instant PICTURES");
  await assert.rejects(run, /PICTURES must hold .+ with the SHA-256 [0-9a-f]{64}.+--unlisted/);
});
