import { createPlanes, cropPadded, plane, type Planes } from "../image/planes.ts";
import {
  createRaster,
  crop,
  fullScale,
  type Layout,
  type Raster,
  type Rect,
  samplesPerPixel,
} from "../image/raster.ts";
import { writePlane } from "../image/samples.ts";
import type { RasterSource } from "../image/source.ts";
import { grown, intersection, union, within } from "../image/tiles.ts";
import { invalidModel } from "../inference/failures.ts";
import { diffused } from "../operators/diffuse.ts";
import { resample } from "../operators/resample.ts";
import type { Model } from "../priors/catalogue.ts";
import { runInpainter } from "../priors/inpainter.ts";
import type { InpainterManifest } from "../priors/manifest.ts";
import { type Fill, fillOf } from "./fill.ts";
import type { HoleRegion } from "./hole_map.ts";
import { FILLED, HOLE, KNOWN } from "./pixel_states.ts";

/** A crop is at least this many times as wide as its hole, so that the model sees the surroundings. */
const CONTEXT = 2;
/** The side of a crop around a small hole, for a model that takes any size. */
const USUAL_SIDE = 512;

/** A square crop for an inpainter, as far as the picture has room for it, and the part that its result is used for. */
export interface ModelCrop {
  area: Rect;
  box: Rect;
}

const contains = (outer: Rect, inner: Rect): boolean => {
  const shared = intersection(outer, inner);
  return shared.width === inner.width && shared.height === inner.height;
};

/** Chooses a crop around each hole. Holes that lie well inside a larger one's crop share it. */
export function cropsFor(regions: HoleRegion[], layout: Layout, { side = USUAL_SIDE }: InpainterManifest): ModelCrop[] {
  const crops: ModelCrop[] = [];
  for (const { box } of regions.toSorted((a, b) => b.area - a.area)) {
    const around = intersection(grown(box, Math.max(side >> 3, Math.max(box.width, box.height) >> 1)), {
      x: 0,
      y: 0,
      ...layout,
    });
    const host = crops.find(({ area }) => contains(area, around));
    if (host) {
      host.box = union(host.box, box);
      continue;
    }
    const wanted = Math.max(side, CONTEXT * Math.max(box.width, box.height));
    const [width, height] = [Math.min(wanted, layout.width), Math.min(wanted, layout.height)];
    const x = Math.max(0, Math.min(layout.width - width, box.x + (box.width - width >> 1)));
    const y = Math.max(0, Math.min(layout.height - height, box.y + (box.height - height >> 1)));
    crops.push({ area: { x, y, width, height }, box });
  }
  return crops;
}

/** Reduces by a whole factor, averaging the known pixels of each cell. A cell with any hole in it is `unknown`. */
function reduceKnown(
  raster: Raster,
  holes: Uint8Array,
  factor: number,
): { planes: Planes; unknown: Uint8Array } {
  const { width, height, data } = raster;
  const n = samplesPerPixel(raster);
  const planes = createPlanes(Math.ceil(width / factor), Math.ceil(height / factor), n);
  const area = planes.width * planes.height;
  const [divisors, unknown] = [new Float32Array(area), new Uint8Array(area)];
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0, row = Math.floor(y / factor) * planes.width; x < width; x++, i++) {
      const cell = row + (x / factor | 0);
      unknown[cell] |= holes[i];
      if (holes[i]) continue;
      divisors[cell] += fullScale(raster);
      for (let c = 0; c < n; c++) planes.data[c * area + cell] += data[i * n + c];
    }
  }
  for (let i = 0; i < planes.data.length; i++) planes.data[i] /= divisors[i % area] || 1;
  return { planes, unknown };
}

/** Whether pixel `i` of a mask has a neighbour that is no hole. */
function isOnRim(holes: Raster["data"], width: number, i: number): boolean {
  const x = i % width;
  return x > 0 && !holes[i - 1] || x < width - 1 && !holes[i + 1] || holes[i - width] === 0 || holes[i + width] === 0;
}

/**
 * Fills the holes of one crop with a user's inpainter. A crop that is too large for it is reduced, and its fill enlarged.
 * Where a hole `isDeep`, its rim is left out, so that the solver joins the fill to its surroundings.
 */
export async function modelFill(
  { area, box }: ModelCrop,
  model: Model<InpainterManifest>,
  picture: RasterSource,
  holes: RasterSource,
  gain: number,
  isDeep: (x: number, y: number) => boolean,
): Promise<Fill> {
  const { side, maxSide } = model.manifest;
  const [raster, mask] = [await picture.read(area), await holes.read(area)];
  const factor = Math.max(1, Math.floor(Math.max(area.width, area.height) / (side ?? maxSide)));
  const { planes, unknown } = reduceKnown(raster, mask.data as Uint8Array, factor);
  // The last plane marks the holes. The others hold nothing of what was in them, which resampling would spread.
  const stack = createPlanes(planes.width, planes.height, planes.channels + 1);
  stack.data.set(diffused(planes, unknown).data);
  stack.data.set(unknown, planes.data.length);
  const shrink = Math.max(1, Math.max(planes.width, planes.height) / (side ?? maxSide));
  const [width, height] = [planes.width, planes.height].map((length) => Math.max(1, Math.round(length / shrink)));
  const small = cropPadded(
    resample(stack, width, height),
    { x: 0, y: 0, width: side ?? width, height: side ?? height },
    false,
  );

  const colours = {
    ...small,
    channels: raster.colours,
    data: small.data.subarray(0, raster.colours * small.width * small.height).map((value) => gain * value),
  };
  const smallHoles = Uint8Array.from(plane(small, planes.channels), (share) => share > 0.01 ? 1 : 0);
  const painted = await runInpainter(await model.open(raster.colours), colours, smallHoles);
  if (!painted.data.every(Number.isFinite)) {
    throw invalidModel(`The output of the model ${model.manifest.id} is not finite on this picture.`);
  }
  small.data.set(painted.data.map((value) => value / gain));

  const inner = within(box, area);
  const [across, down] = [width / planes.width / factor, height / planes.height / factor];
  const part = { x: inner.x * across, y: inner.y * down, width: inner.width * across, height: inner.height * down };
  const pixels = createRaster({ ...raster, ...box });
  for (let c = 0; c < planes.channels; c++) {
    writePlane(resample({ ...small, channels: 1, data: plane(small, c) }, box.width, box.height, part).data, pixels, c);
  }
  const filled = (crop(mask, inner).data as Uint8Array).map((hole, i) => {
    const x = inner.x + i % box.width, y = inner.y + (i / box.width | 0);
    if (!hole) return KNOWN;
    return isOnRim(mask.data, area.width, y * area.width + x) && isDeep(area.x + x, area.y + y) ? HOLE : FILLED;
  });
  return fillOf(pixels, filled, box);
}
