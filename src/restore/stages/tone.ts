import { DEBAND_REACH } from "../../tone/deband.ts";
import type { ToneMap } from "../../tone/tone_map.ts";
import type { Stage, StageKind } from "./kind.ts";

export interface ToneStage extends Stage {
  map: ToneMap;
}

/** A pixel's look-up takes about as long as so many of a net's multiply-adds. */
const LOOKUP_COST = 300;

/** Corrects light and colour. */
export const toneKind: StageKind<ToneStage> = {
  reach: ({ map }) => map.debands ? DEBAND_REACH : 0,
  cost: () => LOOKUP_COST,
  async *run({ map, layout }, tile, { toolkit }) {
    await toolkit.mapTones(map, tile.colours, tile.window, layout);
    yield tile;
  },
  runOnBytes: ({ map, layout }, pixels, window, toolkit) => toolkit.mapTones(map, pixels, window, layout),
  describe: () => ({ task: "tone" }),
};
