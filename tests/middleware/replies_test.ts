import assert from "node:assert/strict";
import { serveStatic } from "@hono/node-server/serve-static";
import { Hono } from "hono";
import { enhanceImages } from "reanchor/hono";
import { concat, fromLatin1, latin1 } from "../../src/bytes.ts";
import { fixture, streamOf } from "../image/codecs/helpers.ts";
import { temporaryFolder } from "../platform/server.ts";
import { psnr } from "../restore/support.ts";
import { assertProblem, clean, NOISY, noisy, pixelsOf, reportOf } from "../routes/client.ts";
import { serving, siteWith } from "./site.ts";

const ANIMATION = latin1("RIFF\x16\0\0\0WEBPVP8X\x0a\0\0\0\x02\0\0\0\0\0\0\0\0\0");
const BROKEN = NOISY.slice(0, 300);

Deno.test("a folder's picture is restored, and HEAD and a range get that result too", async () => {
  using folder = temporaryFolder();
  Deno.writeFileSync(`${folder.path}/a.heic`, NOISY);
  const middleware = enhanceImages({ threads: 1, backend: "simd", cache: `${folder.path}/cache` });
  const app = new Hono().use(middleware).get("*", serveStatic({ root: folder.path }));
  const head = await app.request("/a.heic", { method: "HEAD" });
  const reply = await app.request("/a.heic", { headers: { Range: "bytes=0-99" } }), file = await reply.bytes();
  await middleware.dispose();
  assert.equal(reply.status, 200);
  assert(psnr(await pixelsOf(file), clean) > psnr(noisy, clean) + 4);
  assert.equal(reportOf(reply).task, "enhance");
  const shown = ["Content-Type", "Content-Length", "ETag", "Last-Modified", "Cache-Status"];
  const same = ["image/png", `${file.length}`, reply.headers.get("ETag"), null];
  assert.deepEqual(shown.map((name) => head.headers.get(name)), [...same, "reanchor; fwd=miss"]);
  assert.deepEqual(shown.map((name) => reply.headers.get(name)), [...same, "reanchor; hit"]);
});

Deno.test("a wrong setting is refused at once, by its name", () => {
  const refused = (options: object, message: RegExp) => assert.throws(() => enhanceImages(options), message);
  refused({ widths: [400, 0] }, /widths must be a list of widths in pixels; got \[400,0\]/);
  refused({ formats: ["gif"] }, /formats must be a list of formats among png/);
  refused({ options: { presets: "best" } }, /In options: .*Did you mean preset\?/);
  refused({ options: { quality: 0 } }, /In options: quality must be/);
  refused({ widths: [400], options: { scale: 2 } }, /In options: .*scale/);
});

Deno.test("a URL chooses among the listed widths and formats, and nothing else", async () => {
  const offer = { widths: [48], formats: ["webp", "jpeg"], options: { quality: 80 } } as const;
  const { get, state } = siteWith(serving(NOISY), { ...offer, serveOriginalOnError: true });
  await assertProblem(get("/a?width=49"), 400, "invalid-option", /^width must be 48; got "49"/, "width");
  await assertProblem(get("/a?width=48.0"), 400, "invalid-option");
  await assertProblem(get("/a?format=tiff"), 400, "invalid-option", /webp or jpeg/, "format");
  await assertProblem(siteWith(serving(NOISY)).get("/a?width=9"), 400, "invalid-option", /cannot be chosen/);
  assert.equal(state.computed, 0);
  assert.equal((await get("/a?format=webp")).headers.get("Content-Type"), "image/webp");
  for (const query of ["", "?width=48", "?preset=best&signature=1"]) {
    assert.equal((await get(`/a${query}`)).headers.get("Content-Type"), "image/png");
  }
  assert.equal(state.computed, 2);
});

Deno.test("a picture is reduced to the listed width, never enlarged unasked, and loses its location", async () => {
  const widthOf = async (reply: Promise<Response>) => (await pixelsOf(await reply)).width;
  const offer = { widths: [12, 24, 60], options: { repair: "none" } };
  const { get } = siteWith(serving(NOISY), offer);
  assert.deepEqual([await widthOf(get("/a?width=12")), await widthOf(get("/a?width=60"))], [12, 48]);
  assert.equal(await widthOf(siteWith(serving(NOISY), { ...offer, widths: [12, 24] }).get()), 24);
  const options = { repair: "none", height: 12, fit: "cover" } as const;
  const square = await pixelsOf(await siteWith(serving(NOISY), { widths: [12], options }).get());
  assert.deepEqual([square.width, square.height], [12, 12]);

  const photo = fixture("camera.jpg");
  assert.match(fromLatin1(photo), /LOCATION/);
  for (const query of ["width=12", "width=60"]) {
    const reply = await siteWith(serving(photo), offer).get(`/a?${query}`);
    assert.equal(reply.status, 200);
    assert.doesNotMatch(fromLatin1(await reply.bytes()), /LOCATION/);
  }
});

