import type { Layout, Rect } from "../image/raster.ts";
import type { Resize } from "../image/resize/resizer.ts";

/** The size of a picture, and of what becomes of it. */
export interface Geometry {
  /** The input's size and channels, after `resize`. */
  layout: Layout;
  /** Set if the picture is reduced or cropped while it is decoded. */
  resize?: Resize;
  /** How many times larger the result is. */
  scale: number;
  /** The result's size, where a box makes it smaller than `scale` does. */
  size?: { width: number; height: number };
}

/** Whether a picture has so many pixels that a second of waiting counts for more than a thirtieth of a decibel. */
export function isLarge({ width, height }: Pick<Layout, "width" | "height">): boolean {
  return width * height > 1_500_000;
}

/** The layout of the restored picture. */
export function resultLayout({ layout, scale, size }: Geometry): Layout {
  return { ...layout, width: layout.width * scale, height: layout.height * scale, ...size };
}

/** The part of the result that a part of the input becomes. Neighbouring parts meet exactly. */
export function resultRect(geometry: Geometry, rect: Rect): Rect {
  const { width, height } = resultLayout(geometry);
  const [x, right] = [rect.x, rect.x + rect.width].map((at) => Math.round(at * width / geometry.layout.width));
  const [y, bottom] = [rect.y, rect.y + rect.height].map((at) => Math.round(at * height / geometry.layout.height));
  return { x, y, width: right - x, height: bottom - y };
}
