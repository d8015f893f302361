import assert from "node:assert/strict";
import { readdirSync, statSync } from "node:fs";
import { readEntry, writeEntry } from "../../src/middleware/cache.ts";
import { folderCache } from "../../src/platform/folder_cache.ts";
import { streamOf } from "../image/codecs/helpers.ts";
import { until } from "../jobs/client.ts";
import { temporaryFolder } from "../platform/server.ts";
import { paint } from "../restore/support.ts";
import { assertProblem, pixelsOf, png } from "../routes/client.ts";
import { serving, siteWith } from "./site.ts";

const flat = (level: number) => png(paint({ width: 16, height: 16 }, () => level));
const [DARK, LIGHT] = [await flat(90), await flat(160)];
const levelOf = async (reply: Promise<Response>) => (await pixelsOf(await reply)).data[0];
const waitFor = (condition: () => boolean) => until(() => Promise.resolve(condition()));

Deno.test("a result is computed once for each source and options, whatever its URL", async () => {
  let file = DARK;
  const { get, state } = siteWith((c) => c.body(file), { formats: ["tiff"] });
  assert.deepEqual([await levelOf(get("/a")), await levelOf(get("/b")), state.computed], [90, 90, 1]);
  assert.deepEqual([await levelOf(get("/a?format=tiff")), state.computed], [90, 2]);
  const etag = (await get()).headers.get("ETag")!;
  file = LIGHT;
  assert.deepEqual([await levelOf(get("/a", { "If-None-Match": etag })), state.computed], [160, 3]);
});

Deno.test("a source with a strong ETag is read only once", async () => {
  const padded = new Uint8Array(5000);
  padded.set(DARK);
  let closedEarly = 0;
  const { get } = siteWith((c) => c.body(streamOf(padded, 300, () => closedEarly++), 200, { ETag: '"1"' }));
  assert.deepEqual([await levelOf(get()), closedEarly, await levelOf(get()), closedEarly], [90, 0, 90, 1]);
});

Deno.test("the cache is no way round the site's authentication", async () => {
  const pictures: Record<string, Uint8Array<ArrayBuffer>> = { "user=a": DARK, "user=b": LIGHT };
  const { get } = siteWith((c) => {
    const own = pictures[c.req.header("Cookie") ?? ""];
    return own ? c.body(own, 200, { ETag: '"careless"' }) : c.text("Sign in", 401);
  });
  const etag = (await get("/me", { Cookie: "user=a" })).headers.get("ETag")!;
  assert.equal(await levelOf(get("/me", { Cookie: "user=b", "If-None-Match": etag })), 160);
  assert.equal((await get("/me", { "If-None-Match": etag })).status, 401);
  assert.equal((await get("/me")).status, 401);
});

Deno.test("nothing of a private reply is stored", async () => {
  const signedIn = { Authorization: "Bearer k" };
  async function storedAfter(reply: Record<string, string>, request = {}): Promise<number> {
    const { get, state } = siteWith(serving(DARK, { ETag: '"1"', ...reply }));
    const { headers } = await get("/a", request);
    assert.equal((await get("/a", { ...request, "If-None-Match": headers.get("ETag")! })).status, 304);
    for (const [name, value] of Object.entries(reply)) assert.equal(headers.get(name), value);
    return state.stored.size;
  }
  assert.equal(await storedAfter({ "Cache-Control": "max-age=5, Private" }), 0);
  assert.equal(await storedAfter({ "Cache-Control": "no-store" }), 0);
  assert.equal(await storedAfter({ "Set-Cookie": "a=b" }), 0);
  assert.equal(await storedAfter({ Vary: "*" }), 0);
  assert.equal(await storedAfter({}, signedIn), 0);
  assert.equal(await storedAfter({ "Cache-Control": "public" }, signedIn), 2);
});

Deno.test("simultaneous requests share one computation, and one takes over from a client that hangs up", async () => {
  for (const hangsUp of [false, true]) {
    const { get, state, hold, sources } = siteWith(serving(DARK, { "Cache-Control": "private" }));
    const release = hold(), client = new AbortController(), first = get("/a", {}, { signal: client.signal });
    await waitFor(() => state.computed === 1);
    const others = [get(), get(), get()];
    await waitFor(() => sources.counts.running === 4);
    await new Promise((resolve) => setTimeout(resolve, 100));
    if (hangsUp) client.abort();
    release();
    assert.deepEqual(await Promise.all(others.map(levelOf)), [90, 90, 90]);
    assert.deepEqual([(await first).status, state.computed], hangsUp ? [499, 2] : [200, 1]);
  }
});

Deno.test("pictures past the bound on bytes wait unread, and past the bound on requests get 429", async () => {
  const headers = { "Content-Length": `${DARK.length}` }, limits = { maxQueue: 2, maxQueueBytes: DARK.length };
  const { get, state, hold, sources } = siteWith(serving(DARK, headers), { formats: ["tiff"] }, limits);
  const release = hold(), sent = [get(), get("/a?format=tiff")];
  await waitFor(() => state.computed === 1 && sources.counts.waiting === 1);
  assert.equal((await assertProblem(get(), 429, "busy")).headers.get("Retry-After"), "2");
  release();
  assert.deepEqual(await Promise.all(sent.map(levelOf)), [90, 90]);
});

const keyOf = (index: number) => index.toString(16).padStart(64, "0");

Deno.test("the folder stays within its bound, keeps what is in use, and leaves other files alone", async () => {
  using folder = temporaryFolder();
  const store = folderCache(folder.path, 100_000), inside = `${folder.path}/v1`;
  await store.put(keyOf(0), new Uint8Array(9000));
  Deno.writeTextFileSync(`${inside}/notes.txt`, "");
  for (let index = 1; index < 30; index++) {
    await store.put(keyOf(index), new Uint8Array(9000));
    Deno.utimeSync(`${inside}/${keyOf(index)}`, index, index);
    assert(await store.get(keyOf(0)));
    assert(readdirSync(inside).reduce((sum, name) => sum + statSync(`${inside}/${name}`).size, 0) <= 100_000);
  }
  assert.deepEqual([await store.get(keyOf(1)), (await store.get(keyOf(29)))?.length], [undefined, 9000]);
  assert(readdirSync(inside).includes("notes.txt"));
});

Deno.test("an entry of version 1 opens, one that is cut off does not, and a failing folder is no error", async () => {
  using folder = temporaryFolder();
  const store = folderCache(folder.path, 1e6), text = `{"headers":{"Content-Type":"image/png"},"length":2}\nab`;
  Deno.mkdirSync(`${folder.path}/v1`);
  Deno.writeTextFileSync(`${folder.path}/v1/${keyOf(1)}`, text);
  Deno.writeTextFileSync(`${folder.path}/v1/${keyOf(2)}`, text.slice(0, -1));
  const entry = (await readEntry(store, keyOf(1)))!;
  assert.deepEqual([entry.headers, [...entry.body]], [{ "Content-Type": "image/png" }, [97, 98]]);
  assert.equal(await readEntry(store, keyOf(2)), undefined);
  const blocked = folderCache(`${folder.path}/v1/${keyOf(1)}`, 1e6);
  await writeEntry(blocked, keyOf(3), entry);
  assert.equal(await readEntry(blocked, keyOf(3)), undefined);
});
