import { z } from "zod";
import type { RepairName } from "../../options/names.ts";
import { blurMeasure, blurRepair } from "./blur.ts";
import { compressionMeasure, compressionRepair } from "./compression.ts";
import { noiseMeasure, noiseRepair } from "./noise.ts";
import type { Repair } from "./repair.ts";
import { scratchesMeasure, scratchesRepair } from "./scratches.ts";
import { colourMeasure, colourRepair, exposureMeasure, exposureRepair } from "./tone.ts";

/** Every repair. They are looked for, and their stages run, in the order of `REPAIR_NAMES`. */
export const REPAIRS: Record<RepairName, Repair> = {
  scratches: scratchesRepair,
  exposure: exposureRepair,
  colour: colourRepair,
  blur: blurRepair,
  noise: noiseRepair,
  compression: compressionRepair,
};

/** A stored report lacks the repairs that its release did not have, so a new one is `nullish`. */
export const foundSchema = z.object({
  noise: noiseMeasure.nullable(),
  compression: compressionMeasure.nullable(),
  blur: blurMeasure.nullable(),
  exposure: exposureMeasure.nullish(),
  colour: colourMeasure.nullish(),
  scratches: scratchesMeasure.nullish(),
}).meta({ id: "Found", description: "Each kind of damage with its measure, or null where none was found or sought" });

export type Found = z.infer<typeof foundSchema>;
