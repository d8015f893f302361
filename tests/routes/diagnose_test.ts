import assert from "node:assert/strict";
import { buildApp } from "../../routes/app.ts";
import { parseSettings } from "../../src/config/parse.ts";
import { restorerOn } from "../../src/library/restorer.ts";
import { diskAssets } from "../../src/platform/disk_assets.ts";
import { FOLDER_SETTINGS, folderJobs } from "../../src/platform/jobs/folder_jobs.ts";
import { ROOT, temporaryFolder } from "../platform/server.ts";
import { FACE, saved } from "../restore/photograph.ts";
import { engine } from "../restore/support.ts";
import { assertProblem, claiming, post, reportOf } from "./client.ts";

Deno.test("the route, the library and the command diagnose as enhance does", async () => {
  const [app, file] = [buildApp({ engine, assets: diskAssets }), await saved(FACE, "jpeg", 20)];
  const { found } = reportOf(await app.request("/v1/enhance?preset=instant", post(file)));
  const expected = { width: 96, height: 96, format: "jpeg", found };
  assert.equal(found.compression.quality, 20);
  assert.deepEqual(await (await app.request("/v1/diagnose", post(file))).json(), expected);
  assert.deepEqual(await restorerOn(engine).diagnose(file), expected);
  assert.equal((await restorerOn(engine).diagnose(file, { repair: "noise" })).found.compression, null);
  await assertProblem(
    app.request("/v1/diagnose?format=png", post(file)),
    400,
    "invalid-option",
    /only repair/,
    "format",
  );

  using folder = temporaryFolder();
  Deno.writeFileSync(`${folder.path}/a.jpg`, file);
  Deno.writeTextFileSync(`${folder.path}/b.jpg`, "no picture");
  const args = ["run", "-A", "--no-check", `${ROOT}src/cli/reanchor.ts`, "diagnose", folder.path, "--json"];
  const { code, stdout } = await new Deno.Command(Deno.execPath(), { args }).output();
  const [first, second] = new TextDecoder().decode(stdout).trim().split("\n").map((line) => JSON.parse(line));
  assert.deepEqual([code, first, second.error.code], [
    1,
    { input: `${folder.path}/a.jpg`, ...expected },
    "unsupported-format",
  ]);
});

Deno.test("a refusal points to jobs only when a job would take the request", async () => {
  using folder = temporaryFolder();
  const jobs = folderJobs.bind(null, parseSettings(FOLDER_SETTINGS, { data: folder.path, maxJobBytes: 9000 }));
  const app = buildApp({ engine, assets: diskAssets, jobs, settings: { maxBytes: 5000 } });
  const [advised, unadvised] = [/POST \/v1\/jobs/, /^(?!.*job)/];
  const upscale = async (width: number, height: number) =>
    app.request("/v1/upscale", post(await claiming(width, height)));
  await assertProblem(upscale(5000, 4000), 413, "too-many-pixels", advised);
  await assertProblem(upscale(8000, 6000), 413, "too-many-pixels", unadvised);
  for (const [length, advice] of [[6000, advised], [10_000, unadvised]] as const) {
    const request = { method: "POST", body: new Uint8Array(length), headers: { "Content-Length": String(length) } };
    await assertProblem(app.request("/v1/denoise", request), 413, "too-many-bytes", advice);
  }
  await app.service.jobs!.close!();
});
