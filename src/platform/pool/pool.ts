import { setTimeout as sleep } from "node:timers/promises";
import type { Worker } from "node:worker_threads";
import { ownBuffers } from "../../buffers.ts";
import { ReanchorError } from "../../errors.ts";
import { createCodecs } from "../../image/codecs.ts";
import type { Probe } from "../../image/probe.ts";
import type { Decoded } from "../../image/reading.ts";
import type { FilePart } from "../../image/spread.ts";
import { resolveBackend, toOpenWith } from "../../inference/open.ts";
import type { Capabilities, Engine } from "../../restore/engine.ts";
import { headersOf, layoutOf } from "../../restore/prepare/prepare.ts";
import type { SolveHooks } from "../../restore/stages/kind.ts";
import { diskAssets } from "../disk_assets.ts";
import type { Call, ResultOf, Stage, ThreadOptions } from "./messages.ts";
import { spawnWorker, STUCK_SECONDS, Thread } from "./thread.ts";

interface PendingCall {
  /** Settles when the thread is free again, and never rejects. */
  runOn(thread: Thread): Promise<void>;
  fail(error: unknown): void;
}

/** Deno does not wait for an ended thread, which must let go of its GPU before the process unloads the driver. */
const GPU_CLOSING_MILLISECONDS = 500;

const newStopFlag = (): Int32Array => new Int32Array(new SharedArrayBuffer(4));
const disposed = (): Error => new ReanchorError("unavailable", "This has been disposed, and takes no more work.");

/** Hands calls to threads in order of asking. A thread starts, or takes a crashed one's place, when a call waits. */
class Pool {
  readonly #threads = new Set<Thread>();
  readonly #idle = new Set<Thread>();
  readonly #waiting = new Set<PendingCall>();
  readonly #running = new Set<PendingCall>();
  #starting = 0;
  #disposed = false;

  constructor(readonly size: number, readonly options: ThreadOptions, readonly spawn: () => Worker) {}

  async addThread(): Promise<Capabilities> {
    const thread = new Thread(this.spawn(), () => {
      this.#threads.delete(thread);
      this.#idle.delete(thread);
    });
    this.#threads.add(thread);
    this.#starting++;
    try {
      const capabilities = await thread.call({ stage: "start", args: [this.options], stop: newStopFlag() });
      this.#idle.add(thread);
      return capabilities;
    } catch (error) {
      await thread.end(error);
      throw error;
    } finally {
      this.#starting--;
    }
  }

  /** An abort rejects at once. The thread is free after the present step of a solver or search, or else of the stage. */
  run<S extends Stage>(stage: S, args: Call<S>["args"], { signal, onStep }: SolveHooks, owned?: ArrayBuffer[]) {
    const stop = newStopFlag();
    const abort = (): void => pending.fail(signal?.reason);
    let pending: PendingCall;
    let running: Thread | undefined;
    return new Promise<ResultOf<S>>((resolve, reject) => {
      signal?.throwIfAborted();
      if (this.#disposed) throw disposed();
      pending = {
        runOn: (thread) =>
          (running = thread).call({ stage, args, stop }, owned, (step) => {
            try {
              if (!Atomics.load(stop, 0)) onStep?.(step);
            } catch (error) {
              pending.fail(error);
            }
          }).then(resolve, reject),
        fail: (error) => {
          Atomics.store(stop, 0, 1);
          this.#waiting.delete(pending);
          if (this.#running.delete(pending)) running?.expectReplyWithin(STUCK_SECONDS.stopped);
          reject(error);
        },
      };
      signal?.addEventListener("abort", abort);
      this.#waiting.add(pending);
      this.#dispatch();
    }).finally(() => signal?.removeEventListener("abort", abort));
  }

  async dispose(): Promise<void> {
    this.#disposed = true;
    // Deno does not end a thread while it computes, so each is told to stop as well.
    for (const pending of [...this.#waiting, ...this.#running]) pending.fail(disposed());
    await Promise.all([...this.#threads].map((thread) => thread.end(disposed())));
  }

  #dispatch(): void {
    for (const pending of this.#waiting) {
      const [thread] = this.#idle;
      if (!thread) break;
      this.#idle.delete(thread);
      this.#waiting.delete(pending);
      this.#running.add(pending);
      pending.runOn(thread).then(() => {
        this.#running.delete(pending);
        if (this.#threads.has(thread)) this.#idle.add(thread);
        this.#dispatch();
      });
    }
    const wanted = Math.min(this.#waiting.size - this.#starting, this.size - this.#threads.size);
    for (let i = 0; i < wanted; i++) {
      // Each failure to start costs one call, so that a thread that can never start is not tried for ever.
      this.addThread().catch((error) => [...this.#waiting][0]?.fail(error)).then(() => this.#dispatch());
    }
  }
}

/**
 * An engine on worker threads, under Deno or Node. It resolves once the first thread is ready.
 *
 * @throws {ReanchorError} `invalid-model`, or `invalid-setting` for a backend that is not there.
 */
export async function createPool(threads: number, options: ThreadOptions = {}, spawn = spawnWorker): Promise<Engine> {
  // The search for a GPU is made here: Deno may crash at exit when a worker thread has loaded a Vulkan driver.
  const { backend: asked = "auto" } = options;
  const found = await resolveBackend(asked);
  const pool = new Pool(threads, { ...options, backend: toOpenWith(asked, found) }, spawn);
  const codecs = createCodecs(diskAssets);
  let validator: Engine | undefined;
  return {
    parallelism: threads,
    capabilities: await pool.addThread(),
    async validate(request) {
      const { createLocalEngine } = await import("../../restore/local_engine.ts");
      validator ??= await createLocalEngine({ ...options, assets: diskAssets, backend: "simd", untested: true });
      return validator.validate(request);
    },
    async prepare(request, signal) {
      const { image } = request;
      if (!(image instanceof Uint8Array)) return pool.run("prepare", [request], { signal });
      const header = request.header ?? layoutOf(image, "image") as Probe;
      let decoded: Decoded | undefined;
      if (header.tiled && threads > 1) {
        const headers = headersOf({ ...request, header });
        const { resize } = await pool.run("validate", [headers], { signal });
        const decodePart = async (part: FilePart) => (await pool.run("decodePart", [image, part], { signal })).pixels;
        // This thread only joins or reduces the bands as they come.
        const spread = { parallelism: threads, decodePart };
        decoded = await codecs.decode(image, { field: "image", maxPixels: Infinity, resize, spread });
      }
      const owned = ownBuffers(request.transfer ? image : undefined, decoded?.raster.data);
      return pool.run("prepare", [{ ...request, header, decoded }], { signal }, owned);
    },
    search(input, { signal, onShare }) {
      const hooks: SolveHooks = { signal, onStep: ({ share }) => onShare?.(share!) };
      return pool.run("search", [input], hooks, ownBuffers(input.raster.data, input.holes));
    },
    solve: (plan, tile, hooks) => pool.run("solve", [plan, tile, hooks.deadline], hooks),
    encode: (picture, metadata, { format, quality }, signal) =>
      pool.run("encode", [picture, metadata, { format, quality }], { signal }, ownBuffers(picture.data)),
    async dispose() {
      await pool.dispose();
      if (found === "webgpu") await sleep(GPU_CLOSING_MILLISECONDS);
    },
  };
}
