import { release } from "../../buffers.ts";
import { ReanchorError } from "../../errors.ts";
import { type Probe, probe } from "../../image/probe.ts";
import type { Layout, Metadata, Raster } from "../../image/raster.ts";
import type { Decoded } from "../../image/reading.ts";
import type { Resize } from "../../image/resize/resizer.ts";
import { bandsOf, joinBands } from "../../image/rows.ts";
import { type RasterSource, sourceOf } from "../../image/source.ts";
import { unchangedFile } from "../../image/unchanged.ts";
import type { Encoded } from "../../image/writing.ts";
import { seeksMarks } from "../options/names.ts";
import type { Plan } from "../plan.ts";
import type { Toolkit } from "../toolkit.ts";
import { maskFile } from "./mask_file.ts";
import { makePlan } from "./planner.ts";
import type { RequestHeaders } from "./size.ts";
import { validate } from "./validate.ts";

/** A picture to restore, with options that `parseOptions` has accepted. */
export interface RestoreRequest extends Omit<RequestHeaders, "image" | "mask"> {
  image: Uint8Array | Raster;
  /** The header of `image`, if the caller has read it. */
  header?: Probe;
  /** The caller has no more use for the file `image`, so it may move to another thread without a copy. */
  transfer?: boolean;
  /** The file `image`, if the caller has decoded it at the size that the options ask for. */
  decoded?: Decoded;
}

export interface Prepared {
  picture: Raster;
  /** Grey, 8 bits: 1 where a pixel is to be filled, and 0 elsewhere. */
  holes?: Raster;
  metadata: Metadata;
  plan: Plan;
  /** The finished result, if it is the input's own compressed pixels. */
  unchanged?: Encoded;
  /** A PNG of the marks, if they were looked for. */
  mask?: Uint8Array<ArrayBuffer>;
}

/** Reads a file's header, and decodes nothing. */
export function layoutOf(picture: Uint8Array | Raster, field: "image" | "mask"): Layout & Partial<Probe> {
  if (!(picture instanceof Uint8Array)) return picture;
  if (picture.length > 0) return probe(picture, field);
  const code = field === "image" ? "missing-image" : "invalid-mask";
  throw new ReanchorError(code, `The ${field} is empty: 0 bytes.`, field);
}

export function headersOf({ task, image, options, header, limits, examineOnly }: RestoreRequest): RequestHeaders {
  const mask = options.mask && layoutOf(options.mask, "mask");
  return { task, options, image: header ?? layoutOf(image, "image"), mask, limits, examineOnly };
}

/** Checks the limits, decodes, and plans. */
export async function prepare(request: RestoreRequest, toolkit: Toolkit): Promise<Prepared> {
  const { image, options } = request, { codecs, limits: { maxPixels } } = toolkit;
  async function open(picture: Uint8Array | Raster, field: string, resize?: Resize): Promise<Decoded> {
    if (picture instanceof Uint8Array) return await codecs.decode(picture, { field, maxPixels, resize });
    return { raster: resize ? await codecs.resize(picture, [picture], resize) : picture, metadata: {}, warnings: [] };
  }

  const headers = headersOf(request), maskHeader: Partial<Probe> | undefined = headers.mask;
  const { resize } = await validate(headers, toolkit);
  const { raster: picture, metadata, ...described } = request.decoded ?? await open(image, "image", resize);
  const mask = options.mask && (await open(options.mask, "mask")).raster;
  const kept: Partial<Record<string, Raster>> = {};
  let marks: RasterSource | undefined;
  const plan = await makePlan(headers, {
    ...described,
    metadata,
    picture: sourceOf(picture),
    mask: mask && { lossy: Boolean(maskHeader?.lossy), bands: () => Promise.resolve(bandsOf(mask)) },
    onMarks: (holes) => marks = holes,
    keep: async (name, layout, bands) => sourceOf(kept[name] = await joinBands(layout, bands)),
  }, toolkit);
  const found = seeksMarks(options) && await maskFile(picture, marks, toolkit.codecs);
  if (plan.prefilled) release(kept.holes?.data, picture === image ? undefined : picture.data);
  const unchanged = plan.keepsFile && image instanceof Uint8Array && unchangedFile(image, metadata, plan.output);
  return {
    picture: kept.filledPixels ?? picture,
    holes: kept.filledHoles ?? kept.holes,
    metadata,
    plan,
    ...unchanged && { unchanged },
    ...found && { mask: found },
  };
}
