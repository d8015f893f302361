import type { Limits } from "../config/limits.ts";
import { ReanchorError } from "../errors.ts";
import { FORMATS } from "../image/formats/table.ts";
import { holesLayout } from "../image/mask.ts";
import type { Layout } from "../image/raster.ts";
import type { DecodedBands } from "../image/reading.ts";
import type { Bands } from "../image/rows.ts";
import { type RasterSource, readBands } from "../image/source.ts";
import { tilesOf } from "../image/tiles.ts";
import { holesAfterFills, pictureWithFills } from "../removal/fill.ts";
import type { Engine } from "../restore/engine.ts";
import type { Plan } from "../restore/plan.ts";
import { type KeptName, makePlan } from "../restore/prepare/planner.ts";
import type { RequestHeaders } from "../restore/prepare/size.ts";
import { runSearches } from "../restore/search_holes.ts";
import type { Toolkit } from "../restore/toolkit.ts";
import { bandedMemory } from "./memory.ts";
import { putRaster, storedRaster } from "./rasters.ts";
import { keyOf } from "./records.ts";
import { bytesOf, present } from "./stored.ts";
import type { JobRequest, Stages, Upload } from "./system.ts";
import type { UploadName } from "./uploads.ts";

/** The computing of one thread whose memory is short. */
export interface StreamingEngine extends Pick<Engine, "validate" | "search" | "solve"> {
  toolkit(): Toolkit;
  limitsFor(request: RequestHeaders): Limits;
  /** Lets go of the memory that solving has left. */
  freeMemory(): Promise<void>;
  /** Billions of multiply-adds. A tile is not divided between messages. */
  maxTileWork: number;
}

function checkTileWork({ work, tiling }: Plan, most: number): void {
  const each = Math.ceil(work / tilesOf(tiling).length);
  if (each <= most) return;
  const message =
    `Each tile takes about ${each} billion multiply-adds, and the limit for one step of a job is ${most}.`;
  throw new ReanchorError("too-much-work", `${message} Use fewer iterations.`, "iterations");
}

/** Works on the calling thread, and never holds a JPEG's or a plain PNG's pixels whole. */
export function bandedStages(engine: StreamingEngine): Stages {
  async function checkedDraft(request: JobRequest): Promise<Plan> {
    const plan = await engine.validate(request);
    checkTileWork(plan, engine.maxTileWork);
    return plan;
  }

  return {
    validate: checkedDraft,
    memory: bandedMemory,
    async prepare(store, id, request, signal) {
      await engine.freeMemory();
      const { resize } = await checkedDraft(request);
      const { image, mask } = request, toolkit = engine.toolkit();
      async function open(field: UploadName, { format }: Upload): Promise<DecodedBands> {
        // The other decoders want the whole file, and would hold a stream's twice.
        const file = await present(store.open(keyOf(id, field)));
        const source = FORMATS[format].readHeaderBytes ? file.stream : await bytesOf(file);
        return toolkit.codecs.decodeBands(source, { field, maxPixels: request.limits.maxPixels, resize });
      }
      // A function of its own, so that the decoder and its file are let go before the estimates start.
      async function storePixels(): Promise<Omit<DecodedBands, "bands">> {
        const { bands, ...described } = await open("image", image);
        await putRaster(store, keyOf(id, "pixels"), bands);
        return described;
      }

      const { layout, metadata, ...described } = await storePixels();
      async function keep(name: KeptName, layout: Layout, bands: Bands): Promise<RasterSource> {
        await putRaster(store, keyOf(id, name), bands);
        return storedRaster(store, keyOf(id, name), layout);
      }
      const picture = storedRaster(store, keyOf(id, "pixels"), layout);
      const planned = await makePlan({ ...request, limits: engine.limitsFor(request) }, {
        ...described,
        metadata,
        picture,
        mask: mask && { lossy: mask.lossy, bands: async () => (await open("mask", mask)).bands },
        keep,
      }, toolkit);

      const holes = storedRaster(store, keyOf(id, "holes"), holesLayout(layout));
      const searcher = { search: engine.search, parallelism: 1, maxBytes: toolkit.limits.maxFillBytes };
      const { plan, fills } = await runSearches(planned, { picture, holes }, searcher, { signal });
      if (fills.length) {
        await keep("filledPixels", layout, readBands(pictureWithFills(picture, fills)));
        await keep("filledHoles", holes.layout, readBands(holesAfterFills(holes, fills)));
      }
      return { plan, metadata };
    },
    solve: engine.solve,
    async encode({ layout, metadata, bands }, { format, quality }) {
      await engine.freeMemory();
      const { codecs } = engine.toolkit();
      const { stream, ...file } = codecs.encodeBands(layout, metadata, { format, quality }, bands);
      return { chunks: stream, ...file };
    },
  };
}
