import type { Assets } from "../assets.ts";
import { ReanchorError } from "../errors.ts";
import { invalidModel } from "./failures.ts";
import { openRuntime } from "./runtime.ts";
import type { BackendName, Session } from "./session.ts";
import { Unsupported } from "./simd/program.ts";
import { openSimd, type SessionMemory } from "./simd/session.ts";
import { refuseSetting } from "../config/parse.ts";
import { GpuLostError } from "./gpu_device.ts";

export interface SessionOptions {
  backend: BackendName | "auto";
  /** The threads that onnxruntime-web may use. Our kernels run on the calling thread. */
  threads: number;
  assets: Assets;
  /** For sessions on our kernels that are to share one memory. */
  memory?: SessionMemory;
}

type GpuHost = { gpu?: { requestAdapter(options: object): Promise<{ info: Record<string, unknown> } | null> } };

/** Not every browser and runtime marks its CPU rasterisers as fallback adapters. */
const SOFTWARE = /llvmpipe|lavapipe|swiftshader|basic render|software/i;

async function findAdapter(): Promise<"hardware" | "software" | "none"> {
  try {
    const adapter = await (globalThis.navigator as unknown as GpuHost | undefined)?.gpu?.requestAdapter({
      powerPreference: "high-performance",
    });
    if (!adapter) return "none";
    const { isFallbackAdapter, description, architecture } = adapter.info;
    return isFallbackAdapter || SOFTWARE.test(`${description} ${architecture}`) ? "software" : "hardware";
  } catch {
    return "none";
  }
}

/** `auto` is webgpu on a hardware adapter and simd elsewhere. A forced webgpu takes a software adapter too. */
export async function resolveBackend(backend: BackendName | "auto"): Promise<BackendName> {
  if (backend === "auto") return await findAdapter() === "hardware" ? "webgpu" : "simd";
  if (backend === "webgpu" && await findAdapter() === "none") {
    const advice = `use "auto" or "simd", or install a GPU driver and give Deno the flag --unstable-webgpu`;
    refuseSetting("backend", `backend is "webgpu", but there is no WebGPU adapter: ${advice}`);
  }
  return backend;
}

/** What to open sessions with once `found` is known. Under `auto`, a GPU that fails to start still gives way. */
export function toOpenWith(asked: BackendName | "auto", found: BackendName): BackendName | "auto" {
  return found === "webgpu" ? asked : found;
}

const failedToStart = (error: unknown): error is ReanchorError =>
  error instanceof ReanchorError && error.code === "invalid-setting";

async function openOnCpu(model: Uint8Array, { assets, threads, memory }: SessionOptions): Promise<Session> {
  try {
    return await openSimd(model, assets, memory);
  } catch (lack) {
    if (!(lack instanceof Unsupported)) throw lack;
    return await openRuntime(model, "wasm", threads).catch((error) => {
      if (!failedToStart(error)) throw error;
      const message = `the backend "simd" does not support this model (${lack.message}), and ${error.message}`;
      throw invalidModel(message, error);
    });
  }
}

/** Opens a model on the GPU. If the device is lost, the session moves to the CPU and repeats the call there. */
async function openOnGpu(model: Uint8Array, options: SessionOptions): Promise<Session> {
  let onCpu: Promise<Session> | undefined;
  function recover(error: unknown): Promise<Session> {
    if (!(error instanceof GpuLostError)) throw error;
    return onCpu ??= openOnCpu(model, options);
  }
  let session = await openRuntime(model, "webgpu", options.threads).catch(recover);
  return {
    inputs: session.inputs,
    outputs: session.outputs,
    get backend() {
      return session.backend;
    },
    get gpuLost() {
      return session.backend !== "webgpu";
    },
    run: (inputs, outputs) =>
      session.run(inputs, outputs).catch(async (error) => (session = await recover(error)).run(inputs, outputs)),
    dispose: () => session.dispose(),
  };
}

/**
 * A model that needs what `simd` lacks runs on `wasm` instead, and under `auto` a GPU that fails to start gives way
 * to the CPU. `session.backend` tells.
 */
export async function openSession(model: Uint8Array, options: SessionOptions): Promise<Session> {
  const backend = await resolveBackend(options.backend);
  if (backend === "simd") return await openOnCpu(model, options);
  const opening = backend === "webgpu" ? openOnGpu(model, options) : openRuntime(model, backend, options.threads);
  return await opening.catch((error) => {
    if (options.backend === "auto" && failedToStart(error)) return openOnCpu(model, options);
    throw error;
  });
}
