import { createPlanes, cropPadded, isFlat, type Planes } from "../../../image/planes.ts";
import { lumaOf, replaceLuma } from "../../../image/samples.ts";
import { aligned, grown, intersection, type Tile, tilesOf, tiling, within } from "../../../image/tiles.ts";
import { resample } from "../../../operators/resample.ts";
import { modelScale } from "../../../priors/upscaler.ts";
import { stretch } from "../../diagnosis/gain.ts";
import { resultRect } from "../../geometry.ts";
import { ranOn, type Run } from "../../methods/run.ts";
import { onResultGrid, visibleColours, withChannels } from "../float_tile.ts";
import type { FloatTile, StageContext, StageKind } from "../kind.ts";
import { misfitWarnings } from "../misfit.ts";
import { solveKind } from "../solve/kind.ts";
import { solvePlanes } from "../solve/solve_planes.ts";
import { anchoredUpscale, floatsToUpscale, type Upscaled } from "./anchored_upscale.ts";
import { upscalerModel, type UpscaleStage } from "./stage.ts";
import { EDGE_PADDING, upscalerRoom, upscalerSide, upscalerTiling } from "./tiling.ts";

/** An upscaler does not know the filter that reduced the picture, which leaves so much misfit (0–255) at sharp edges. */
const EDGE_MISFIT = 25;

/** Enlarges the planes of a window in a workspace, which lasts until the generator goes on. */
async function* upscaled(
  stage: UpscaleStage,
  small: Planes,
  { core, window }: Tile,
  context: StageContext,
): AsyncGenerator<Upscaled> {
  const { toolkit } = context, { deblocking } = stage;
  const quiet = { ...context, onStep: (): void => context.throwIfStopped?.() };
  const deblocked = deblocking && await solvePlanes(deblocking, { picture: small, noise: 0, window }, quiet);
  const scale = modelScale(upscalerModel(stage, toolkit).manifest, stage.scale);
  const { zeros, close } = await toolkit.workspace(floatsToUpscale(small, scale, stage.views));
  try {
    const data = zeros(small.data.length);
    data.set(small.data);
    yield await anchoredUpscale(stage, { ...small, data }, within(core, window), context, deblocked?.restored);
  } finally {
    close();
  }
}

/** The enlarged opacity of a part, on the result's grid. It has none if the part has one opacity throughout. */
async function upscaleAlpha(
  stage: UpscaleStage,
  small: Planes,
  part: Tile,
  context: StageContext,
): Promise<Planes | undefined> {
  if (isFlat(small)) return undefined;
  // The colours' softness and noise say nothing of the alpha, which is drawn.
  for await (const { large } of upscaled({ ...stage, features: {}, deblocking: undefined }, small, part, context)) {
    return withChannels(onResultGrid(stage, large, part.window, resultRect(stage, part.core)).planes, 1);
  }
}

/** Enlarges the core of a part that the upscaler can take. With `lumaOnly`, chroma is interpolated. */
async function* upscalePart(stage: UpscaleStage, part: FloatTile, context: StageContext): AsyncGenerator<FloatTile> {
  const { colours: small } = part, core = resultRect(stage, part.core);
  let alpha = part.alpha && await upscaleAlpha(stage, part.alpha, part, context);
  stretch(small.data, stage.gain);
  for await (
    const { large, residuals, session } of upscaled(stage, stage.lumaOnly ? lumaOf(small) : small, part, context)
  ) {
    const coloured = large.channels < small.channels
      ? replaceLuma(resample(small, large.width, large.height), large)
      : large;
    stretch(coloured.data, 1 / stage.gain);
    const { planes: colours, window } = onResultGrid(stage, coloured, part.window, core);
    if (part.alpha && !alpha) (alpha = createPlanes(window.width, window.height, 1)).data.fill(part.alpha.data[0]);
    const counts = { pixels: part.core.width * part.core.height, denoiserCalls: 1, restarts: 0 };
    const run: Run = { ...counts, history: [residuals], stop: "schedule", guarantee: "none", ...ranOn(session) };
    yield { core, window, colours, alpha, run };
  }
}

async function* run(stage: UpscaleStage, tile: FloatTile, context: StageContext): AsyncGenerator<FloatTile> {
  const { toolkit, onStep } = context, { core, window } = tile;
  const { manifest } = upscalerModel(stage, toolkit);
  const [side, overlap] = [upscalerSide(manifest, toolkit.limits), aligned(manifest.overlap)];
  const room = upscalerRoom(manifest, toolkit.limits);
  const fits = window.width <= room.width && window.height <= room.height && window.width * window.height <= room.area;
  const parts = tilesOf(tiling(core.width, core.height, fits ? room.width : side - 2 * overlap, 0, false));
  const wraps = stage.periodic && !context.tiling.wraps;
  const available = grown(window, wraps ? overlap : EDGE_PADDING);
  const colours = visibleColours(tile);

  for (const [index, part] of parts.entries()) {
    const inner = { ...part.core, x: core.x + part.core.x, y: core.y + part.core.y };
    const outer = intersection(grown(inner, overlap), available);
    const cut = (planes: Planes): Planes => cropPadded(planes, within(outer, window), wraps);
    const small = { core: inner, window: outer, colours: cut(colours), alpha: tile.alpha && cut(tile.alpha) };
    for await (const piece of upscalePart(stage, small, context)) {
      yield piece;
      onStep?.({ ...piece.run!.history[0], iterations: 1, share: (index + 1) / parts.length });
    }
  }
}

/** Super-resolution by a net. */
export const upscaleKind: StageKind<UpscaleStage> = {
  reach: (stage, toolkit) => aligned(upscalerModel(stage, toolkit).manifest.overlap),
  cost(stage, toolkit) {
    // Alpha is upscaled by a run of its own.
    const runs = (stage.layout.alpha ? 2 : 1) * stage.views;
    const deblocking = stage.deblocking ? solveKind.cost(stage.deblocking, toolkit) : 0;
    return runs * upscalerModel(stage, toolkit).manifest.cost + deblocking;
  },
  tiling: (stage, overlap, toolkit) =>
    upscalerTiling(stage, overlap, upscalerModel(stage, toolkit).manifest, toolkit.limits),
  cutsTiles: true,
  run,
  describe({ method, noise, invented }, run) {
    const warnings = misfitWarnings({ method, noise }, run, "model's manifest or the noise level", EDGE_MISFIT);
    return { task: "upscale", method, noise, invented, warnings };
  },
};
