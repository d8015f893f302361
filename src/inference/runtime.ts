import type * as Ort from "onnxruntime-web";
import { ReanchorError } from "../errors.ts";
import { checkCall, invalidModel, wrongOutput } from "./failures.ts";
import type { Session, Tensor } from "./session.ts";
import { refuseSetting } from "../config/parse.ts";
import { GpuLostError, onGpu, watchDevice } from "./gpu_device.ts";

/** Failures are thrown; at a lower level they would be printed as well. */
const QUIET = { logSeverityLevel: 4 } as const;

const reason = (error: unknown) => error instanceof Error ? error.message : String(error);

let queue: Promise<unknown> = Promise.resolve();

/** onnxruntime-web has one instance for all sessions, and it is not re-entrant while it waits for the GPU. */
function exclusively<T>(work: () => Promise<T>): Promise<T> {
  const result = queue.then(work);
  queue = result.then(() => {}, () => {});
  return result;
}

async function load(backend: "wasm" | "webgpu"): Promise<typeof Ort> {
  try {
    return backend === "webgpu" ? await import("onnxruntime-web/webgpu") : await import("onnxruntime-web");
  } catch (cause) {
    const message = `the backend "${backend}" needs onnxruntime-web, an optional dependency, which does not load ` +
      `here: ${reason(cause)}`;
    throw new ReanchorError("invalid-setting", message, "backend", { cause });
  }
}

/** Runs a model on onnxruntime-web. Its thread pool is made once, so the first session's `threads` holds for all. */
export async function openRuntime(model: Uint8Array, backend: "wasm" | "webgpu", threads: number): Promise<Session> {
  const ort = await load(backend);
  ort.env.wasm.numThreads ??= backend === "webgpu" ? 1 : threads;
  ort.env.logLevel = "fatal";
  const options = { executionProviders: [backend], ...QUIET };
  const call = <T>(work: () => Promise<T>): Promise<T> => exclusively(backend === "webgpu" ? () => onGpu(work) : work);
  const inner = await call(() => ort.InferenceSession.create(model, options)).catch((cause) => {
    if (cause instanceof GpuLostError) throw cause;
    if (!reason(cause).includes("no available backend")) {
      throw invalidModel(`the model cannot be loaded: ${reason(cause)}`, cause);
    }
    refuseSetting("backend", `the backend "${backend}" does not start here: ${reason(cause)}`);
  });
  if (backend === "webgpu") watchDevice(await ort.env.webgpu.device as Parameters<typeof watchDevice>[0]);
  let released: Promise<void> | undefined;

  async function run(inputs: Record<string, Tensor>, outputs: Record<string, Tensor>): Promise<void> {
    if (released) throw new Error("the session is disposed");
    checkCall(session, inputs, outputs);
    const wanted = Object.entries(outputs);
    if (!wanted.length) return;
    const feeds = Object.entries(inputs).map(([name, { data, shape }]) => {
      const port = inner.inputMetadata.find((input) => input.name === name);
      const takesBytes = port?.isTensor && port.type === "uint8";
      return [name, new ort.Tensor(takesBytes ? new Uint8Array(Uint8ClampedArray.from(data).buffer) : data, shape)];
    });
    const results = await call(() => inner.run(Object.fromEntries(feeds), Object.keys(outputs), QUIET)).catch(
      (cause) => {
        throw cause instanceof GpuLostError ? cause : invalidModel(`the model cannot run: ${reason(cause)}`, cause);
      },
    );
    for (const [name, { shape }] of wanted) {
      const { dims, type } = results[name];
      if (type !== "float32" && type !== "uint8") {
        throw invalidModel(`the model's output "${name}" is ${type}, not float32 or uint8`);
      }
      if (String(dims) !== String(shape)) throw wrongOutput(name, dims, shape);
    }
    for (const [name, { data }] of wanted) data.set(results[name].data as Float32Array);
  }

  const session: Session = {
    backend,
    inputs: inner.inputNames,
    outputs: inner.outputNames,
    run,
    dispose: () =>
      released ??= call(() => inner.release()).catch((error) => {
        if (!(error instanceof GpuLostError)) throw error;
      }),
  };
  return session;
}
