import assert from "node:assert/strict";
import { existsSync, rmSync } from "node:fs";
import { Hono } from "hono";
import { serveStatic } from "hono/deno";
import { chromium } from "playwright-core";
import { codeBlocks } from "../docs/examples.ts";
import { assertAsDirect } from "../jobs/suite.ts";
import { ROOT, startServer, temporaryFolder } from "../platform/server.ts";
import { servingSuite } from "../platform/serving_suite.ts";
import { paint, psnr, scene, withNoise } from "../restore/support.ts";
import { clean, NOISY, noisy, pixelsOf, png, post } from "../routes/client.ts";
import { layPictures, shell } from "./project.ts";
import { siteSteps } from "./site_steps.ts";

const IN_CI = Deno.env.get("CI") === "true";
const CHROMIUM = Deno.env.get("CHROMIUM") ?? "/usr/bin/chromium";
const RUNTIMES = ["node", "deno run --allow-read --allow-write --allow-env --allow-net=127.0.0.1"];
const LOOSE = { ignore: !IN_CI, sanitizeOps: false, sanitizeResources: false };
const why = IN_CI ? "" : " (skipped: it installs from the npm registry; set CI=true)";

const TYPED = `
import { Hono } from "hono";
import { createApp, createRestorer, type Report } from "reanchor";
import { createRestorer as inBrowser } from "reanchor/browser";
import { enhanceImages as inWorker } from "reanchor/cloudflare";
import { enhanceImages } from "reanchor/hono";
import { drive } from "reanchor/solvers";

const restorer = await createRestorer({ threads: 1 });
const file: { image: Uint8Array; report: Report } = await restorer.deblur(new Uint8Array(), { kernel: "box:3" });
const pixels: Uint8ClampedArray = (await restorer.denoise(new ImageData(1, 1))).image.data;
// @ts-expect-error: scale is for upscale
restorer.denoise(file.image, { scale: 2 });
// @ts-expect-error: there is no such preset
restorer.denoise(file.image, { preset: "slow" });
new Hono().route("/restore", createApp({ apiKeys: ["k"] }));
new Hono().use(enhanceImages({ widths: [400], options: { format: "webp" } })).use(inWorker({ cache: false }));
// @ts-expect-error: a Worker has no threads
inWorker({ threads: 1 });
console.log(pixels, drive, inBrowser);
`;

async function assertRestored(file: Uint8Array | Response): Promise<void> {
  assert(psnr(await pixelsOf(file), clean) > psnr(noisy, clean) + 4);
}

/** Installs the package in a new project, and restores a picture with it under Node and Deno. */
async function install(project: string, ...sources: string[]): Promise<void> {
  Deno.writeTextFileSync(`${project}/package.json`, `{ "type": "module" }`);
  const names = sources.map((source) => `"${source}"`).join(" ");
  await shell(project, `npm install --prefer-offline --no-audit --no-fund ${names}; cp -R "${ROOT}examples/." .`);
  await layPictures(project);
  for (const [index, runtime] of RUNTIMES.entries()) {
    await shell(project, `${runtime} restore_file.js noisy.jpg result${index}.png`);
    await assertRestored(Deno.readFileSync(`${project}/result${index}.png`));
  }
}

