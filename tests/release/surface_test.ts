// Nothing that a release offered may go.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { createApp } from "reanchor";
import { RELEASES } from "./requests.ts";
import { COMMANDS, exportedNames, helpOf, namesInHelp, namesInOpenApi } from "./surface.ts";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));
const fixtures = (name: string) => RELEASES.map((release) => Deno.readTextFileSync(release.fixtures + name));
const helpFiles = (command: string) =>
  RELEASES.map(({ fixtures }) => `${fixtures}help/${command || "reanchor"}.txt`).filter(existsSync).map((path) =>
    Deno.readTextFileSync(path)
  );
const missing = (wanted: string[], found: string[]) => [...new Set(wanted).difference(new Set(found))];

Deno.test("the releases' exports are all there, with their members", async () => {
  const released = fixtures("exports.txt").flatMap((text) => text.trim().split("\n"));
  assert.deepEqual(missing(released, exportedNames(ROOT)), []);
  for (const [entry, , name] of released.map((line) => line.split(" ")).filter(([, kind]) => kind === "value")) {
    assert.equal(typeof (await import(entry))[name], "function", `${entry} ${name}`);
  }
});

Deno.test("the releases' commands, flags and variables are all in --help", () => {
  for (const command of COMMANDS) {
    const released = helpFiles(command).flatMap(namesInHelp);
    assert(released.length >= 5);
    assert.deepEqual(missing(released, namesInHelp(helpOf(ROOT, command))), [], `reanchor ${command}`);
  }
});

Deno.test("the releases' routes, options and replies are all in the OpenAPI document", async () => {
  const data = Deno.makeTempDirSync();
  const app = createApp({ data, apiKeys: ["key"] });
  const today = namesInOpenApi(await (await app.request("/openapi.json")).json());
  await app.dispose();
  Deno.removeSync(data);
  const isDemand = (name: string) => / request .*required$/.test(name);
  for (const released of fixtures("openapi.json").map((text) => namesInOpenApi(JSON.parse(text)))) {
    assert(released.includes("post /v1/denoise request query preset =best"));
    assert.deepEqual(missing(released.filter((name) => !isDemand(name)), today), []);

    // A route, or a kind of body, that the release had may not demand more than it did.
    const isOld = (name: string) =>
      released.includes(/^.* request body \S+/.exec(name)?.[0] ?? `${name.split(" request ")[0]} 401`);
    assert.deepEqual(missing(today.filter(isDemand).filter(isOld), released), []);
  }
});
