import assert from "node:assert/strict";
import type { Raster } from "../../src/image/raster.ts";
import type { Report } from "../../src/restore/report.ts";
import { fixture } from "../image/codecs/helpers.ts";
import { CRACKED } from "../restore/cracked.ts";
import { PHOTOGRAPH, sample, saved } from "../restore/photograph.ts";
import { engine, largestDifference, paint, scene, streaked, withNoise } from "../restore/support.ts";
import {
  assertProblem,
  claiming,
  type Fetch,
  form,
  NOISY,
  noisy,
  pixelsOf,
  png,
  post,
  reportOf,
} from "../routes/client.ts";
import { ended, finished, jobOf } from "./client.ts";

/** The settings that the suite expects. Tiles must be of 128 pixels at most. */
export const SUITE = { keys: ["alice", "bob"], maxJobs: 3, maxJobBytes: 8e6, maxTile: 128 };

const ENDLESS = "task=denoise&solver=hppp&prior=certified&iterations=10000&tolerance=0";
const { codecs } = engine.toolkit;
const DELETE = { method: "DELETE" };

export function signed(fetch: Fetch, key: string): Fetch {
  return (path, init) => fetch(path, { ...init, headers: { Authorization: `Bearer ${key}`, ...init?.headers } });
}

async function file(raster: Raster, format: "jpeg" | "tiff" | "webp"): Promise<Uint8Array<ArrayBuffer>> {
  const metadata = { author: "Zoë", resolution: { x: 300, y: 300 } };
  return (await codecs.encode(raster, metadata, { format })).bytes;
}

/** A job's picture, metadata and report are those of the same request made directly. */
export async function assertAsDirect(fetch: Fetch, task: string, fields: Parameters<typeof form>[0]): Promise<void> {
  const { id, state, progress, report, error } = await finished(fetch, "", form({ ...fields, task }));
  assert.deepEqual([state, progress, error], ["done", 1, undefined]);
  assert(report!.tiles > 1);
  const direct = await (await fetch(`/v1/${task}`, form(fields, { Accept: "application/json" }))).json();
  const result = await fetch(`/v1/jobs/${id}/result`), bytes = await result.bytes();
  assert.equal(result.headers.get("Content-Type"), direct.image.mediaType);
  assert.equal(reportOf(result).tiles, report!.tiles);
  const files = [bytes, Uint8Array.fromBase64(direct.image.base64)];
  const [ours, theirs] = await Promise.all(
    files.map((file) => codecs.decode(file, { field: "image", maxPixels: 1e8 })),
  );
  assert(largestDifference(ours.raster, theirs.raster) < 1.001, `the pictures of ${task} differ`);
  assert.deepEqual({ ...ours, raster: 0 }, { ...theirs, raster: 0 });
  // A model's last bits depend on what its thread has computed before.
  const brief = (
    { history, residual: _r, milliseconds: _m, noise, steps, ...rest }: Report,
  ) => [rest, noise.estimated, history!.length, steps?.map(({ task }) => task)];
  assert.deepEqual(brief(report!), brief(direct.report));
  assert(Math.abs(report!.residual.data / direct.report.residual.data - 1) < 0.002 || !direct.report.residual.data);
}

const colour = withNoise(paint({ width: 140, height: 150, colours: 3 }, scene), 12);
const tall = { width: 24, height: 210 };
export const TILED = await file(colour, "jpeg");

