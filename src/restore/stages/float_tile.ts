import { createPlanes, cropPlanes, plane, type Planes } from "../../image/planes.ts";
import { crop, type Raster, type Rect } from "../../image/raster.ts";
import { readPlanes, writePlane, writeRgb } from "../../image/samples.ts";
import { scaled, type Tile, within } from "../../image/tiles.ts";
import { diffused } from "../../operators/diffuse.ts";
import { resample } from "../../operators/resample.ts";
import { type Geometry, resultLayout } from "../geometry.ts";
import type { FloatTile } from "./kind.ts";

/** The colour under pixels fainter than this is arbitrary, and must not bleed into those that show. */
const INVISIBLE = 1 / 510;

export function toFloatTile({ core, window }: Tile, pixels: Raster, holes?: Uint8Array): FloatTile {
  const alpha = pixels.alpha ? readPlanes(pixels, pixels.colours, 1) : undefined;
  return { core, window, colours: readPlanes(pixels, 0, pixels.colours), alpha, holes };
}

/** Clips and rounds a tile's core into a raster of that size. */
export function writeCore({ core, window, colours, alpha }: FloatTile, to: Raster): void {
  const inner = within(core, window);
  if (alpha) writePlane(cropPlanes(alpha, inner).data, to, to.colours);
  if (colours.channels === 3 && to.depth === 8) return writeRgb(colours, inner, to);
  const part = cropPlanes(colours, inner);
  for (let c = 0; c < to.colours; c++) writePlane(plane(part, c % part.channels), to, c);
}

/** A copy of the part of a tile that is the window of `part`. */
export function cropTile({ window, colours, alpha, holes }: FloatTile, part: Tile): FloatTile {
  const rect = within(part.window, window);
  const mask = holes && crop({ ...window, colours: 1, alpha: false, depth: 8, data: holes }, rect).data as Uint8Array;
  return {
    core: part.core,
    window: part.window,
    colours: cropPlanes(colours, rect),
    alpha: alpha && cropPlanes(alpha, rect),
    holes: mask,
  };
}

function isGreyPlanes({ width, height, channels, data }: Planes): boolean {
  for (let area = width * height, i = area; i < channels * area; i++) if (data[i] !== data[i - area]) return false;
  return true;
}

/** A tile's colours for a net: one plane if they are grey, and under invisible pixels taken from their neighbours. */
export function visibleColours({ colours, alpha, holes }: FloatTile, mayBeGrey = true): Planes {
  const picture = mayBeGrey && isGreyPlanes(colours) ? { ...colours, channels: 1, data: plane(colours, 0) } : colours;
  if (!alpha?.data.some((opacity) => opacity < INVISIBLE)) return picture;
  const hidden = new Uint8Array(alpha.data.length).map((_, i) => alpha.data[i] < INVISIBLE || holes?.[i] ? 1 : 0);
  return diffused(picture, hidden);
}

/** A copy with so many channels, of which a grey picture has equal ones. */
export function withChannels(planes: Planes, channels: number): Planes {
  const copy = createPlanes(planes.width, planes.height, channels);
  for (let c = 0; c < channels; c++) plane(copy, c).set(plane(planes, c % planes.channels));
  return copy;
}

/**
 * Makes enlarged planes, which cover `origin` of the input, fit the result's grid. They then cover `window` of the
 * result, which holds `rect`.
 */
export function onResultGrid(
  geometry: Geometry,
  large: Planes,
  origin: Rect,
  rect: Rect,
): { planes: Planes; window: Rect } {
  const scale = large.width / origin.width;
  const { width, height } = resultLayout(geometry);
  const [across, down] = [scale * geometry.layout.width / width, scale * geometry.layout.height / height];
  if (across === 1 && down === 1) return { planes: large, window: scaled(origin, scale) };
  const [x, y] = [rect.x * across - origin.x * scale, rect.y * down - origin.y * scale];
  const source = { x, y, width: rect.width * across, height: rect.height * down };
  return { planes: resample(large, rect.width, rect.height, source), window: rect };
}
