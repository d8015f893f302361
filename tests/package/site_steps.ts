// The examples of docs/site.md, in a project that has the package and Express installed.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { codeBlocks } from "../docs/examples.ts";
import { ROOT, startServer } from "../platform/server.ts";
import { startProjectWorker } from "../platform/workers/workerd.ts";
import { paint, scene } from "../restore/support.ts";
import { assertProblem, claiming, type Fetch, NOISY, pixelsOf, png, post } from "../routes/client.ts";
import { shell } from "./project.ts";

const WIDE = await png(paint({ width: 500, height: 20, colours: 3 }, scene));
const [SERVER, WORKER] = codeBlocks("docs/site.md", "js");
const LISTEN = `serve({ fetch: app.fetch, hostname: "127.0.0.1", port: 0 }, ({ port }) =>
  console.log(JSON.stringify({ event: "listening", url: "http://127.0.0.1:" + port })));`;

/** Both Workers in one bundle, since bundling is slow. */
const BOTH = `
import example from "./worker.js";
import manual from "./manual.js";
export default { fetch: (request, ...rest) => (request.headers.has("Manual") ? manual : example).fetch(request, ...rest) };
`;

async function assertThumbnails(fetch: Fetch, path: string, headers = {}): Promise<void> {
  const get = (query: string, more = {}) => fetch(`${path}?${query}`, { headers: { ...headers, ...more } });
  const replies = [...await Promise.all([get("width=400"), get("width=400")]), await get("width=400")];
  for (const reply of replies) assert.equal((await pixelsOf(reply)).width, 400);
  assert(replies.some(({ headers }) => headers.get("Cache-Status") === "reanchor; fwd=miss"));
  assert.equal(replies[2].headers.get("Cache-Status"), "reanchor; hit");
  assert.equal((await get("width=400", { "If-None-Match": replies[0].headers.get("ETag") })).status, 304);
  await assertProblem(get("width=401"), 400, "invalid-option");
}

async function inWorker(project: string): Promise<void> {
  const folder = `${project}/worker`;
  assert.equal(codeBlocks("docs/site.md", "toml")[0], Deno.readTextFileSync(`${folder}/wrangler.toml`));
  Deno.writeTextFileSync(`${folder}/manual.js`, WORKER.replace("reanchor/cloudflare", "reanchor"));
  Deno.writeTextFileSync(`${folder}/both.js`, BOTH);
  await using worker = await startProjectWorker(folder, "both.js", { KEY: "secret" });
  const { fetch } = worker, headers = { Authorization: "Bearer secret" };
  const upload = (name: string, body: BodyInit) => fetch(`/photos/${name}`, { method: "PUT", headers, body });
  assert.equal((await upload("a", WIDE)).status, 201);
  await assertThumbnails(fetch, "/photos/a");
  assert.equal((await upload("b", await png(paint({ width: 500, height: 10 }, scene)))).status, 201);
  await assertThumbnails(fetch, "/photos/b", { Manual: "1" });
  assert.equal((await (await upload("c", await claiming(20_000, 20_000))).json()).code, "too-many-pixels");
  await assertProblem(fetch("/restore/v1/denoise", post(NOISY)), 401, "unauthorized");
  const events = await fetch("/restore/v1/denoise", post(NOISY, { ...headers, Accept: "text/event-stream" }));
  assert.match(await events.text(), /^event: result$/m);
}

export async function siteSteps(t: Deno.TestContext, project: string): Promise<void> {
  await t.step("serves a folder's thumbnails under Node and Deno", async () => {
    Deno.writeFileSync(`${project}/photos/wide.png`, WIDE);
    Deno.writeTextFileSync(`${project}/server.js`, SERVER.replace("serve(app);", LISTEN));
    for (const line of [["node", "thumbnails.js"], [Deno.execPath(), "run", "-RWEN", "server.js"]]) {
      await using site = await startServer({}, line, project);
      await assertThumbnails(site.fetch, "/photos/wide.png");
      assert.equal(readdirSync(`${project}/.reanchor/cache/v1`).length, 1);
      Deno.removeSync(`${project}/.reanchor/cache`, { recursive: true });
    }
  });
  await t.step("restores uploads in Express", async () => {
    await using site = await startServer({}, ["node", "express_uploads.js"], project);
    const { url } = await (await site.fetch("/uploads", post(WIDE))).json(), stored = await site.fetch(url);
    assert.deepEqual([stored.headers.get("Content-Type"), (await pixelsOf(stored)).width], ["image/webp", 500]);
    assert.equal((await site.fetch("/uploads", post("no picture"))).status, 415);
  });
  await t.step("runs in a Worker with R2", () => inWorker(project));
  await t.step("says to leave it external when it is bundled", async () => {
    Deno.writeTextFileSync(`${project}/mistake.js`, `import { createRestorer } from "reanchor"; createRestorer();`);
    for (const [format, file] of [["cjs", "out/a.cjs"], ["esm", "out/a.mjs"]]) {
      const flags = `--bundle --platform=node --format=${format} --log-level=error --outfile=${file}`;
      const script = `"${ROOT}node_modules/esbuild/bin/esbuild" mistake.js ${flags}; ! node ${file} 2>&1`;
      assert.match(await shell(project, script), /has probably been bundled\. Leave it external/);
    }
  });
}
