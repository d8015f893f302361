import assert from "node:assert/strict";
import { folderStore } from "../../src/platform/jobs/folder_store.ts";
import { temporaryFolder } from "../platform/server.ts";

Deno.test("a job can be removed while its steps are still writing", async () => {
  using folder = temporaryFolder();
  const store = folderStore(folder.path), bytes = [Uint8Array.of(1)];
  for (let round = 0; round < 20; round++) {
    await store.put("job/first", bytes);
    const writes = Promise.allSettled(Array.from({ length: 30 }, (_, i) => store.put(`job/part${i}`, bytes)));
    await store.remove("job");
    await writes;
    assert.equal(await store.open("job/first"), undefined);
  }
});
