// Fits a picture to the box that `width`, `height`, `fit` and `enlarge` describe.
import type { Layout } from "../../image/raster.ts";
import type { Geometry } from "../geometry.ts";
import type { Options } from "../options/schema.ts";

const MOST_SCALE = 4;

/** The factor by which the picture is resized. */
export function boxFactor({ width, height, fit, enlarge = true }: Options, layout: Layout): number {
  const factors = [width && width / layout.width, height && height / layout.height].flatMap((one) => one || []);
  return Math.min((fit === "cover" ? Math.max : Math.min)(...factors), enlarge ? MOST_SCALE : 1);
}

/** A picture is reduced and cropped while it is decoded, and enlarged by the last stage. */
export function fitBox(options: Options, input: Layout): Geometry {
  const factor = boxFactor(options, input);
  const [across, down] = (["width", "height"] as const).map((side) => {
    const whole = Math.max(1, Math.round(factor * input[side])), result = Math.min(whole, options[side] ?? Infinity);
    if (factor < 1) {
      const kept = result < whole ? result / factor : input[side];
      return { result, decoded: result, kept, start: (input[side] - kept) / 2 };
    }
    // A crop that is not reduced keeps whole pixels, so that they stay as they are.
    const kept = result < whole ? Math.max(Math.round(result / factor), Math.ceil(result / MOST_SCALE)) : input[side];
    return { result, decoded: kept, kept, start: Math.floor((input[side] - kept) / 2) };
  });
  const layout = { ...input, width: across.decoded, height: down.decoded };
  const region = { x: across.start, y: down.start, width: across.kept, height: down.kept };
  const scale = Math.ceil(Math.max(across.result / layout.width, down.result / layout.height));
  const isExact = across.result === scale * layout.width && down.result === scale * layout.height;
  const isResized = layout.width < input.width || layout.height < input.height;
  return {
    layout,
    scale,
    ...!isExact && { size: { width: across.result, height: down.result } },
    ...isResized && { resize: { width: layout.width, height: layout.height, region } },
  };
}
