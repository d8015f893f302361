// One denoiser call on one thread: our kernels beside onnxruntime-web, for each shipped model with schedules.
// Usage: deno run -A bench/denoiser.ts [SIDE...]
import process from "node:process";
import { openSession } from "../src/inference/open.ts";
import type { Tensor } from "../src/inference/session.ts";
import { loadKernels } from "../src/inference/simd/kernels.ts";
import { diskAssets } from "../src/platform/disk_assets.ts";
import { type Manifest, parseManifest } from "../src/priors/manifest.ts";
import { SHIPPED } from "../src/priors/catalogue.ts";

export interface BackendFigures {
  /** Wall time to open the model and make the first call. onnxruntime-web itself loads once a process. */
  startMs: number;
  /** The least CPU time of a warm call. */
  callMs: number;
  gmacs: number;
}

export interface DenoiserFigures {
  model: string;
  side: number;
  simd: BackendFigures;
  wasm: BackendFigures;
  /** How many times as fast simd is. */
  ratio: number;
  /** The largest difference between their pictures. */
  difference: number;
}

const readManifest = async (id: string): Promise<Manifest> =>
  parseManifest(JSON.parse(new TextDecoder().decode(await diskAssets.bytes(`./models/${id}.json`))), id) as Manifest;

export async function scheduledModels(): Promise<string[]> {
  const manifests = await Promise.all(SHIPPED.map(readManifest));
  return manifests.filter(({ schedules }) => schedules).map(({ id }) => id);
}

function noise(...shape: number[]): Tensor {
  const length = shape.reduce((a, b) => a * b);
  return { shape, data: new Float32Array(length).map((_, i) => (i * i % 1009 / 1009 - 0.5) / 2) };
}

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** GMAC/s of the kernels' matrix product on data that stays in the first cache: the most that a call could reach. */
export async function measureCeiling(): Promise<number> {
  const { firstFree, memory, multiply } = await loadKernels(diskAssets),
    [rows, depth, panels, calls] = [12, 128, 4, 5000];
  memory.grow(1);
  const a = firstFree(), b = a + 4 * rows * depth, c = b + 32 * depth * panels;
  let least = Infinity;
  for (let round = 0; round < 30; round++) {
    const start = performance.now();
    for (let call = 0; call < calls; call++) multiply(c, 32 * panels, a, 4 * depth, b, rows, depth, panels);
    least = Math.min(least, performance.now() - start);
  }
  return calls * rows * depth * 8 * panels / least / 1e6;
}

/** Times `rounds` calls of each backend in turn on a square picture whose side is a multiple of 8. */
export async function measureDenoiser(model: string, side = 256, rounds = 7): Promise<DenoiserFigures> {
  const { file, cost, condition = [], memory = 0 } = await readManifest(model);
  const bytes = await diskAssets.bytes(`./models/${file}`), picture = noise(1, 3, side, side);
  const inputs = {
    image: picture,
    guide: picture,
    holes: noise(1, 1, side, side),
    condition: noise(1, condition.length, 1, 1),
    memory: noise(1, memory, side / 2, side / 2),
  };
  const runs = [];
  for (const backend of ["simd", "wasm"] as const) {
    const start = performance.now(), session = await openSession(bytes, { backend, threads: 1, assets: diskAssets });
    if (session.backend !== backend) throw new Error(`the model ${model} does not run on ${backend}`);
    // A net that is called once takes fewer inputs, and has no memory.
    const taken = Object.fromEntries(Object.entries(inputs).filter(([name]) => session.inputs.includes(name)));
    const outputs = {
      denoised: structuredClone(picture),
      ..."memory" in taken && { next_memory: structuredClone(inputs.memory) },
    };
    await session.run(taken, outputs);
    runs.push({ session, taken, outputs, startMs: performance.now() - start, callMs: Infinity });
  }
  for (let round = 0; round < rounds; round++) {
    for (const run of runs) {
      const start = cpuMs();
      await run.session.run(run.taken, run.outputs);
      run.callMs = Math.min(run.callMs, cpuMs() - start);
    }
  }
  for (const { session } of runs) await session.dispose();
  const [simd, wasm] = runs.map(({ startMs, callMs }) => ({ startMs, callMs, gmacs: cost * side ** 2 / callMs / 1e6 }));
  const [ours, theirs] = runs.map(({ outputs }) => outputs.denoised.data);
  const difference = ours.reduce((most, value, i) => Math.max(most, Math.abs(value - theirs[i])), 0);
  return { model, side, simd, wasm, ratio: wasm.callMs / simd.callMs, difference };
}

if (import.meta.main) {
  const sides = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [256, 448];
  const text = ({ gmacs, callMs, startMs }: BackendFigures) =>
    `${gmacs.toFixed(1)} GMAC/s (call ${callMs.toFixed(1)} ms, start ${startMs.toFixed(0)} ms)`;
  for (const model of await scheduledModels()) {
    for (const side of sides) {
      const { simd, wasm, ratio, difference } = await measureDenoiser(model, side);
      console.log(
        `${model} ${side}x${side}: simd ${text(simd)}, onnxruntime-web ${text(wasm)}, ` +
          `${ratio.toFixed(2)} times as fast, difference ${difference.toExponential(1)}`,
      );
    }
  }
}