const CHECKS: Record<string, (fetch: Fetch, unsigned: Fetch) => Promise<void>> = {
  async "gives the direct result for every task and format"(fetch) {
    const deep = withNoise(paint({ ...tall, colours: 3, depth: 16, alpha: true }, scene), 9);
    const mask = await png(paint(tall, (x, y) => (x + y) % 31 < 2 ? y : 0));
    const torn = paint({ ...tall, alpha: true }, (x, y, c) => c ? +(y < 90 || y > 120) * 255 : scene(x, y));
    await assertAsDirect(fetch, "denoise", {
      image: TILED,
      format: "jpeg",
      quality: "80",
      prior: "tv",
      iterations: "9",
    });
    await assertAsDirect(fetch, "denoise", { image: await file(deep, "tiff"), format: "tiff" });
    const box = { width: "23", height: "201", fit: "cover", repair: "noise", noise: "9", format: "png" };
    await assertAsDirect(fetch, "enhance", { image: await file(deep, "jpeg"), ...box });
    await assertAsDirect(fetch, "upscale", {
      image: await file(paint(tall, scene), "webp"),
      format: "webp",
      quality: "100",
    });
    await assertAsDirect(fetch, "inpaint", { image: await png(paint(tall, scene)), mask });
    await assertAsDirect(fetch, "inpaint", { image: await png(torn) });
    const image = await png(streaked({ width: 170, height: 40 }, 3)), kernel = new TextEncoder().encode("1,1,1");
    await assertAsDirect(fetch, "deblur", { image, kernel, boundary: "periodic", prior: "tv", iterations: "9" });
  },
  async "gives the direct result for enhance, and for a removal"(fetch) {
    await assertAsDirect(fetch, "enhance", { image: TILED });
    const dim = await png({ ...PHOTOGRAPH, data: PHOTOGRAPH.data.map((value) => value / 4) });
    await assertAsDirect(fetch, "enhance", { image: dim, repair: "exposure,colour" });
    await assertAsDirect(fetch, "enhance", { image: sample("small.png") });
    await assertAsDirect(fetch, "enhance", { image: await saved(PHOTOGRAPH, "jpeg", 90) });
    await assertAsDirect(fetch, "enhance", { image: fixture("read_only/grid_turned.heic"), width: "120" });
    const mask = await png(paint({ width: 140, height: 150 }, (x, y) => Math.hypot(x - 70, y - 70) < 30 ? 255 : 0));
    await assertAsDirect(fetch, "inpaint", { image: TILED, mask });
  },
  async "gives the direct result for a cracked print"(fetch) {
    await assertAsDirect(fetch, "enhance", { image: await png(CRACKED), repair: "scratches" });
  },
  async "passes a picture of several megabytes through unchanged"(fetch) {
    const large = paint({ width: 1000, height: 950, colours: 3, depth: 16 }, () => 0);
    large.data.forEach((_, i) => large.data[i] = Math.imul(i ^ i >>> 3, Math.imul(i, 0x9e3779b1)) >>> 13);
    const image = await png(large), { id } = await finished(fetch, "task=denoise&noise=0", form({ image }));
    assert(image.length > 5 * 2 ** 20, "it should take R2 more than one part");
    assert((await (await fetch(`/v1/jobs/${id}/result`)).bytes()).toBase64() === image.toBase64());
  },
  async "refuses a bad request at once"(fetch) {
    const submit = (query: string, init = post(NOISY)) => fetch(`/v1/jobs?${query}`, init);
    await assertProblem(submit(""), 400, "invalid-option", /one of enhance, denoise.*got nothing/, "task");
    await assertProblem(submit("task=denoise", post(null)), 400, "missing-image");
    await assertProblem(submit("task=denoise&image=a.png"), 400, "missing-image", /no URL/);
    await assertProblem(submit("task=denoise&noize=1"), 400, "invalid-option", /Did you mean noise/);
    await assertProblem(submit("task=denoise&prior=nobody"), 400, "invalid-option", /fast/, "prior");
    await assertProblem(submit("task=denoise", form({ image: NOISY, task: "deblur" })), 400, "invalid-option", /twice/);
    await assertProblem(submit("task=denoise", form({ image: NOISY, mask: NOISY })), 400, "invalid-option", /ignore/);
    await assertProblem(submit("task=denoise", post("some text")), 415, "unsupported-format");
    await assertProblem(submit("task=denoise", post(await claiming(5e4, 5e4))), 413, "too-many-pixels", /50000x50000/);
    await assertProblem(submit("task=deblur&kernel=blob:1"), 400, "invalid-kernel");
    await assertProblem(submit("task=inpaint", form({ image: NOISY, mask: TILED })), 400, "invalid-mask", /140x150/);
    await assertProblem(submit("task=inpaint", form({ image: NOISY, mask: new Uint8Array() })), 400, "invalid-mask");
    const cutOff = post("--x\r\nContent-Disposition: form-data; name=image\r\n\r\nabc", {
      "Content-Type": "multipart/form-data; boundary=x",
    });
    await assertProblem(submit("task=denoise", cutOff), 400, "malformed-request", /last boundary/);
    await assertProblem(
      submit("", form({ image: NOISY, kernel: "1".repeat(4e6 + 1) })),
      413,
      "too-many-bytes",
      /kernel/,
    );
    const unannounced = { ...post(new Blob([new Uint8Array(SUITE.maxJobBytes + 1)]).stream()), duplex: "half" };
    await assertProblem(submit("task=denoise", unannounced), 413, "too-many-bytes", /8000000/);
  },
  async "fails a job whose file is broken past its header, and says why"(fetch) {
    const { id, state, error } = await finished(fetch, "task=denoise", post(NOISY.slice(0, 900)));
    assert.deepEqual([state, error?.status, error?.code, error?.field], ["failed", 422, "broken-file", "image"]);
    await assertProblem(fetch(`/v1/jobs/${id}/result`), 409, "conflict", /failed.*cut off/);
  },
  async "shows a job to the key that made it, and to no other"(fetch, unsigned) {
    const { id } = await finished(fetch, "task=denoise&noise=0", post(NOISY)), path = `/v1/jobs/${id}`;
    const bob = signed(unsigned, "bob");
    for (const sent of [bob(path), bob(`${path}/result`), bob(path, DELETE), fetch(`/v1/jobs/..%2Fjobs%2F${id}`)]) {
      await assertProblem(sent, 404, "not-found", /There is no job/);
    }
    await assertProblem(unsigned(path), 401, "unauthorized");
    assert.deepEqual(await pixelsOf(await fetch(`${path}/result`)), noisy);
  },
  async "makes one job of requests with one Idempotency-Key"(fetch, unsigned) {
    const submit = (as: Fetch, query = "noise=0", image = NOISY, key = "photo 17") =>
      as(`/v1/jobs?task=denoise&${query}`, post(image, { "Idempotency-Key": key }));
    const [first, second] = await Promise.all([1, 2].map(() => jobOf(submit(fetch), 202)));
    assert.equal(second.id, first.id);
    await ended(fetch, first.id);
    assert.equal((await jobOf(submit(fetch), 202)).state, "done");
    await assertProblem(submit(fetch, "noise=1"), 409, "conflict", /different request/, "Idempotency-Key");
    await assertProblem(submit(fetch, "noise=0", TILED), 409, "conflict");
    await assertProblem(submit(fetch, "noise=0", NOISY, "k".repeat(256)), 400, "malformed-request");
    assert.equal((await fetch(`/v1/jobs/${first.id}`, DELETE)).status, 204);
    for (const as of [fetch, signed(unsigned, "bob")]) {
      assert.equal(
        (await jobOf(as(`/v1/jobs/${(await ended(as, (await jobOf(submit(as), 202)).id)).id}`))).state,
        "done",
      );
    }
    assert.notEqual((await jobOf(submit(fetch), 202)).id, first.id);
  },
  async "bounds the jobs that wait, cancels them, and then deletes them"(fetch) {
    const submit = (key: string) => fetch(`/v1/jobs?${ENDLESS}`, post(NOISY, { "Idempotency-Key": key })), ids = [];
    for (let i = 0; i < SUITE.maxJobs; i++) ids.push((await jobOf(submit(`${i}`), 202)).id);
    assert((await assertProblem(submit("more"), 429, "busy", /3 jobs/)).headers.has("Retry-After"));
    assert.equal((await jobOf(submit("0"), 202)).id, ids[0]);
    await assertProblem(fetch(`/v1/jobs/${ids[0]}/result`), 409, "conflict", /Ask again/);
    for (const id of ids.reverse()) {
      assert.equal((await jobOf(fetch(`/v1/jobs/${id}`, DELETE))).state, "cancelled");
      await assertProblem(fetch(`/v1/jobs/${id}/result`), 409, "conflict", /cancelled/);
      assert.equal((await fetch(`/v1/jobs/${id}`, DELETE)).status, 204);
      await assertProblem(fetch(`/v1/jobs/${id}`), 404, "not-found");
    }
    assert.equal((await finished(fetch, "task=denoise&noise=0", post(NOISY))).state, "done");
  },
  async "lists its limits and routes"(fetch) {
    assert.equal((await (await fetch("/v1/capabilities")).json()).jobs.maxJobs, SUITE.maxJobs);
    const { paths } = await (await fetch("/openapi.json")).json();
    assert.deepEqual(Object.keys(paths["/v1/jobs/{id}"]), ["get", "delete"]);
  },
};

/** What jobs do on every platform. Each check is a step of `t`. */
export async function jobSuite(t: Deno.TestContext, unsigned: Fetch): Promise<void> {
  for (const [name, check] of Object.entries(CHECKS)) {
    await t.step(name, () => check(signed(unsigned, "alice"), unsigned));
  }
}
