import type { Assets } from "../../assets.ts";
import { release } from "../../buffers.ts";
import type { Limits } from "../../config/limits.ts";
import { rasterBytes } from "../../image/raster.ts";
import type { StreamingEngine } from "../../jobs/banded_stages.ts";
import type { Engine } from "../../restore/engine.ts";
import { resultLayout } from "../../restore/geometry.ts";
import { createLocalEngine } from "../../restore/local_engine.ts";
import { isUnrolled } from "../../restore/methods/method.ts";
import { layoutOf } from "../../restore/prepare/prepare.ts";
import { checkSize, type RequestHeaders } from "../../restore/prepare/size.ts";
import { STAGES } from "../../restore/stages/table.ts";
import { yieldAndAdvanceClock } from "./clock.ts";
import { blurTileSide, directTileSide, MAX_FILL_BYTES, MAX_TILE_WORK, maxTileSide } from "./limits.ts";

/** Up to this many pixels, decoding and estimating fit beside a solver's memory. */
const SMALL_PIXELS = 250_000;

/**
 * An engine for one request at a time. WebAssembly memory never shrinks, and what each model and solver has used would
 * together fill an isolate. So it keeps only one plan's nets open, and lets everything go when the method changes and before other
 * work that needs the room.
 */
export async function createIsolateEngine(assets: Assets, maxTile: number): Promise<Engine & StreamingEngine> {
  const limits = { maxTile, maxFillBytes: MAX_FILL_BYTES };
  const create = () =>
    createLocalEngine({ assets, backend: "simd", oneNet: true, yieldAfter: yieldAndAdvanceClock, limits });
  let engine = await create();
  let loadedMethod: string | undefined;
  async function freeMemory(): Promise<void> {
    if (loadedMethod !== undefined) engine = await create();
    loadedMethod = undefined;
  }
  async function makeRoomFor(method: string): Promise<void> {
    if (method !== loadedMethod) await freeMemory();
    loadedMethod = method;
  }
  /** @param direct Whether the picture and its result are whole in memory, as they are not in a job. */
  function limitsFor({ task, options, image, limits }: RequestHeaders, direct = false): Limits {
    const geometry = checkSize({ task, options, image }, Infinity), result = resultLayout(geometry);
    const pixels = result.width * result.height, held = rasterBytes(geometry.layout) + rasterBytes(result);
    const largest = directTileSide(maxTileSide(options, pixels), direct ? held : 0);
    const tiles = { maxTile: Math.min(maxTile, largest), blurTile: blurTileSide(largest, pixels) };
    return { ...engine.toolkit.limits, ...limits, ...tiles };
  }

  return {
    parallelism: 1,
    capabilities: engine.capabilities,
    maxTileWork: MAX_TILE_WORK,
    freeMemory,
    toolkit: () => engine.toolkit,
    limitsFor,
    validate: (request) => engine.validate({ ...request, limits: limitsFor(request) }),
    async prepare(request, signal) {
      const image = request.header ?? layoutOf(request.image, "image");
      if (image.width * image.height > SMALL_PIXELS) await makeRoomFor("diagnosis");
      const prepared = await engine.prepare({ ...request, limits: limitsFor({ ...request, image }, true) }, signal);
      if (request.transfer && request.image instanceof Uint8Array) release(request.image);
      return prepared;
    },
    async search(input, hooks) {
      await makeRoomFor("patch search");
      return engine.search(input, hooks);
    },
    async solve(plan, tile, hooks) {
      const methods = plan.stages.flatMap((stage) => STAGES[stage.kind].describe(stage).method ?? []);
      await makeRoomFor(methods.map((one) => `${one.prior} ${isUnrolled(one)}`).join());
      return engine.solve(plan, tile, hooks);
    },
    async encode(picture, metadata, options) {
      if (picture.width * picture.height > SMALL_PIXELS) await freeMemory();
      return engine.encode(picture, metadata, options);
    },
    dispose: freeMemory,
  };
}
