// Has the latest release write its fixtures. It runs inside a checkout of that release, whose internals it imports.
// An earlier release's fixtures were written by this file as it stands in the release after it.
//
//   git worktree add ../release fe1380e && (cd ../release && deno install --frozen)
//   cp -r tests/release ../release/tests/
//   deno run -A --no-check ../release/tests/release/make_fixtures.ts
//   rm -r tests/release/fe1380e && cp -r ../release/tests/release/fe1380e tests/release/
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { API_KEY, AUTHORIZED, RELEASES, type StoredJob, submission } from "./requests.ts";
import { COMMANDS, exportedNames, helpOf } from "./surface.ts";

const [root, release] = [resolve(import.meta.dirname!, "../.."), RELEASES.at(-1)!], FIXTURES = release.fixtures;
assert(execFileSync("git", ["rev-parse", "HEAD"], { cwd: root, encoding: "utf8" }).startsWith(release.commit));
const released = (path: string) => import(pathToFileURL(join(root, path)).href);

function save(name: string, content: string | Uint8Array): void {
  mkdirSync(dirname(FIXTURES + name), { recursive: true });
  writeFileSync(FIXTURES + name, content);
}

rmSync(FIXTURES, { recursive: true, force: true });
save("exports.txt", `${exportedNames(root).join("\n")}\n`);
for (const command of COMMANDS) save(`help/${command || "reanchor"}.txt`, helpOf(root, command));

const { at, paint, scene, withNoise } = await released("tests/restore/support.ts");
const { PHOTOGRAPH } = await released("tests/restore/photograph.ts");
const { png } = await released("tests/routes/client.ts");
const [tall, taps] = [{ width: 80, height: 120 }, [0, 1, 2, 3, 4, 5, 6, 7, 8]];
const shaken = (x: number, y: number) => taps.reduce((sum, d) => sum + at(PHOTOGRAPH, 50 + x + d, y + d, 1), 0) / 9;
save("pictures/shaken.png", await png(withNoise(paint({ width: 128, height: 184 }, shaken), 1)));
save("pictures/tall.png", await png(paint(tall, scene)));
save(
  "pictures/object.png",
  await png(paint(tall, (x: number, y: number) => Math.hypot(x - 40, y - 60) < 22 ? 255 : 0)),
);

// The manifests have every field that the release documents for these kinds, but `side`, which replaces `maxSide`.
const { TestGraph } = await released("tests/inference/graphs.ts");
const { UPSCALERS } = await released("tests/priors/upscaler_graphs.ts");
const graph = new TestGraph();
const inpainter = graph.model(graph.node("Add", [graph.input("image", 3), graph.input("mask", 1)]));
function saveModel(id: string, onnx: Uint8Array, fields: object): void {
  const common = { version: 1, id, description: "A toy", file: `${id}.onnx`, range: [0, 1], outputRange: [0, 1] };
  save(`models/${id}.json`, `${JSON.stringify({ ...common, multiple: 2, cost: 1000, ...fields }, null, 2)}\n`);
  save(`models/${id}.onnx`, onnx);
}
saveModel("my-upscaler", UPSCALERS.compact(4, 0), { kind: "upscaler", scale: 4, overlap: 16, tile: 96 });
saveModel("my-inpainter", inpainter, {
  kind: "inpainter",
  maxSide: 256,
  mask: { keep: 0, hole: 0.5 },
  maskAs: "input",
});

const { buildApp } = await released("routes/app.ts");
const { JOB_SETTINGS } = await released("src/config/job_settings.ts");
const { parseSettings } = await released("src/config/parse.ts");
const { runStep } = await released("src/jobs/runner.ts");
const { wholeStages } = await released("src/jobs/whole_stages.ts");
const { createLocalEngine } = await released("src/restore/local_engine.ts");
const { diskAssets: assets } = await released("src/platform/disk_assets.ts");
const { readModelFolder } = await released("src/platform/model_folder.ts");
const { folderStore } = await released("src/platform/jobs/folder_store.ts");
const { cloudflareQueue } = await released("src/platform/cloudflare/queue.ts");

// The jobs are dated far ahead, so that they do not expire.
Date.now = () => Date.UTC(2200, 0);
const models = await readModelFolder(`${FIXTURES}models`);
// Small tiles cut these small pictures into several parts.
const engine = await createLocalEngine({ assets, backend: "simd", models, limits: { maxTile: 160 } });
let messages: { step: string }[] = [];
const sendBatch = (batch: { body: { step: string } }[]) => messages.push(...batch.map(({ body }) => body));
const jobs = {
  store: folderStore(`${FIXTURES}data`),
  queue: cloudflareQueue({ sendBatch }),
  stages: wholeStages(() => Promise.resolve(engine)),
  settings: parseSettings(JOB_SETTINGS, {}),
};
const app = buildApp({ engine, assets, settings: { apiKeys: [API_KEY] }, jobs: () => jobs });
const ask = async (path: string, init?: RequestInit) =>
  (await app.request(path, { headers: AUTHORIZED, ...init })).json();
save("openapi.json", `${JSON.stringify(await ask("/openapi.json"))}\n`);

async function makeJob(request: string, stage: StoredJob["stage"]): Promise<StoredJob> {
  messages = [];
  const { id } = await ask("/v1/jobs", submission(release, { request, stage }));
  if (stage === "cancelled") await ask(`/v1/jobs/${id}`, { method: "DELETE" });
  const steps = { queued: 0, cancelled: 0, "half-solved": 2, finished: Infinity }[stage];
  for (let done = 0; done < steps; done++) {
    const next = messages.findIndex(({ step }) => step !== "watch");
    if (next < 0) break;
    const withSlot = (_memory: number, work: () => unknown) => work();
    await runStep(jobs, messages.splice(next, 1)[0], { attempt: 1, withSlot });
  }
  const reply = await ask(`/v1/jobs/${id}`);
  assert.equal(
    reply.state,
    { queued: "queued", cancelled: "cancelled", "half-solved": "running", finished: "done" }[stage],
  );
  if (stage === "half-solved") assert(reply.progress > 0 && messages.some(({ step }) => step === "solve"), request);
  if (stage === "finished" && request === "two-stages") assert.equal(reply.report.steps.length, 2);
  return { id, request, stage, reply, messages };
}

const made = [await makeJob("removal", "cancelled"), await makeJob("removal", "queued")];
for (const request of Object.keys(release.requests)) {
  for (const stage of ["half-solved", "finished"] as const) made.push(await makeJob(request, stage));
}
save("jobs.json", `[\n${made.map((job) => JSON.stringify(job)).join(",\n")}\n]\n`);
