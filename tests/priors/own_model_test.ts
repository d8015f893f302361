import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { promisify } from "node:util";
import { diskAssets } from "../../src/platform/disk_assets.ts";
import { readModelFolder } from "../../src/platform/model_folder.ts";
import { loadCatalogue, type ModelSource } from "../../src/priors/catalogue.ts";
import { modelDenoiser } from "../../src/priors/denoiser.ts";
import { createLocalEngine } from "../../src/restore/local_engine.ts";
import { codeBlocks } from "../docs/examples.ts";
import { shell, withoutPython } from "../docs/python.ts";
import { assertClose, noise, TestGraph } from "../inference/graphs.ts";
import { ROOT, temporaryFolder } from "../platform/server.ts";
import { paint, run, scene } from "../restore/support.ts";

const FIXTURES = `${ROOT}tests/priors/fixtures`, exec = promisify(execFile);
const fixtures = await readModelFolder(FIXTURES), [dncnn, drunet] = fixtures;
const load = (own: ModelSource[]) => loadCatalogue({ assets: diskAssets, backend: "simd", threads: 1 }, own);
const changed = (source: ModelSource, fields: object) => ({ ...source, manifest: { ...source.manifest, ...fields } });

async function denoised(source: ModelSource, [channels, height, width]: readonly number[], v: Float32Array, at = 51) {
  const catalogue = await load([source]), out = v.slice();
  const { session, manifest } = await catalogue.models.get(source.manifest.id)!.open(channels);
  await modelDenoiser(session, manifest, { width, height, channels })(v, at, out);
  await catalogue.dispose();
  return out;
}

async function assertMatchesTorch(folder: string): Promise<void> {
  const expected = JSON.parse(readFileSync(`${folder}/expected.txt`, "utf8")), models = await readModelFolder(folder);
  assert.deepEqual(models.map(({ manifest }) => manifest.id), ["dncnn", "drunet", "gs"]);
  for (const source of models) {
    const [shape, picture] = [[3, expected.height, expected.width], Float32Array.from(expected.picture)];
    const actual = await denoised(source, shape, picture, expected.strength);
    assertClose(actual, Float32Array.from(expected[source.manifest.id]), 5e-5);
  }
}

Deno.test("DnCNN-, DRUNet- and gradient-step-shaped models denoise as PyTorch does", () =>
  assertMatchesTorch(FIXTURES));

Deno.test("the manual's recipes export them", { ignore: withoutPython }, async () => {
  using folder = temporaryFolder();
  await shell('python "$SCRIPT"', folder.path, { SCRIPT: `${FIXTURES}/make.py` });
  await assertMatchesTorch(folder.path);
});

Deno.test("the manual's example prints what it says", async () => {
  using folder = temporaryFolder();
  cpSync(FIXTURES, folder.path, { recursive: true });
  cpSync(`${ROOT}samples/shaken.png`, `${folder.path}/blurred.png`);
  const [code] = codeBlocks("docs/own-model.md", "ts"), moved = `Deno.chdir(${JSON.stringify(folder.path)});\n${code}`;
  const { stdout } = await exec(Deno.execPath(), ["eval", moved], { cwd: ROOT });
  assert.equal(stdout.trim(), code.match(/\/\/ (.*)/)![1]);
});

Deno.test("a second input, another range, padding and a grey twin reach the model as the manifest says", async () => {
  function adding(channels: number, times: number): Uint8Array {
    const graph = new TestGraph(), [x, level] = [graph.input("x", channels), graph.input("level", 1, 1, 1)];
    return graph.model(graph.node("Add", [x, graph.node("Mul", [level, graph.constant([1], Float32Array.of(times))])]));
  }
  const manifest = { version: 1, id: "a", channels: 3, noise: "input", range: [-100, 155], multiple: 4 };
  const source = { manifest: { ...manifest, predicts: "picture" }, onnx: adding(3, 1) } as ModelSource;
  for (
    const [channels, greyOnnx, shift] of [[3, undefined, 0.2], [1, undefined, 0.2], [1, adding(1, 2), 0.4]] as const
  ) {
    const { shape, data } = noise([channels, 5, 7]);
    assertClose(await denoised({ ...source, greyOnnx }, shape, data), data.map((v) => v + shift), 1e-5);
  }
});

Deno.test("a bad manifest or model fails at start, and says which and why", async () => {
  const [fixed, broken] = [new TestGraph(), new TestGraph()], notANumber = broken.constant([1], Float32Array.of(NaN));
  const faults: [ModelSource, RegExp][] = [
    [changed(dncnn, { version: 2 }), /version: this release reads version 1; got 2/],
    [changed(dncnn, { channels: 2 }), /channels: .*got 2/],
    [changed(dncnn, { predict: "noise" }), /"predict"/],
    [changed(dncnn, { range: [1, 0] }), /black must be under white/],
    [changed(drunet, { noise: "scale" }), /level: it is needed/],
    [changed(dncnn, { id: "certified" }), /"certified" is taken/],
    [changed(dncnn, { id: "tv" }), /names total variation/],
    [changed(dncnn, { greyFile: "grey.onnx" }), /greyOnnx is missing/],
    [changed(dncnn, { noise: "input" }), /needs 2 inputs/],
    [changed(dncnn, { channels: 3 }), /does not run .* channels 3/],
    [changed(drunet, { multiple: 2 }), /does not run .* multiple 2/],
    [{ ...dncnn, onnx: new TextEncoder().encode("no model") }, /not valid ONNX/],
    [{ ...dncnn, onnx: "dncnn.onnx" as never }, /the file's bytes/],
    [{ ...dncnn, onnx: fixed.model(fixed.conv(fixed.input("x", 1, 64, 64), 1, 1, 3)) }, /does not run on 41x27/],
    [{ ...dncnn, onnx: broken.model(broken.node("Add", [broken.input("x", 1), notANumber])) }, /not finite/],
  ];
  for (const [source, message] of faults) {
    await assert.rejects(load([source]), { code: "invalid-model", field: "models", message });
    await assert.rejects(load([{ ...source, name: "mine.json" }]), /mine\.json/);
  }
});

Deno.test("an own model is a prior with no guarantee, and one that takes no level refuses a strength", async () => {
  const models = [changed(dncnn, { noise: "none" }), ...fixtures.slice(1)];
  const engine = await createLocalEngine({ assets: diskAssets, backend: "simd", models });
  const picture = paint({ width: 21, height: 14 }, scene);
  for (const prior of ["dncnn", "drunet", "gs"]) {
    const { report } = await run("deblur", picture, { prior, kernel: "box:3", iterations: 3 }, {}, engine);
    assert.deepEqual([report.prior, report.denoiserCalls, report.guarantee], [prior, 3, "none"]);
  }
  await assert.rejects(run("denoise", picture, { prior: "dncnn", strength: 9 }, {}, engine), { field: "strength" });
  await engine.dispose();
});
