import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { reportSchema } from "../../src/restore/report.ts";
import { at, largestDifference, paint, psnr, scene, streaked } from "../restore/support.ts";
import {
  assertProblem,
  claiming,
  clean,
  eventsOf,
  type Fetch,
  form,
  NOISY,
  noisy,
  pixelsOf,
  png,
  post,
  reportOf,
} from "./client.ts";

const inHole = (x: number, y: number) => x >= 20 && x < 23 && y > 5;
const fromBase64 = (text: string) => new Uint8Array(Buffer.from(text, "base64"));

const CHECKS: Record<string, (fetch: Fetch) => Promise<void>> = {
  async "denoises a raw body, whatever its Content-Type"(fetch) {
    const reply = await fetch("/v1/denoise", post(NOISY, { "Content-Type": "application/x-www-form-urlencoded" }));
    assert(psnr(await pixelsOf(reply), clean) > psnr(noisy, clean) + 4);
    assert.equal(reply.headers.get("Content-Type"), "image/png");
    assert.match(reply.headers.get("Server-Timing")!, /^decode;dur=[\d.]+, solve;dur=[\d.]+, encode;dur=[\d.]+$/);
    const { task, width, height, channels, noise, history } = reportSchema.parse(reportOf(reply));
    assert.deepEqual([task, width, height, channels, history], ["denoise", 48, 40, 3, undefined]);
    assert(noise.estimated && Math.abs(noise.value - 20) < 5);
  },
  async "deblurs with a kernel as a field or as a file"(fetch) {
    const blurred = streaked(clean, 7), image = await png(blurred), row = "1,1,1,1,1,1,1";
    const asField = await pixelsOf(await fetch("/v1/deblur?noise=1", form({ image, kernel: `[[${row}]]` })));
    const asFile = await fetch("/v1/deblur", form({ image, noise: "1", kernel: new TextEncoder().encode(row) }));
    assert(psnr(asField, clean) > psnr(blurred, clean) + 3);
    assert.equal(largestDifference(await pixelsOf(asFile), asField), 0);
    assert.deepEqual(reportOf(asFile).kernel, { width: 7, height: 1, estimated: false });
  },
  async "reads a kernel's picture from a part that is not marked as a file"(fetch) {
    const head = (name: string) => Buffer.from(`\r\n--x\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n`);
    const kernel = await png(paint({ width: 3, height: 1 }, () => 255));
    const body = Buffer.concat([
      head("image").subarray(2),
      NOISY,
      head("kernel"),
      kernel,
      Buffer.from("\r\n--x--\r\n"),
    ]);
    const init = post(new Uint8Array(body), { "Content-Type": "multipart/form-data; boundary=x" });
    const reply = await fetch("/v1/deblur?prior=tv&iterations=1", init);
    await pixelsOf(reply);
    assert.deepEqual(reportOf(reply).kernel, { width: 3, height: 1, estimated: false });
  },
  async "inpaints the masked pixels and no others"(fetch) {
    const scratched = paint(clean, (x, y, c) => inHole(x, y) ? 255 : scene(x, y, c));
    const mask = await png(paint({ width: 48, height: 40 }, (x, y) => inHole(x, y) ? 255 : 0));
    const mended = await pixelsOf(await fetch("/v1/inpaint", form({ image: await png(scratched), mask })));
    assert(psnr(mended, clean) > 30);
    assert.deepEqual(paint(clean, (x, y, c) => inHole(x, y) ? 255 : at(mended, x, y, c)), scratched);
  },
  async "upscales a single grey pixel"(fetch) {
    const dot = await png(paint({ width: 1, height: 1 }, () => 90));
    const large = await pixelsOf(await fetch("/v1/upscale?scale=3", post(dot)));
    assert.deepEqual(large, paint({ width: 3, height: 3 }, () => 90));
  },
  async "writes and reads every format"(fetch) {
    for (const format of ["png", "jpeg", "webp", "tiff", "avif"]) {
      const reply = await fetch(`/v1/denoise?noise=0&format=${format}`, post(await png(clean)));
      assert.equal(reply.headers.get("Content-Type"), `image/${format}`);
      assert(psnr(await pixelsOf(await fetch("/v1/denoise?noise=0", post(await reply.arrayBuffer()))), clean) > 30);
    }
  },
  async "writes with format=auto what Accept names, or else the input's format"(fetch) {
    const types = { "image/avif,image/webp,*/*;q=0.8": "avif", "image/avif;q=0, IMAGE/webp": "webp", "image/*": "png" };
    for (const [Accept, format] of Object.entries(types)) {
      const reply = await fetch("/v1/denoise?noise=0&format=auto&quality=80", post(await png(clean), { Accept }));
      assert.equal(reply.headers.get("Content-Type"), `image/${format}`);
      assert.match(reply.headers.get("Vary")!, /Accept/);
      assert(psnr(await pixelsOf(reply), clean) > 30);
    }
  },
  async "answers in JSON and in events with the same picture"(fetch) {
    const send = (Accept: string) => fetch("/v1/denoise?solver=hppp&iterations=5&tolerance=0", post(NOISY, { Accept }));
    const file = new Uint8Array(await (await send("image/*, application/json;q=0.5")).arrayBuffer());
    const { image, report } = await (await send("application/json")).json();
    assert.deepEqual([image.mediaType, fromBase64(image.base64)], ["image/png", file]);
    assert.deepEqual([report.history.length, report.stop, report.guarantee], [5, "iterations", "O(1/k)"]);
    const events = await eventsOf(await send("text/event-stream")), result = events.pop()!;
    assert.deepEqual([result.name, result.data.image], ["result", image]);
    assert(events.every(({ name }) => name === "progress"));
    assert.deepEqual(events.map(({ data }) => data.fraction), [0.2, 0.4, 0.6, 0.8, 1]);
  },
  async "ends a stream of events with the error"(fetch) {
    const reply = await fetch("/v1/denoise?prior=nobody", post(NOISY, { Accept: "text/event-stream" }));
    const events = (await eventsOf(reply)).map(({ name, data }) => [name, data.status, data.field]);
    assert.deepEqual(events, [["error", 400, "prior"]]);
  },
  async "names what is wrong with a request, and answers the next"(fetch) {
    const denoise = (query: string, init = post(NOISY)) => fetch(`/v1/denoise?${query}`, init);
    await assertProblem(denoise("", post(null)), 400, "missing-image", /no image/, "image");
    await assertProblem(denoise("", form({ file: NOISY })), 400, "missing-image", /among the fields \["file"\]/);
    await assertProblem(denoise("image=a.png"), 400, "missing-image", /no URL is ever fetched/);
    await assertProblem(denoise("", post("a line of text")), 415, "unsupported-format", /PNG/, "image");
    await assertProblem(denoise("", post(NOISY.slice(0, 900))), 422, "broken-file", /./, "image");
    await assertProblem(denoise("noize=3"), 400, "invalid-option", /Did you mean noise/);
    await assertProblem(denoise("__proto__=3"), 400, "invalid-option", /no option "__proto__"/);
    await assertProblem(denoise("noise=-1"), 400, "invalid-option", /0 to 255.*"-1"/, "noise");
    await assertProblem(denoise("scale=2"), 400, "invalid-option", /would ignore/, "scale");
    await assertProblem(denoise("noise=1", form({ image: NOISY, noise: "2" })), 400, "invalid-option", /twice/);
    for (const type of ["multipart/form-data", "multipart/form-data; boundary=x"]) {
      await assertProblem(denoise("", post("--x\r\nbroken", { "Content-Type": type })), 400, "malformed-request");
    }
    const mask = await png(paint({ width: 8, height: 9 }, () => 0));
    await assertProblem(fetch("/v1/inpaint", form({ image: NOISY, mask })), 400, "invalid-mask", /8x9.*48x40/, "mask");
    await assertProblem(fetch("/v1/deblur?kernel=blob:3", post(NOISY)), 400, "invalid-kernel", /blob/, "kernel");
    assert.deepEqual(await pixelsOf(await denoise("noise=0")), noisy);
  },
  async "refuses from the header a picture, mask, kernel or result that is too large"(fetch) {
    const huge = await claiming(50_000, 50_000), { limits } = await (await fetch("/v1/capabilities")).json();
    const advice = /50000x50000(?!.*job)/;
    await assertProblem(fetch("/v1/denoise", post(huge)), 413, "too-many-pixels", advice, "image");
    await assertProblem(fetch("/v1/inpaint", form({ image: NOISY, mask: huge })), 400, "invalid-mask", /50000x50000/);
    await assertProblem(fetch("/v1/deblur", form({ image: NOISY, kernel: huge })), 413, "too-many-pixels", /50000/);
    const side = Math.ceil(Math.sqrt(limits.maxPixels / 15)), small = post(await claiming(side, side));
    await assertProblem(fetch("/v1/upscale?scale=4", small), 413, "too-many-pixels", /at scale 4/);
    const slow = "/v1/denoise?solver=grared-hp3&prior=best&iterations=10000";
    await assertProblem(fetch(slow, post(await claiming(900, 900))), 413, "too-much-work", /fewer/, "iterations");
  },
  async "answers an unknown path with 404, and a wrong method with 405"(fetch) {
    await assertProblem(fetch("/v1/sharpen", post(NOISY)), 404, "not-found", /openapi\.json/);
    assert.equal((await assertProblem(fetch("/v1/denoise"), 405, "method-not-allowed")).headers.get("Allow"), "POST");
  },
  async "keeps a sound request id, and replaces another"(fetch) {
    for (const [id, kept] of [["order-17", /^order-17$/], ['"><b>', /^[\da-f-]{36}$/]] as const) {
      const reply = await fetch("/health", { headers: { "X-Request-Id": id, Origin: "https://example.com" } });
      assert.deepEqual(await reply.json(), { status: "ok" });
      assert.match(reply.headers.get("X-Request-Id")!, kept);
      assert.equal(reply.headers.get("Access-Control-Allow-Origin"), null);
    }
  },
  async "describes itself"(fetch) {
    const { solvers, priors, limits } = await (await fetch("/v1/capabilities")).json();
    const ids = [...solvers, ...priors].map(({ id }) => id);
    for (const id of ["restarted-hppp", "tv", "fast", "best", "certified"]) assert(ids.includes(id), id);
    for (const name of ["maxBytes", "maxPixels", "maxKernel", "maxWork", "deadline"]) assert(limits[name] > 0, name);
    const text = await (await fetch("/openapi.json")).text(), { paths, components } = JSON.parse(text);
    const names = (task: string) => paths[`/v1/${task}`].post.parameters.map(({ name }: { name: string }) => name);
    assert(names("upscale").includes("scale") && !names("denoise").includes("scale"));
    for (const [, name] of text.matchAll(/"#\/components\/schemas\/(\w+)"/g)) assert(components.schemas[name], name);
    const metrics = await (await fetch("/metrics")).text();
    assert.match(metrics, /^reanchor_requests_total\{route="\/v1\/capabilities",status="200"\} [1-9]/m);
    assert.match(metrics, /^reanchor_queue_requests\{state="arriving"\} 0$/m);
  },
};

/** What the service does on every platform, with its default settings. Each check is a step of `t`. */
export async function routeSuite(t: Deno.TestContext, fetch: Fetch): Promise<void> {
  for (const [name, check] of Object.entries(CHECKS)) await t.step(name, () => check(fetch));
}
