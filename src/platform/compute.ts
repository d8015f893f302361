import { availableParallelism } from "node:os";
import { z } from "zod";
import { setting } from "../config/parse.ts";
import { type BackendName, BACKENDS } from "../inference/session.ts";
import type { ModelSource } from "../priors/catalogue.ts";
import type { Engine } from "../restore/engine.ts";
import type { Limits } from "../config/limits.ts";
import { checkNotBundled } from "./disk_assets.ts";
import { readModelFolder } from "./model_folder.ts";
import { createPool } from "./pool/pool.ts";

/** Where the work runs, under Deno and Node. */
export interface ComputeOptions {
  /** The most worker threads. By default, one for each core. */
  threads?: number;
  /**
   * `simd` is our own kernels; `wasm` and `webgpu` are onnxruntime-web. `auto` is `webgpu` where there is a hardware
   * adapter, and `simd` elsewhere.
   * @default "auto"
   */
  backend?: BackendName | "auto";
  /** Denoisers beside the shipped ones: a folder of manifests and ONNX files, or the models themselves. */
  models?: string | ModelSource[];
}

const model = z.custom<ModelSource>((value) => typeof value === "object" && value !== null);

export const COMPUTE = {
  threads: setting(z.int().min(1).max(1024).optional(), "a whole number from 1 to 1024"),
  backend: setting(z.enum(["auto", ...BACKENDS]).default("auto"), `one of auto, ${BACKENDS.join(", ")}`),
  models: setting(z.string().min(1).or(z.array(model)).optional(), "a folder's path, or a list of { manifest, onnx }"),
};

/** @throws {ReanchorError} `invalid-model`, or `invalid-setting` for a backend that is not there. */
export async function openEngine(options: ComputeOptions, limits: Partial<Limits>): Promise<Engine> {
  checkNotBundled();
  const { threads = availableParallelism(), backend } = options;
  const models = typeof options.models === "string" ? await readModelFolder(options.models) : options.models;
  return await createPool(threads, { backend, limits, models });
}
