import { toyFile } from "../image/toy_format.ts";
import "./toy_task.ts";
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { buildApp } from "../../routes/app.ts";
import { createProgram } from "../../src/cli/program.ts";
import { parseSettings } from "../../src/config/parse.ts";
import { diskAssets } from "../../src/platform/disk_assets.ts";
import { FOLDER_SETTINGS, folderJobs } from "../../src/platform/jobs/folder_jobs.ts";
import { taskNames } from "../../src/restore/tasks/table.ts";
import { finished } from "../jobs/client.ts";
import { temporaryFolder } from "../platform/server.ts";
import { noisy, post, reportOf } from "../routes/client.ts";
import { at, engine, paint, run } from "./support.ts";

Deno.test("a stage, a task and a format that are added to the tables work over HTTP and as a job", async () => {
  using folder = temporaryFolder();
  const jobs = folderJobs.bind(null, parseSettings(FOLDER_SETTINGS, { data: folder.path }));
  const app = buildApp({ engine, assets: diskAssets, jobs });
  const file = toyFile(noisy.width, noisy.height, 3, noisy.data);
  const reply = await app.request("/v1/nudge?noise=20&format=toy", post(file));
  assert.deepEqual([reply.headers.get("Content-Type"), reportOf(reply).warnings], ["image/x-toy", ["Shifted."]]);
  const result = await reply.bytes();
  const denoised = (await run("denoise", noisy, { noise: 20 })).pixels;
  const shifted = paint(noisy, (x, y, c) => at(denoised, Math.min(x + 1, noisy.width - 1), y, c));
  assert.deepEqual(result.subarray(7), shifted.data);

  const { id, task } = await finished(app.request, "task=nudge&noise=20&format=toy", post(file));
  assert.equal(task, "nudge");
  assert.deepEqual(await (await app.request(`/v1/jobs/${id}/result`)).bytes(), result);
  const { tasks, formats } = await (await app.request("/v1/capabilities")).json();
  assert.ok(tasks.includes("nudge") && formats.write.includes("toy"));
  assert.ok((await (await app.request("/openapi.json")).json()).paths["/v1/nudge"].post);
  assert.match(createProgram(() => {}).helpInformation(), /nudge .* Denoise, and move to the left/);
  await app.service.jobs!.close!();
});

Deno.test("outside a task's own file, its name is compared in at most three places", () => {
  const root = join(import.meta.dirname!, "../..");
  const name = `"(${taskNames().join("|")})"`;
  const comparison = new RegExp(`([!=]==|case) ${name}|${name} [!=]==`, "g");
  const found = ["src", "routes", "web/playground"]
    .flatMap((top) => readdirSync(join(root, top), { recursive: true }).map((path) => join(top, String(path))))
    .filter((path) => path.endsWith(".ts") && !path.startsWith("src/restore/tasks/"))
    .flatMap((path) => (readFileSync(join(root, path), "utf8").match(comparison) ?? []).map(() => path));
  assert.ok(found.length <= 3, found.join(", "));
});
