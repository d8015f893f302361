import type { Limits } from "../../config/limits.ts";
import { ReanchorError, refuseOption } from "../../errors.ts";
import type { Layout } from "../../image/raster.ts";
import { type Geometry, resultLayout } from "../geometry.ts";
import type { Options } from "../options/schema.ts";
import { type Task, TASKS } from "../tasks/table.ts";
import { boxFactor, fitBox } from "./box.ts";

/** A request with the headers of its files in place of the files. */
export interface RequestHeaders {
  task: Task;
  options: Options;
  image: Layout;
  mask?: Layout;
  /** These replace the engine's own limits for this request. */
  limits?: Partial<Limits>;
  /** Set to find what is wrong with the picture, and plan no stage. */
  examineOnly?: boolean;
}

function refuseReduction(options: Options, layout: Layout): never {
  const side = (options.width ?? Infinity) < layout.width ? "width" : "height";
  const rule = `${side} must be at least the image's own, ${layout[side]}, since only enhance reduces`;
  refuseOption(side, `${rule}; got ${options[side]}.`);
}

/**
 * Works out the size of the result.
 *
 * @throws {ReanchorError} `too-many-pixels` past `maxPixels`, and `invalid-option` for a box smaller than the picture
 *   on a task that does not reduce.
 */
export function checkSize({ task, options, image }: RequestHeaders, maxPixels: number): Geometry {
  const { width, height, colours, alpha, depth } = image;
  const layout = { width, height, colours, alpha, depth };
  const boxed = options.width || options.height;
  if (boxed && !TASKS[task].reduces && boxFactor(options, layout) < 1) refuseReduction(options, layout);
  const geometry = boxed ? fitBox(options, layout) : { layout, scale: options.scale ?? TASKS[task].defaultScale ?? 1 };
  const result = resultLayout(geometry), pixels = Math.max(width * height, result.width * result.height);
  if (pixels <= maxPixels) return geometry;
  const how = geometry.size ? "in its box" : `at scale ${geometry.scale}`, inputFits = width * height <= maxPixels;
  const size = `${width}x${height}${pixels > width * height ? `, ${result.width}x${result.height} ${how}` : ""}`;
  const advice = inputFits ? "Ask for a smaller result." : "Send a smaller picture.";
  const message = `The image is ${size}: ${pixels} pixels, and the limit is ${maxPixels}. ${advice}`;
  throw new ReanchorError("too-many-pixels", message, "image");
}
