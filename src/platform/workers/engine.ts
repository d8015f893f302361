import type { Assets } from "../../assets.ts";
import type { Workshop } from "../../jobs/banded_stages.ts";
import type { Engine } from "../../restore/engine.ts";
import { createLocalEngine } from "../../restore/local_engine.ts";
import { chooseMethod, isLearned } from "../../restore/methods/method.ts";
import type { Options } from "../../restore/options.ts";
import { layoutOf } from "../../restore/prepare.ts";
import { MAX_TILE_WORK, STATIONARY_TILE } from "./budget.ts";

/** Up to this many pixels, decoding and estimating fit beside a solver's memory. */
const SMALL = 250_000;

/**
 * An engine for one request at a time. WebAssembly memory never shrinks, and what each model and solver has used would
 * together fill an isolate. So all of it is let go when the method changes, and before other work that needs the room.
 */
export async function createIsolateEngine(assets: Assets, maxTile: number): Promise<Engine & Workshop> {
  const create = (): ReturnType<typeof createLocalEngine> =>
    createLocalEngine({ assets, backend: "simd", limits: { maxTile } });
  let engine = await create(), warm: string | undefined;
  async function makeRoom(): Promise<void> {
    if (warm !== undefined) engine = await create();
    warm = undefined;
  }
  const tileFor = (options: Options): number =>
    isLearned(chooseMethod(options)) ? maxTile : Math.min(maxTile, STATIONARY_TILE);

  return {
    parallelism: 1,
    capabilities: engine.capabilities,
    maxTileWork: MAX_TILE_WORK,
    makeRoom,
    toolkitFor: (options) => ({ ...engine.toolkit, limits: { ...engine.toolkit.limits, maxTile: tileFor(options) } }),
    async prepare(request) {
      const { width, height } = layoutOf(request.image, "image");
      if (width * height > SMALL) await makeRoom();
      return engine.prepare({ ...request, limits: { ...request.limits, maxTile: tileFor(request.options) } });
    },
    async solve(plan, piece, hooks) {
      const method = `${plan.method.prior} ${isLearned(plan.method)}`;
      if (method !== warm) await makeRoom();
      warm = method;
      return engine.solve(plan, piece, hooks);
    },
    async encode(picture, metadata, options) {
      if (picture.width * picture.height > SMALL) await makeRoom();
      return engine.encode(picture, metadata, options);
    },
    dispose: makeRoom,
  };
}
