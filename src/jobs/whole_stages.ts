import type { Engine } from "../restore/engine.ts";
import { searchHoles } from "../restore/search_holes.ts";
import { wholeMemory } from "./memory.ts";
import { putRaster } from "./rasters.ts";
import { inputKeys, keyOf } from "./records.ts";
import { bytesOf, present } from "./stored.ts";
import type { Stages } from "./system.ts";
import type { UploadName } from "./uploads.ts";
import { joinBands } from "../image/rows.ts";

/** Leaves all the computing to an engine, such as a pool of threads, which decodes and encodes whole pictures. */
export function wholeStages(engine: () => Promise<Engine>): Stages {
  return {
    validate: async (request) => (await engine()).validate(request),
    memory: wholeMemory,
    async prepare(store, id, { task, options, limits, mask }, signal) {
      const read = async (name: UploadName): Promise<Uint8Array> => bytesOf(await present(store.open(keyOf(id, name))));
      const image = await read("image"), all = { ...options, ...mask && { mask: await read("mask") } };
      const planned = await (await engine()).prepare(
        { task, image, options: all, limits, transfer: true },
        signal,
      );
      const { picture, holes, plan, metadata } = await searchHoles(await engine(), planned, { signal });
      const keys = inputKeys(id, plan);
      await putRaster(store, keys.pixels, [picture]);
      if (holes) await putRaster(store, keys.holes, [holes]);
      return { plan, metadata };
    },
    solve: async (plan, tile, hooks) => (await engine()).solve(plan, tile, hooks),
    async encode({ layout, metadata, bands }, options, signal) {
      const picture = await joinBands(layout, bands);
      const { bytes, ...file } = await (await engine()).encode(picture, metadata, options, signal);
      return { chunks: [bytes], ...file };
    },
  };
}
