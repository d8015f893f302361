import { ReanchorError } from "../../errors.ts";
import { type Probe, probe } from "../../image/probe.ts";
import type { Decoded } from "../../image/reading.ts";
import type { Layout, Raster } from "../../image/raster.ts";
import { sourceOf } from "../../image/source.ts";
import { validate } from "./validate.ts";
import type { Prepared, RestoreRequest } from "../engine.ts";
import { makePlan } from "./planner.ts";
import type { Toolkit } from "../toolkit.ts";
import { bandsOf, joinBands } from "../../image/rows.ts";
import { release } from "../../buffers.ts";
import { unchangedFile } from "../../image/unchanged.ts";

/** Reads a file's header, and decodes nothing. */
export function layoutOf(picture: Uint8Array | Raster, field: "image" | "mask"): Layout & Partial<Probe> {
  if (!(picture instanceof Uint8Array)) return picture;
  if (picture.length > 0) return probe(picture, field);
  const code = field === "image" ? "missing-image" : "invalid-mask";
  throw new ReanchorError(code, `The ${field} is empty: 0 bytes.`, field);
}

/** Checks the limits, decodes, and estimates the noise and the kernel. */
export async function prepare({ task, image, options, header }: RestoreRequest, toolkit: Toolkit): Promise<Prepared> {
  const open = async (picture: Uint8Array | Raster, field: string): Promise<Decoded> =>
    picture instanceof Uint8Array
      ? await toolkit.codecs.decode(picture, { field, maxPixels: toolkit.limits.maxPixels })
      : { raster: picture, metadata: {}, warnings: [] };

  const maskHeader = options.mask && layoutOf(options.mask, "mask");
  const draft = await validate({ task, options, image: header ?? layoutOf(image, "image"), mask: maskHeader }, toolkit);
  const { raster: picture, metadata, ...described } = await open(image, "image");
  const mask = options.mask && (await open(options.mask, "mask")).raster;
  const kept: Partial<Record<string, Raster>> = {};
  const plan = await makePlan(draft, options, {
    ...described,
    picture: sourceOf(picture),
    mask: mask && { lossy: Boolean(maskHeader?.lossy), bands: () => Promise.resolve(bandsOf(mask)) },
    keep: async (name, layout, bands) => sourceOf(kept[name] = await joinBands(layout, bands)),
  }, toolkit);
  if (plan.prefilled) release(kept.holes?.data, picture === image ? undefined : picture.data);
  const unchanged = plan.keepsFile && image instanceof Uint8Array && unchangedFile(image, metadata, plan.output);
  return {
    picture: kept.filledPixels ?? picture,
    holes: kept.filledHoles ?? kept.holes,
    metadata,
    plan,
    ...unchanged && { unchanged },
  };
}
