import { cropPadded, isFlat, type Planes } from "../../image/planes.ts";
import { blit, createRaster, type Rect } from "../../image/raster.ts";
import { lumaOf, readPlanes, replaceLuma, writePlane } from "../../image/samples.ts";
import { aligned, grown, intersection, type Tile, tilesOf, tiling, within } from "../../image/tiles.ts";
import { resample } from "../../operators/resample.ts";
import { anchoredUpscale, floatsToUpscale, type Upscaled } from "../methods/anchored_upscale.ts";
import { stretch } from "../plan/gain.ts";
import { resultRect } from "../plan/plan.ts";
import { EDGE_PADDING, upscalerRoom, upscalerSide } from "../plan/tiling.ts";
import { merged, ranOn, type Run } from "../methods/run.ts";
import type { SolveContext } from "./run_solver.ts";
import type { TileInput, TileOutput } from "./tile.ts";
import { solvePlanes } from "./solve_planes.ts";
import type { Features } from "../../priors/features.ts";
import { modelScale } from "../../priors/upscaler.ts";
import { resultPart, writeResultColours } from "./result_part.ts";

/** The small picture without its blocks, if the plan asks. It has been padded, so its border is open. */
async function deblock(picture: Planes, window: Rect, context: SolveContext): Promise<Planes | undefined> {
  const plan = context.plan.upscaler!.deblocking;
  if (!plan) return undefined;
  const degraded = { picture, noise: plan.gain * plan.noise.value, window };
  const onStep = (): void => context.throwIfStopped?.();
  return (await solvePlanes(degraded, { ...context, plan, onStep })).restored;
}

/** Enlarges planes in a workspace, which lasts until `use` returns. */
async function withUpscaled<T>(
  small: Planes,
  core: Rect,
  { features, deblocked }: { features: Features; deblocked?: Planes },
  context: SolveContext,
  use: (upscaled: Upscaled) => T,
): Promise<T> {
  const { plan, toolkit } = context, { model, views } = plan.upscaler!;
  const scale = modelScale(toolkit.catalogue.upscalers.get(model)!.manifest, plan.scale);
  const { zeros, close } = await toolkit.workspace(floatsToUpscale(small, scale, views));
  try {
    const data = zeros(small.data.length);
    data.set(small.data);
    return use(await anchoredUpscale({ ...small, data }, core, features, context, deblocked));
  } finally {
    close();
  }
}

/** With `channels=luma` the net sees luminance alone, and chroma is interpolated. */
async function upscaleColours(
  small: Planes,
  { core, window }: Tile,
  context: SolveContext,
  write: (large: Planes) => void,
): Promise<Omit<Upscaled, "large">> {
  const { luma, upscaler, gain } = context.plan;
  stretch(small.data, gain);
  const picture = luma ? lumaOf(small) : small;
  const known = { features: upscaler!.features, deblocked: await deblock(picture, window, context) };
  return await withUpscaled(picture, within(core, window), known, context, ({ large, ...rest }) => {
    const coloured = large.channels < small.channels
      ? replaceLuma(resample(small, large.width, large.height), large)
      : large;
    stretch(coloured.data, 1 / gain);
    write(coloured);
    return rest;
  });
}

/**
 * Enlarges a tile's core with the plan's upscaler. A tile that is larger than the upscaler takes is cut up further.
 *
 * @param colours The colours of the tile's window, with those under transparent pixels taken from their neighbours.
 */
export async function upscaleTile(tile: TileInput, colours: Planes, context: SolveContext): Promise<TileOutput> {
  const { plan, toolkit, onStep } = context;
  const { pixels, core, window } = tile;
  const { manifest } = toolkit.catalogue.upscalers.get(plan.upscaler!.model)!;
  const [side, overlap] = [upscalerSide(manifest, toolkit.limits), aligned(manifest.overlap)];
  const room = upscalerRoom(manifest, toolkit.limits);
  const fits = window.width <= room.width && window.height <= room.height && window.width * window.height <= room.area;
  const longest = fits ? room.width : side - 2 * overlap;
  const parts = tilesOf(tiling(core.width, core.height, longest, 0, false));
  const wraps = plan.periodic && !plan.tiling.wraps;
  const available = grown(window, wraps ? overlap : EDGE_PADDING);
  const opacity = pixels.alpha ? readPlanes(pixels, pixels.colours, 1) : undefined;
  const area = resultRect(plan, core);
  const result = createRaster({ ...pixels, ...area });
  let run: Run | undefined;

  for (const [index, part] of parts.entries()) {
    const inner = { ...part.core, x: core.x + part.core.x, y: core.y + part.core.y };
    const outer = intersection(grown(inner, overlap), available);
    const rect = resultRect(plan, inner);
    const patch = createRaster({ ...pixels, ...rect });
    const cut = (planes: Planes): Planes => cropPadded(planes, within(outer, window), wraps);
    const { residuals, session } = await upscaleColours(
      cut(colours),
      { core: inner, window: outer },
      context,
      (large) => writeResultColours(plan, large, outer, rect, patch),
    );
    if (opacity) {
      // The colours' softness and noise say nothing of the alpha, which is drawn.
      const [small, features] = [cut(opacity), {}];
      const write = (large: Planes): void =>
        writePlane(resultPart(plan, large, outer, rect).data, patch, pixels.colours);
      if (isFlat(small)) write(small);
      else await withUpscaled(small, within(inner, outer), { features }, context, ({ large }) => write(large));
    }
    blit(patch, within(rect, rect), result, rect.x - area.x, rect.y - area.y);
    const counts = { pixels: inner.width * inner.height, denoiserCalls: 1, restarts: 0 };
    run = merged(run, { ...counts, history: [residuals], stop: "schedule", guarantee: "none", ...ranOn(session) });
    onStep?.({ ...residuals, iterations: 1, share: (index + 1) / parts.length });
  }
  return { pixels: result, run };
}
