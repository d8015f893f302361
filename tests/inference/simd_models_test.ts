import assert from "node:assert/strict";
import { scheduledModels } from "../../bench/denoiser.ts";
import type { Assets } from "../../src/assets.ts";
import { readOnnx } from "../../src/inference/onnx.ts";
import { openSession } from "../../src/inference/open.ts";
import { Builder } from "../../src/inference/simd/builder.ts";
import { SIMD_MODULES } from "../../src/inference/simd/kernels.ts";
import { layOut } from "../../src/inference/simd/layout.ts";
import { lower } from "../../src/inference/simd/lower.ts";
import { diskAssets } from "../../src/platform/disk_assets.ts";
import { assertClose, assertSameRun, noise, open, shipped } from "./graphs.ts";

/** Assets that have one module only, as an engine without relaxed SIMD in effect does. */
const only = (module: string): Assets => ({
  ...diskAssets,
  wasm: (name) => name === module ? diskAssets.wasm(name) : Promise.reject(new WebAssembly.CompileError()),
});

Deno.test("our kernels take every shipped net, so that onnxruntime-web is optional", () => {
  const folder = new URL("../../models/", import.meta.url);
  const names = [...Deno.readDirSync(folder)].map(({ name }) => name).filter((name) => name.endsWith(".onnx"));
  assert.ok(names.length > 10);
  for (const name of names) {
    assert.doesNotThrow(() => lower(readOnnx(Deno.readFileSync(new URL(name, folder))), new Builder(0)), name);
  }
});

for (const id of await scheduledModels()) {
  Deno.test(`both builds of simd equal onnxruntime-web on ${id}, as the size changes`, async () => {
    const { model, call } = await shipped(id), oracle = await open(model, "wasm");
    for (const module of Object.values(SIMD_MODULES)) {
      const session = await openSession(model, { backend: "simd", threads: 1, assets: only(module) });
      assert.deepEqual([session.backend, session.inputs, session.outputs], ["simd", oracle.inputs, oracle.outputs]);
      for (const [height, width] of [[8, 8], [56, 120], [40, 8], [8, 8]]) {
        const { inputs, shapes } = call(height, width);
        const only = (all, names) => Object.fromEntries(Object.entries(all).filter(([name]) => names.includes(name)));
        await assertSameRun(session, oracle, only(inputs, oracle.inputs), only(shapes, oracle.outputs));
      }
    }
    await oracle.dispose();
  });
}

for (const backend of ["simd", "wasm"] as const) {
  Deno.test(`on ${backend}, outputs may overwrite inputs and calls may overlap`, async () => {
    const { model, call } = await shipped("fast"), session = await open(model, backend);
    const iterate = async (side: number, inPlace: boolean) => {
      const { inputs, shapes } = call(side, side);
      for (let step = 0; step < 3; step++) {
        const denoised = inPlace ? inputs.guide : noise(shapes.denoised);
        const next_memory = inPlace ? inputs.memory : noise(shapes.next_memory);
        await session.run(inputs, { denoised, next_memory });
        Object.assign(inputs, { guide: denoised, memory: next_memory });
      }
      return inputs.guide.data;
    };
    const apart = [await iterate(16, false), await iterate(24, false)];
    const together = await Promise.all([iterate(16, true), iterate(24, true)]);
    together.forEach((picture, i) => assertClose(picture, apart[i], 0));
    await session.dispose();
  });
}

Deno.test("sessions that share a memory give what they give apart, even after a run on NaN, and take less", async () => {
  const memory = {}, models = await Promise.all(["instant", "best", "fast"].map(shipped));
  const openIn = (memory, { model }) => openSession(model, { backend: "simd", threads: 1, assets: diskAssets, memory });
  async function run(session, { call }, spoil = false) {
    const { inputs, shapes } = call(200, 248), denoised = noise(shapes.denoised);
    if (spoil) inputs.guide.data.fill(NaN);
    await session.run(Object.fromEntries(session.inputs.map((name) => [name, inputs[name]])), { denoised });
    return denoised.data;
  }
  const first = await openIn(memory, models[0]);
  await run(first, models[0], true);
  const sessions = [first, ...await Promise.all(models.slice(1).map((model) => openIn(memory, model)))];
  let apart = 0;
  for (const [i, model] of models.entries()) {
    const own = {};
    await run(sessions[(i + 1) % 3], models[(i + 1) % 3], true);
    assert.deepEqual(await run(sessions[i], model), await run(await openIn(own, model), model));
    apart += own.kernels.memory.buffer.byteLength;
  }
  assert.ok(memory.kernels.memory.buffer.byteLength < 0.8 * apart);
});

Deno.test("fast at 448x448 plans under 24 MB, with nothing but convolutions between its ends", async () => {
  const { model, call } = await shipped("fast"), builder = new Builder(0);
  lower(readOnnx(model), builder);
  assert.ok(layOut(builder.steps, call(448, 448).inputs, builder.end).end < 24e6);
  const moves = builder.steps.filter(({ kind }) => !["load", "store", "convolve"].includes(kind));
  assert.deepEqual(moves.map(({ kind }) => kind).sort(), ["combine", "gather", "gather", "scatter"]);
});
