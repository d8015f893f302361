import assert from "node:assert/strict";
import { buildApp } from "../../routes/app.ts";
import { parseSettings } from "../../src/config/parse.ts";
import { diskAssets } from "../../src/platform/disk_assets.ts";
import { FOLDER_SETTINGS, folderJobs } from "../../src/platform/jobs/folder_jobs.ts";
import { finished } from "../jobs/client.ts";
import { temporaryFolder } from "../platform/server.ts";
import { pixelsOf, png, post } from "../routes/client.ts";
import { engineWith, paint, run } from "./support.ts";

const engine = await engineWith({ maxTile: 128 });
const CHEQUERED = paint({ width: 24, height: 160 }, (x, y) => (x + y) % 2 ? 230 : 20);
/** This much total variation flattens the picture, whose noise is said to be faint. */
const RUINOUS = { repair: "noise", noise: 3, solver: "cp", beta: 5, tau: 0.3, iterations: 20 };

Deno.test("a stage that misses its input by far is dropped, and the report says why", async () => {
  const fractions: number[] = [];
  const { pixels, report } = await run("enhance", CHEQUERED, RUINOUS, {
    onProgress: ({ fraction }) => fractions.push(fraction),
  }, engine);
  assert.deepEqual([pixels.data, report.found!.noise, report.repaired, report.steps], [
    CHEQUERED.data,
    { level: 3 },
    [],
    [],
  ]);
  assert.match(report.warnings.join(), /^The denoise was dropped: its result missed the input by \d\d/);
  assert.deepEqual(fractions, fractions.toSorted((a, b) => a - b));

  // A stage that was asked for by its own route is only warned of.
  const asked = await run("denoise", CHEQUERED, { ...RUINOUS, repair: undefined }, {}, engine);
  assert.notDeepEqual(asked.pixels.data, CHEQUERED.data);
  assert.match(asked.report.warnings.join(), /misses the input/);
});

Deno.test("a job drops a failed stage too", async () => {
  using folder = temporaryFolder();
  const jobs = folderJobs.bind(null, parseSettings(FOLDER_SETTINGS, { data: folder.path }));
  const app = buildApp({ engine, assets: diskAssets, jobs });
  const query = new URLSearchParams({ task: "enhance", ...RUINOUS }).toString();
  const { id, state, report } = await finished(app.request, query, post(await png(CHEQUERED)));
  assert.deepEqual([state, report!.repaired], ["done", []]);
  assert.match(report!.warnings.join(), /was dropped/);
  assert.deepEqual((await pixelsOf(await app.request(`/v1/jobs/${id}/result`))).data, CHEQUERED.data);
  await app.service.jobs!.close!();
});