Deno.test("format=auto follows Accept, and each format has its own entry and tag", async () => {
  const { get, state } = siteWith(serving(NOISY), { options: { format: "auto", quality: 50, repair: "none" } });
  const tags = new Set<string>();
  for (const [Accept, type] of [["image/avif,image/webp", "avif"], ["image/webp,*/*", "webp"], ["*/*", "png"]]) {
    for (const { headers } of [await get("/a", { Accept }), await get("/a", { Accept: `${Accept},image/jxl` })]) {
      assert.deepEqual([headers.get("Content-Type"), headers.get("Vary")], [`image/${type}`, "Accept"]);
      tags.add(headers.get("ETag")!);
    }
  }
  assert.deepEqual([tags.size, state.computed], [3, 3]);
});

Deno.test("a video's name gets no range of a picture", async () => {
  const { get } = siteWith((c) => c.body(NOISY, c.req.header("Range") ? 206 : 200, { "Content-Type": "image/png" }));
  const reply = await get("/7/any.mp4", { Range: "bytes=0-" });
  assert.deepEqual([reply.status, reply.body], [416, null]);
});

Deno.test("the site's headers stay, but for those that describe the original", async () => {
  const kept = { "Cache-Control": "max-age=9", Vary: "Origin", "Access-Control-Allow-Origin": "*" };
  const { get } = siteWith(serving(NOISY, { ...kept, ETag: '"1"', "Accept-Ranges": "bytes", "Content-MD5": "x" }));
  const first = await get(), etag = first.headers.get("ETag")!;
  const again = await get("/a", { "If-None-Match": `"other", ${etag}` });
  assert.deepEqual([again.status, again.body, again.headers.get("ETag")], [304, null, etag]);
  for (const { headers } of [first, again]) {
    for (const [name, value] of Object.entries(kept)) assert.equal(headers.get(name), value);
    assert(!headers.has("Accept-Ranges") && !headers.has("Content-MD5"));
  }
  assert.equal((await get("/a", { "If-None-Match": '"1"' })).status, 200);
});

Deno.test("what is no picture, or is an animation, passes through untouched", async () => {
  const long = concat([ANIMATION, new Uint8Array(5000)]);
  for (const file of [latin1("<svg ".repeat(900)), latin1("x"), new Uint8Array(), ANIMATION, long]) {
    const { get, state } = siteWith((c) => c.body(streamOf(file, 100), 200, { ETag: '"1"' }), {}, { maxBytes: 1000 });
    const reply = await get();
    assert.deepEqual([await reply.bytes(), reply.headers.get("ETag"), state.computed], [file, '"1"', 0]);
  }
  const silent = siteWith((c) => c.body(new ReadableStream(), 200, { "Content-Type": "text/event-stream" }));
  assert.equal((await silent.get("/events?format=csv")).status, 200);
  const echo = siteWith((c) => c.text(`${c.req.header("Range")}`));
  assert.equal(await (await echo.get("/film.mov", { Range: "bytes=0-1" })).text(), "bytes=0-1");
  assert.deepEqual(await (await siteWith(serving(NOISY)).get("/a", {}, { method: "POST" })).bytes(), NOISY);
});

Deno.test("a body that is not passed on is closed", async () => {
  for (const [file, path, method] of [[NOISY, "/a?width=1", "GET"], [latin1("x".repeat(999)), "/a", "HEAD"]] as const) {
    let closed = false;
    await siteWith((c) => c.body(streamOf(file, 100, () => closed = true))).get(path, {}, { method });
    assert(closed, method);
  }
});

const FAILURES = [
  [BROKEN, {}, 422, "broken-file"],
  [latin1("\xff\x0a a JPEG XL"), {}, 415, "unsupported-format"],
  [NOISY, { maxBytes: 1000 }, 413, "too-many-bytes"],
  [fixture("camera.jpg"), { maxPixels: 10 }, 413, "too-many-pixels"],
] as const;
const CACHED = { "Cache-Control": "public, max-age=99", "CDN-Cache-Control": "max-age=99", ETag: 'W/"1"' };

function assertUncached({ headers }: Response): void {
  assert.deepEqual(Object.keys(CACHED).map((name) => headers.get(name)), ["no-store", null, null]);
}

Deno.test("a picture that cannot be restored gets that error, which nothing keeps", async () => {
  for (const [file, limits, status, code] of FAILURES) {
    const { get, state } = siteWith(serving(file, CACHED), {}, limits);
    assertUncached(await assertProblem(get(), status, code));
    assert.equal(state.stored.size, 0);
  }
});

Deno.test("with serveOriginalOnError it gets the whole original, which nothing keeps", async () => {
  for (const [file, limits, _, code] of FAILURES) {
    const { get } = siteWith((c) => c.body(streamOf(file, 300), 200, CACHED), { serveOriginalOnError: true }, limits);
    const reply = await get();
    assert.deepEqual([await reply.bytes(), reply.headers.get("Restoration-Error")], [new Uint8Array(file), code]);
    assertUncached(reply);
  }
});

Deno.test("a source that stalls runs out of time, and its start is not served as the original", async () => {
  const stalled = () => new Response(new ReadableStream({ start: (to) => to.enqueue(BROKEN) }));
  await assertProblem(siteWith(stalled, { serveOriginalOnError: true }, { deadline: 0.05 }).get(), 504, "out-of-time");
});
