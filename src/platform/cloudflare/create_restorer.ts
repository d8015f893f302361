import { restoreInTurn } from "../../../routes/direct.ts";
import { memoryFor } from "../../../routes/direct_limits.ts";
import { parseSettings } from "../../config/parse.ts";
import { probe } from "../../image/probe.ts";
import type { Raster } from "../../image/raster.ts";
import { LIMITS, type Restorer, type RestorerLimits, restorerOn } from "../../library/restorer.ts";
import { directService, keepAlive } from "./shared.ts";

export interface RestorerOptions extends RestorerLimits {}

/** Pixels are budgeted as a PNG of them would be, which needs no more than its raster to decode. */
const AS_FILE = { format: "png", banded: false, lossy: false, pieceBytes: 0 } as const;

/**
 * Restores pictures inside a Worker. Calls take turns with all else that reanchor does in the isolate, and one that
 * would not fit its memory is refused. It is cheap, so make one in each request.
 *
 * @throws {ReanchorError} `invalid-setting`.
 * @example
 * ```ts
 * import { createRestorer } from "reanchor/cloudflare";
 *
 * export default {
 *   async fetch(request: Request) {
 *     const restorer = await createRestorer();
 *     const { image, mediaType } = await restorer.enhance(await request.arrayBuffer(), { width: 1600 });
 *     return new Response(image, { headers: { "Content-Type": mediaType } });
 *   },
 * };
 * ```
 */
export async function createRestorer(options: RestorerOptions = {}): Promise<Restorer> {
  parseSettings(LIMITS, options);
  const service = directService(options);
  // Others in the isolate go on using the engine.
  const engine = { ...await service.engine(), dispose: () => Promise.resolve() };
  return restorerOn(engine, async (given, { signal, onProgress }) => {
    const { image } = given, header = image instanceof Uint8Array ? probe(image, "image") : undefined;
    const request = { ...given, header };
    const memory = memoryFor({ ...given, header: header ?? { ...image as Raster, ...AS_FILE } }, service.settings);
    const ticket = service.scheduler.enter(signal);
    try {
      return await keepAlive(restoreInTurn(service, ticket, { request, memory }, onProgress).finally(ticket.leave));
    } catch (error) {
      signal?.throwIfAborted();
      throw error;
    }
  });
}
