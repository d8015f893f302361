import type { Assets } from "../assets.ts";
import { DEFAULT_LIMITS, type Limits } from "../config/limits.ts";
import { createCodecs } from "../image/codecs.ts";
import { formatNames, writableFormats } from "../image/formats/table.ts";
import { resolveBackend, toOpenWith } from "../inference/open.ts";
import type { BackendName } from "../inference/session.ts";
import { loadFft } from "../operators/fft.ts";
import { type CatalogueOptions, INSTANT_MODEL, loadCatalogue, type ModelSource } from "../priors/catalogue.ts";
import { patchFill } from "../removal/patch_fill.ts";
import { VECTOR_MODULE, workspaces } from "../solvers/workspace.ts";
import { createToneMapper } from "../tone/mapper.ts";
import type { Engine } from "./engine.ts";
import { SOLVER_NAMES } from "./options/names.ts";
import { prepare, type Prepared, type RestoreRequest } from "./prepare/prepare.ts";
import { validate } from "./prepare/validate.ts";
import { runTile } from "./run.ts";
import type { Toolkit } from "./toolkit.ts";
import { type Yield, yieldByClock } from "./yielding.ts";

export interface EngineOptions extends Pick<CatalogueOptions, "oneNet" | "untested"> {
  assets: Assets;
  /** @default "auto" */
  backend?: BackendName | "auto";
  /** The threads that onnxruntime-web may use; 1 by default. */
  threads?: number;
  limits?: Partial<Limits>;
  models?: ModelSource[];
  /** How long computations let timers run. By default they go by the clock. */
  yieldAfter?: Yield;
}

/** A thread learns of a cancellation from shared memory, and has no `AbortSignal`. */
type Cancellation = Pick<AbortSignal, "throwIfAborted">;

export interface LocalEngine extends Engine {
  prepare(request: RestoreRequest, signal?: Cancellation): Promise<Prepared>;
  readonly toolkit: Toolkit;
}

/** An engine that works on the calling thread. */
export async function createLocalEngine(options: EngineOptions): Promise<LocalEngine> {
  const { assets, threads = 1, oneNet, untested, backend: asked = "auto" } = options;
  const [backend, limits] = [await resolveBackend(asked), { ...DEFAULT_LIMITS, ...options.limits }];
  const sessions = { assets, threads, oneNet, untested, backend: toOpenWith(asked, backend) };
  const [fft, catalogue] = await Promise.all([loadFft(assets), loadCatalogue(sessions, options.models)]);
  const workspace = workspaces(await assets.wasm(VECTOR_MODULE));
  const toolkit = {
    codecs: createCodecs(assets),
    fft,
    workspace,
    mapTones: createToneMapper(assets),
    catalogue,
    limits,
    yieldAfter: options.yieldAfter ?? yieldByClock(),
  };
  const untilAborted = (signal?: Cancellation): Yield => async (work) => {
    await toolkit.yieldAfter(work);
    signal?.throwIfAborted();
  };
  const models = [...catalogue.models.values()].filter(({ manifest }) => manifest.id !== INSTANT_MODEL);
  const described = models.map(({ manifest: { id, description }, certified }) => ({ id, description, certified }));
  const nameable = [...catalogue.upscalers.values(), ...catalogue.inpainters.values()].map(({ manifest }) => {
    const { id, kind, description } = manifest;
    return { id, kind, description, ..."scale" in manifest && { scale: manifest.scale } };
  });
  return {
    toolkit,
    parallelism: 1,
    capabilities: {
      solvers: SOLVER_NAMES.map((id) => ({ id })),
      priors: [{ id: "tv", description: "Isotropic total variation", certified: true }, ...described],
      models: nameable,
      formats: { read: formatNames(), write: writableFormats() },
      limits,
      backend,
    },
    validate: (request) => validate(request, toolkit),
    prepare: (request, signal) =>
      prepare(request, { ...toolkit, limits: { ...limits, ...request.limits }, yieldAfter: untilAborted(signal) }),
    search: (input, { signal, onShare }) =>
      patchFill(input, toolkit.workspace, (share, work) => {
        onShare?.(share);
        return untilAborted(signal)(work);
      }),
    solve: (plan, tile, hooks) => catalogue.together(() => runTile(plan, tile, hooks, toolkit)),
    encode: (picture, metadata, { format, quality }) => toolkit.codecs.encode(picture, metadata, { format, quality }),
    dispose: catalogue.dispose,
  };
}