async function inBrowser(project: string): Promise<void> {
  const bundle = `"${ROOT}node_modules/esbuild/bin/esbuild" worker.js --bundle --format=esm --outfile=worker.bundle.js`;
  await shell(project, `cp browser/* . && ${bundle}`);
  const site = new Hono().use(serveStatic({ root: project }));
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, site.fetch);
  await using browser = await chromium.launch({ executablePath: CHROMIUM, args: ["--disable-gpu"] });
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.addr.port}/`);
  await page.setInputFiles("input", `${project}/noisy.jpg`);
  assert.match(await page.locator("output:not(:empty)").innerText(), /^Removed noise/);
  const read = `fetch(document.images[0].src).then((r) => r.arrayBuffer()).then((b) => [...new Uint8Array(b)])`;
  await assertRestored(Uint8Array.from(await page.evaluate(read) as number[]));
}

Deno.test(`the package from npm pack${why}`, LOOSE, async (t) => {
  using folder = temporaryFolder();
  const project = folder.path,
    tarball = await shell(ROOT, `"${Deno.execPath()}" task -q pack --silent --pack-destination "${project}"`);
  await install(project, `./${tarball.trim()}`, "express@5.3.0");

  await t.step("has types that tsc and Deno hold a user to", async () => {
    Deno.writeTextFileSync(`${project}/typed.ts`, TYPED);
    const flags = "--noEmit --strict --skipLibCheck --module nodenext --target es2022";
    await shell(project, `node "${ROOT}node_modules/typescript/bin/tsc" ${flags} typed.ts && deno check typed.ts`);
  });
  await t.step("reads HEIC, AVIF, GIF, BMP and fax under Node", async () => {
    for (const name of ["grid_turned.heic", "alpha.avif", "interlaced.gif", "palette.bmp", "group4.tif"]) {
      const path = `${ROOT}tests/image/codecs/fixtures/read_only/${name}`;
      await shell(project, `reanchor denoise "${path}" --noise 0 -o read.png`);
      assert.deepEqual(
        await pixelsOf(Deno.readFileSync(`${project}/read.png`)),
        await pixelsOf(Deno.readFileSync(path)),
      );
    }
  });
  await t.step("installs onnxruntime-web as optional, and only its backends miss it", async () => {
    const { packages } = JSON.parse(Deno.readTextFileSync(`${project}/package-lock.json`));
    assert.equal(packages["node_modules/onnxruntime-web"].optional, true);
    await shell(project, "reanchor denoise noisy.jpg -o wasm.png", { REANCHOR_BACKEND: "wasm" });
    // This is what --omit=optional leaves out. Every later step runs without it.
    for (const path of Object.keys(packages).filter((path) => packages[path].optional)) {
      rmSync(`${project}/${path}`, { recursive: true, force: true });
    }
    const refusal = await shell(project, "! reanchor denoise noisy.jpg -o wasm.png 2>&1", { REANCHOR_BACKEND: "wasm" });
    assert.match(refusal, /needs onnxruntime-web, an optional dependency/);
  });
  await t.step("loads nothing else for reanchor/solvers", async () => {
    const { modules } = JSON.parse(await shell(ROOT, "deno info --json dist/lib/solvers.js"));
    const texts = modules.map(({ local }: { local: string }) => Deno.readTextFileSync(local)).join();
    assert.match(texts, /function\* halpern/);
    assert.doesNotMatch(texts, /from "[^.]|\/\/ (routes|src\/(image|priors|inference|restore))\//);
  });
  await t.step("runs the examples of docs/library.md", async () => {
    for (const [index, code] of codeBlocks("docs/library.md", "js").entries()) {
      Deno.writeTextFileSync(`${project}/block${index}.js`, code);
      const promised = [...code.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map((match) => `${match[1]}\n`).join("");
      assert.equal(await shell(project, `node block${index}.js`), promised);
    }
    const [, ...commands] = codeBlocks("docs/library.md", "sh");
    for (const script of commands) await shell(project, script);
    assert(existsSync(`${project}/restored/one.jpg`));
  });
  await t.step("mounts in a Hono app", async () => {
    for (const runtime of RUNTIMES) {
      const [command, ...flags] = runtime.split(" ");
      const line = [command === "deno" ? Deno.execPath() : command, ...flags, "mounted.js"];
      await using site = await startServer({}, line, project);
      await assertRestored(await site.fetch("/restore/v1/denoise", post(NOISY)));
    }
  });
  await siteSteps(t, project);
  await t.step("restores in a browser's worker", () => inBrowser(project));
  await t.step("serves under Node", async (t) => {
    const line = [`${project}/node_modules/.bin/reanchor`, "serve"];
    await using server = await startServer({ REANCHOR_DATA: `${project}/data` }, line, project);
    for (const path of ["/", "/docs"]) {
      const links = [...(await (await server.fetch(path)).text()).matchAll(/(?:src|href)="\.?(\/[^"]+\.\w+)[^"]*"/g)];
      assert(links.length > 1, path);
      for (const [, link] of links) assert.equal((await server.fetch(link, { method: "HEAD" })).status, 200, link);
    }
    const image = await png(withNoise(paint({ width: 580, height: 24 }, scene), 20));
    await t.step("runs a job", () => assertAsDirect(server.fetch, "denoise", { image }));
    await servingSuite(t, server, "SIGINT");
  });
});

Deno.test(`the package from a git URL, as last committed${why}`, LOOSE, async () => {
  using folder = temporaryFolder();
  await install(folder.path, `git+file://${ROOT.slice(0, -1)}`);
});
