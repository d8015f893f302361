import { Hono } from "hono";
import assert from "node:assert/strict";
import { buildApp } from "../../routes/app.ts";
import { DOCS_PAGE, LINKED_FILES, PLAYGROUND_PAGE } from "../../routes/playground_files.ts";
import { diskAssets } from "../../src/platform/disk_assets.ts";

const PAGE_FILES = [PLAYGROUND_PAGE, DOCS_PAGE, ...Object.values(LINKED_FILES)];

/** As on a platform that bundles its files, and without an engine: the pages must not wait for one. */
const app = buildApp({
  engine: () => assert.fail("a page opened the engine"),
  assets: { ...diskAssets, bytes: (name) => PAGE_FILES.includes(name) ? diskAssets.bytes(name) : assert.fail(name) },
  settings: { apiKeys: ["key"] },
});
const host = new Hono().route("/for/:tenant", app);

for (const [server, path] of [[app, "/"], [app, "/docs"], [host, "/for/a'&b"], [host, "/for/me/docs"]] as const) {
  Deno.test(`${path} has a strict policy, and all that it links to is served without a key`, async () => {
    const reply = await server.request(path), policy = reply.headers.get("Content-Security-Policy")!;
    assert.match(policy, /default-src 'none'/);
    assert.doesNotMatch(policy, /unsafe|\*|http/);
    const links = [...(await reply.text()).matchAll(/(?:src|href)="(.*?)"/g)].map(([, link]) => link);
    assert(links.length > 5);
    for (const link of links) {
      assert.doesNotMatch(link, /'|&b/);
      const url = new URL(link.replace("&#39;&amp;", "'&"), `http://localhost${path}`);
      assert.equal((await server.request(url)).status, 200, link);
    }
  });
}

Deno.test("a file has its type, and is not sent twice", async () => {
  const { headers } = await app.request("/web/playground.js");
  assert.match(headers.get("Content-Type")!, /^text\/javascript/);
  const again = await app.request("/web/playground.js", { headers: { "If-None-Match": headers.get("ETag")! } });
  assert.equal(again.status, 304);
  assert.equal((await app.request("/web/build.ts")).status, 404);
});
