// What users stored with a release still opens and runs.
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { createApp } from "reanchor";
import { temporaryFolder } from "../platform/server.ts";
import { API_KEY, RELEASES } from "./requests.ts";
import { storedJobsSuite } from "./stored_suite.ts";

for (const release of RELEASES) {
  Deno.test(`the jobs of ${release.commit} and a user's models, in folders`, async (t) => {
    using folder = temporaryFolder();
    cpSync(`${release.fixtures}data`, folder.path, { recursive: true });
    const app = createApp({
      data: folder.path,
      models: `${release.fixtures}models`,
      apiKeys: [API_KEY],
      threads: 1,
      backend: "simd",
    });
    try {
      await storedJobsSuite(t, app.request, release);
      assert.deepEqual([...Deno.readDirSync(`${folder.path}/waiting`)], []);
    } finally {
      await app.dispose();
    }
  });
}
