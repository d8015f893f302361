import { findMarks, type Marks, marksWork } from "../../estimate/marks/detect.ts";
import { MARKS_DETECTOR } from "../../estimate/marks/odds.ts";
import { readPlanes, writePlane } from "../../image/samples.ts";
import type { RasterSource } from "../../image/source.ts";
import { diffused } from "../../operators/diffuse.ts";
import { type Diagnosis, measurement } from "./diagnosis.ts";

/** The picture's dust, scratches and cracks, if it has any. @throws {ReanchorError} `too-much-work` past the limit. */
export const marksOf = measurement(async ({ picture, gain, toolkit, budget }): Promise<Marks | undefined> => {
  const advice = "Use a smaller picture, or leave scratches out of repair.";
  budget.spend(marksWork(picture.layout), { what: "The search for marks", advice, field: "image" });
  return await findMarks(picture, gain, await toolkit.catalogue.openShipped(MARKS_DETECTOR), toolkit.yieldAfter);
});

/** The picture with these holes roughly filled, so that a crack sways no later measurement. */
export function withoutMarks(diagnosis: Diagnosis, holes: RasterSource): Diagnosis {
  const { layout, read } = diagnosis.picture;
  const picture: RasterSource = {
    layout,
    async read(rect) {
      const [raster, missing] = [await read(rect), (await holes.read(rect)).data as Uint8Array];
      if (!missing.includes(1) || !missing.includes(0)) return raster;
      for (let c = 0; c < layout.colours; c++) {
        writePlane(diffused(readPlanes(raster, c, 1), missing).data, raster, c, missing);
      }
      return raster;
    },
  };
  return { ...diagnosis, picture, holes };
}
