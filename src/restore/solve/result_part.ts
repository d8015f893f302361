import { cropPlanes, plane, type Planes } from "../../image/planes.ts";
import type { Raster, Rect } from "../../image/raster.ts";
import { writePlane, writeRgb } from "../../image/samples.ts";
import { resample } from "../../operators/resample.ts";
import { type Plan, resultLayout } from "../plan/plan.ts";

/** Where the result's `rect` lies in enlarged planes whose corner is at `origin` in the input, and if pixel for pixel. */
function placeOf(plan: Plan, large: Planes, origin: Rect, rect: Rect): Rect & { exact: boolean } {
  const scale = large.width / origin.width;
  const { width, height } = resultLayout(plan);
  const [across, down] = [scale * plan.layout.width / width, scale * plan.layout.height / height];
  const [x, y] = [rect.x * across - origin.x * scale, rect.y * down - origin.y * scale];
  return { x, y, width: rect.width * across, height: rect.height * down, exact: across === 1 && down === 1 };
}

/** The part of enlarged planes, whose corner lies at `origin` in the input, that is the result's `rect`. */
export function resultPart(plan: Plan, large: Planes, origin: Rect, rect: Rect): Planes {
  const place = placeOf(plan, large, origin, rect);
  return place.exact ? cropPlanes(large, place) : resample(large, rect.width, rect.height, place);
}

/** Writes that part as the colours of a raster of its size, only where `where` is non-zero if it is given. */
export function writeResultColours(
  plan: Plan,
  large: Planes,
  origin: Rect,
  rect: Rect,
  to: Raster,
  where?: Uint8Array,
): void {
  const place = placeOf(plan, large, origin, rect);
  if (place.exact && !where && large.channels === 3 && to.depth === 8) return writeRgb(large, place, to);
  const part = resultPart(plan, large, origin, rect);
  for (let c = 0; c < to.colours; c++) writePlane(plane(part, c % part.channels), to, c, where);
}
