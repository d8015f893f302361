import type { Assets } from "../../assets.ts";
import { createLocalEngine, type LocalEngine } from "../../restore/local_engine.ts";

/**
 * An engine for one request at a time, with one model open at a time: each keeps the WebAssembly memory of its largest
 * tile, and all of them together would fill an isolate.
 */
export async function createIsolateEngine(assets: Assets, maxTile: number): Promise<LocalEngine> {
  const engine = await createLocalEngine({ assets, backend: "simd", limits: { maxTile } });
  let open: string | undefined;
  return {
    ...engine,
    async solve(plan, piece, hooks) {
      // The models open again when they are next wanted.
      if (plan.method.prior !== open) await engine.dispose();
      open = plan.method.prior;
      return engine.solve(plan, piece, hooks);
    },
  };
}
