// The entry of a pool's thread: a local engine that answers calls.
import { parentPort } from "node:worker_threads";
import { ownBuffers, release } from "../../buffers.ts";
import { ReanchorError } from "../../errors.ts";
import type { Layout } from "../../image/raster.ts";
import type { Encoded } from "../../image/writing.ts";
import { createLocalEngine, type LocalEngine } from "../../restore/local_engine.ts";
import type { Prepared } from "../../restore/prepare/prepare.ts";
import type { TileOutput } from "../../restore/run.ts";
import type { TileStep } from "../../restore/stages/kind.ts";
import { diskAssets } from "../disk_assets.ts";
import { type Call, type Reply, serializeError, type Stages, unwrap, wrap, type Wrapped } from "./messages.ts";

/**
 * V8 lets 64 MB of dead arrays pile up on each thread, so we collect where --expose-gc allows. A quick tile's arrays are
 * young, and go in a minor collection. A major one takes as long as such a tile does, so it waits for this many pixels,
 * or for a call of this many milliseconds.
 */
const MAJOR_COLLECTION = { pixels: 4_000_000, milliseconds: 400 };

// Deno gives a worker a location whose origin is "null", and onnxruntime-web's WebGPU build takes that as a base URL.
Reflect.deleteProperty(globalThis, "location");

const port = parentPort!;
let engine: LocalEngine;
let pixelsSinceCollection = 0;

function collectGarbage({ width, height }: Layout, started: number): void {
  const isSlow = performance.now() - started >= MAJOR_COLLECTION.milliseconds;
  const isMajor = (pixelsSinceCollection += width * height) >= MAJOR_COLLECTION.pixels || isSlow;
  if (isMajor) pixelsSinceCollection = 0;
  (globalThis as { gc?(options: { type: "major" | "minor" }): void }).gc?.({ type: isMajor ? "major" : "minor" });
}

const send = (reply: Reply, transfer: ArrayBuffer[] = []): void => port.postMessage(wrap(reply), transfer);

function stoppableStages(stop: Int32Array): Stages {
  function throwIfStopped(): void {
    if (Atomics.load(stop, 0)) throw new ReanchorError("cancelled", "The work was stopped.");
  }
  function onStep(step: TileStep): void {
    throwIfStopped();
    send({ step });
  }
  return {
    start: async (options) => (engine = await createLocalEngine({ ...options, assets: diskAssets })).capabilities,
    validate: (headers) => engine.validate(headers),
    async decodePart(file, part) {
      const decoding = engine.toolkit.codecs.decodePart(file, { field: "image", maxPixels: Infinity }, part);
      return { pixels: await decoding.finally(() => release(file)) };
    },
    async prepare(request) {
      const prepared = await engine.prepare(request, { throwIfAborted: throwIfStopped });
      if (request.image instanceof Uint8Array) release(request.image);
      return prepared;
    },
    async search(input) {
      const unsolved = { iteration: 0, iterations: 0, fixedPoint: 0, data: 0 }, started = performance.now();
      const output = await engine.search(input, { onShare: (share) => onStep({ ...unsolved, share }) });
      collectGarbage(input.raster, started);
      return output;
    },
    solve: (plan, tile, deadline) =>
      engine.solve(plan, tile, { deadline, onStep, throwIfStopped }).finally(() => release(tile.pixels.data)),
    encode: (picture, metadata, options) =>
      engine.encode(picture, metadata, options).finally(() => release(picture.data)),
  };
}

port.on("message", async (call: Wrapped<Call>) => {
  const { stage, args, stop } = unwrap(call), started = performance.now();
  try {
    const run = stoppableStages(stop)[stage];
    const result: Partial<Prepared & TileOutput & Encoded> = await Reflect.apply(run, null, args);
    send({ result }, ownBuffers(result.picture?.data, result.holes?.data, result.pixels?.data, result.bytes));
    if (result.pixels) collectGarbage(result.pixels, started);
  } catch (error) {
    send({ failure: serializeError(error) });
  }
});
