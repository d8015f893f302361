import assert from "node:assert/strict";
import { SETTINGS } from "../../src/config/settings.ts";
import { fromEnvironment } from "../../src/platform/environment.ts";
import { createRaster } from "../../src/image/raster.ts";
import { readModelFolder } from "../../src/platform/model_folder.ts";
import { NOISY, pixelsOf, png, post, reportOf } from "../routes/client.ts";
import { ROOT, startServer, temporaryFolder } from "./server.ts";
import { servingSuite } from "./serving_suite.ts";

function modelFolder(changes: object = {}) {
  const folder = temporaryFolder(), shipped = JSON.parse(Deno.readTextFileSync(`${ROOT}models/certified.json`));
  Deno.copyFileSync(`${ROOT}models/${shipped.file}`, `${folder.path}/mine.onnx`);
  const manifest = { ...shipped, id: "mine", file: "mine.onnx", greyFile: undefined, ...changes };
  Deno.writeTextFileSync(`${folder.path}/mine.json`, JSON.stringify(manifest));
  return folder;
}

Deno.test("deno task start", async (t) => {
  await using server = await startServer();
  await servingSuite(t, server, "SIGTERM");
  assert.equal(server.errors(), "");
});

Deno.test("on Deno Deploy the service starts through Deno.serve", async () => {
  const env = { DENO_DEPLOYMENT_ID: "test", REANCHOR_DATA: "false" };
  await using server = await startServer(env, [Deno.execPath(), "run", "-A", "main.ts"]);
  const reply = await server.fetch("/v1/denoise?noise=0", post(NOISY));
  await pixelsOf(reply);
  // Only node:http sends this header.
  assert.equal(reply.headers.get("Keep-Alive"), null);
});

Deno.test("the environment gives the backend and more models, within the task's permissions", async () => {
  using folder = modelFolder();
  await using server = await startServer({ REANCHOR_MODELS: folder.path, REANCHOR_BACKEND: "wasm" });
  const reply = await server.fetch("/v1/denoise?prior=mine&iterations=2", post(NOISY));
  await pixelsOf(reply);
  assert.deepEqual([reportOf(reply).prior, reportOf(reply).backend], ["mine", "wasm"]);
});

Deno.test(
  "a large picture crosses between threads without swelling",
  { ignore: Deno.build.os !== "linux" },
  async () => {
    using data = temporaryFolder();
    await using server = await startServer({ REANCHOR_DATA: data.path }, [Deno.execPath(), "run", "-A", "main.ts"]);
    const black = await png(createRaster({ width: 4000, height: 3000, colours: 1, alpha: false, depth: 8 }));
    assert.equal((await pixelsOf(await server.fetch("/v1/denoise?noise=0", post(black)))).width, 4000);
    const peak = Number(/VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync(`/proc/${server.pid}/status`))![1]);
    assert(peak < 400_000, `${peak} kB`);
  },
);

Deno.test("a bad setting, a bad model or a port in use stops the start", async () => {
  await assert.rejects(startServer({ REANCHOR_THREADS: "all" }), /code 2: reanchor: REANCHOR_THREADS must be .*"all"/);
  using folder = modelFolder({ channels: 1 });
  await assert.rejects(startServer({ REANCHOR_MODELS: folder.path }), /code 2: .*mine\.json cannot be used/);
  using taken = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  await assert.rejects(startServer({ PORT: String(taken.addr.port) }), /code 2: .*Set another HOST or PORT/);
});

Deno.test("a folder of models says what is missing", async () => {
  using empty = temporaryFolder(), broken = modelFolder({ file: "lost.onnx" });
  await assert.rejects(readModelFolder(`${empty.path}/none`), /none cannot be read/);
  await assert.rejects(readModelFolder(empty.path), /has no manifest/);
  await assert.rejects(readModelFolder(broken.path), /lost\.onnx of the model .*mine\.json cannot be read/);
  Deno.writeTextFileSync(`${broken.path}/mine.json`, "{");
  await assert.rejects(readModelFolder(broken.path), /manifest .*mine\.json cannot be read/);
});

Deno.test("settings are read from their variables, and a refusal shows no key", () => {
  const read = (env: Record<string, string>) => fromEnvironment(SETTINGS, (name) => env[name]);
  const { apiKeys, maxPixels, log, deadline } = read({
    REANCHOR_API_KEYS: "123, abc",
    REANCHOR_MAX_PIXELS: "2e6",
    REANCHOR_LOG: "true",
    REANCHOR_DEADLINE: "",
  });
  assert.deepEqual([apiKeys, maxPixels, log, deadline], [["123", "abc"], 2e6, true, 300]);
  for (const keys of ["my secret", ","]) assert.throws(() => read({ REANCHOR_API_KEYS: keys }), /without spaces\.$/);
  assert.throws(() => read({ REANCHOR_API_KEY: "k" }), /Did you mean REANCHOR_API_KEYS/);
  assert.throws(() => read({ REANCHOR_CORS_ORIGINS: "https://a.example/" }), /no slash at the end/);
});

const noGpu = Deno.env.get("CI") !== "true" && !await navigator.gpu?.requestAdapter();

Deno.test(`the threads run WebGPU${noGpu ? " (skipped: no adapter)" : ""}`, { ignore: noGpu }, async () => {
  await using server = await startServer({ REANCHOR_BACKEND: "webgpu" });
  const reply = await server.fetch("/v1/denoise?prior=certified&iterations=1", post(NOISY));
  await pixelsOf(reply);
  assert.equal(reportOf(reply).backend, "webgpu");
});
