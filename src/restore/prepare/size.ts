import type { Limits } from "../../config/limits.ts";
import { ReanchorError } from "../../errors.ts";
import type { Layout } from "../../image/raster.ts";
import { type Geometry, resultLayout } from "../geometry.ts";
import type { Options } from "../options/schema.ts";
import { type Task, TASKS } from "../tasks/table.ts";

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

const MOST_SCALE = 4;

/** The largest result of the input's shape that fits the box, up to `MOST_SCALE` times the input. */
function fitBox(options: Options, layout: Layout): Geometry {
  const { width = Infinity, height = Infinity } = options;
  const factor = Math.min(width / layout.width, height / layout.height, MOST_SCALE);
  if (factor < 1) {
    const side = width < layout.width ? "width" : "height";
    const message = `${side} must be at least the image's own, ${layout[side]}, since nothing is reduced; got ${
      options[side]
    }.`;
    throw new ReanchorError("invalid-option", message, side);
  }
  if (Number.isInteger(factor)) return { layout, scale: factor };
  const size = { width: Math.round(factor * layout.width), height: Math.round(factor * layout.height) };
  return { layout, scale: Math.ceil(factor), size };
}

/**
 * Works out the size of the result.
 *
 * @throws {ReanchorError} `too-many-pixels` past `maxPixels`, and `invalid-option` for a box smaller than the picture.
 */
export function checkSize({ task, options, image }: RequestHeaders, maxPixels: number): Geometry {
  const { width, height, colours, alpha, depth } = image;
  const layout = { width, height, colours, alpha, depth };
  const geometry = options.width || options.height
    ? fitBox(options, layout)
    : { layout, scale: options.scale ?? TASKS[task].defaultScale ?? 1 };
  const result = resultLayout(geometry);
  const pixels = result.width * result.height;
  if (pixels <= maxPixels) return geometry;
  const how = geometry.size ? "in its box" : `at scale ${geometry.scale}`;
  const size = `${width}x${height}${geometry.scale > 1 ? `, ${result.width}x${result.height} ${how}` : ""}`;
  const message = `The image is ${size}: ${pixels} pixels, and the limit is ${maxPixels}.`;
  throw new ReanchorError("too-many-pixels", message, "image");
}
