import { createPlanes, isFlat, plane, type Planes } from "../../image/planes.ts";
import { blit, createRaster, crop, type Raster } from "../../image/raster.ts";
import { fainterThan, isGrey, LUMA_NOISE, lumaOf, readPlanes, replaceLuma, writePlane } from "../../image/samples.ts";
import { grown, intersection, within } from "../../image/tiles.ts";
import { enlarge } from "../../operators/cubic.ts";
import { diffused } from "../../operators/diffuse.ts";
import { combine } from "../../solvers/vector.ts";
import { isGreyFill, paintCoarseFill } from "../plan/coarse_fill.ts";
import { stretch } from "../plan/gain.ts";
import { isUnrolled } from "../methods/method.ts";
import { partToSolve, type TileInput, type TileOutput } from "./tile.ts";
import { type Plan, resultRect } from "../plan/plan.ts";
import { solvePlanes } from "./solve_planes.ts";
import { TASKS } from "../tasks/table.ts";
import type { SolveContext } from "./run_solver.ts";
import { resultPart, writeResultColours } from "./result_part.ts";
import { upscaleTile } from "./upscale_tile.ts";
import type { TileStep } from "../engine.ts";
import type { Run } from "../methods/run.ts";

/** The colour under pixels fainter than this is arbitrary, and must not bleed into those that show. */
const INVISIBLE = 1 / 510;

/** A pixel moves at most so many standard deviations, since the nets remove what looks like noise at any level. */
const LARGEST_NOISE = 5;

function keepNear(restored: Float32Array, input: Float32Array, reach: number): void {
  for (let i = 0; i < input.length; i++) {
    const change = restored[i] - input[i];
    if (Math.abs(change) > reach) restored[i] = input[i] + Math.sign(change) * reach;
  }
}

/** What planes become with no solver: their holes diffused into, and their size interpolated. */
function interpolated(planes: Planes, { scale, kernel }: Plan, holes?: Uint8Array): Planes {
  const filled = holes ? diffused(planes, holes) : planes;
  if (scale === 1) return filled;
  const large = createPlanes(planes.width * scale, planes.height * scale, planes.channels);
  const how = { scale, centred: !kernel, periodic: false };
  for (let c = 0; c < planes.channels; c++) {
    enlarge(plane(filled, c), planes.width, planes.height, how, plane(large, c));
  }
  return large;
}

/** The colours of a tile's window. Those under invisible pixels are taken from their neighbours. */
function readColours(tile: TileInput, plan: Plan): Planes {
  const picture = readPlanes(tile.pixels, 0, isGrey(tile.pixels) && isGreyFill(plan.coarseFill) ? 1 : 3);
  const holes = tile.holes?.data;
  const hidden = fainterThan(tile.pixels, INVISIBLE);
  return hidden ? diffused(picture, holes ? hidden.map((faint, i) => faint | holes[i]) : hidden) : picture;
}

/** Restores the colours of a tile's whole window. */
async function restoreColours(tile: TileInput, picture: Planes, context: SolveContext) {
  const { plan } = context;
  let holes = tile.holes?.data as Uint8Array | undefined;
  if (holes && plan.coarseFill) holes = paintCoarseFill(plan.coarseFill, picture, holes, tile.window);
  if (!holes && plan.method.preset && isFlat(picture)) return { restored: interpolated(picture, plan) };

  stretch(picture.data, plan.gain);
  const luma = plan.luma && picture.channels === 3, level = plan.gain * plan.noise.value;
  const noise = level * (luma ? LUMA_NOISE : 1);
  const solved = await solvePlanes(
    { picture: luma ? lumaOf(picture) : picture, holes, noise, window: tile.window },
    context,
  );
  const restored = luma
    ? replaceLuma(interpolated({ ...picture, data: picture.data.slice() }, plan, holes), solved.restored)
    : solved.restored;
  if (TASKS[plan.task].operator === "identity" && isUnrolled(plan.method) && !plan.noise.estimated) {
    keepNear(restored.data, picture.data, LARGEST_NOISE * level / 255);
  }
  if (plan.blend < 1) combine(restored.data, plan.blend, restored.data, 1 - plan.blend, picture.data);
  stretch(restored.data, 1 / plan.gain);
  return { restored, run: solved.run };
}

/** A tile's core as samples, from the restored colours of its window. */
function toRaster(plan: Plan, { pixels, holes, core, window }: TileInput, restored: Planes): Raster {
  const inner = within(core, window), outer = resultRect(plan, core);
  const result = plan.scale === 1 ? crop(pixels, inner) : createRaster({ ...pixels, ...outer });
  const filled = holes && crop(holes, inner).data as Uint8Array;
  writeResultColours(plan, restored, window, outer, result, plan.keepKnown ? filled : undefined);
  if (pixels.alpha && (holes || plan.scale > 1)) {
    // A window that lies wholly in a hole has no opacity to go by, and comes out opaque.
    const blind = holes?.data.every(Boolean), opacity = readPlanes(pixels, pixels.colours, 1);
    const whole = interpolated(opacity, plan, holes?.data as Uint8Array | undefined);
    writePlane(
      resultPart(plan, whole, window, outer).data.map((value) => blind ? 1 : value),
      result,
      pixels.colours,
      filled,
    );
  }
  return result;
}

/** Runs a tile through each stage. A stage also restores the overlap that the next one reads, so no seam shows. */
async function solveStages(tile: TileInput, stages: Plan[], context: SolveContext): Promise<TileOutput> {
  const runs: NonNullable<Run["stages"]> = [];
  let { pixels, window } = tile;
  for (const [index, plan] of stages.entries()) {
    const core = intersection(grown(tile.core, stages[index + 1]?.tiling.overlap ?? 0), window);
    const onStep = (step: TileStep): void =>
      context.onStep?.({ ...step, share: (index + (step.share ?? step.iteration / step.iterations)) / stages.length });
    const started = performance.now();
    const solved = await solveTile({ pixels, window, core }, { ...context, plan, onStep });
    runs.push({ run: solved.run, milliseconds: performance.now() - started });
    [pixels, window] = [solved.pixels, core];
  }
  const first = runs.find(({ run }) => run)?.run;
  return { pixels, run: first && { ...first, stages: runs } };
}

/** Restores one tile. */
export async function solveTile(tile: TileInput, context: SolveContext): Promise<TileOutput> {
  if (context.plan.stages?.length) return await solveStages(tile, context.plan.stages, context);
  const { plan } = context, part = partToSolve(plan, tile);
  if (!part) return { pixels: crop(tile.pixels, within(tile.core, tile.window)) };
  const colours = readColours(part, plan);
  if (plan.upscaler) return await upscaleTile(part, colours, context);
  const { restored, run } = await restoreColours(part, colours, context);
  let pixels = toRaster(plan, part, restored);
  if (part !== tile) {
    const [patch, { x, y }] = [pixels, within(part.core, tile.core)];
    pixels = crop(tile.pixels, within(tile.core, tile.window));
    blit(patch, within(part.core, part.core), pixels, x, y);
  }
  return { pixels, run: run && { ...run, pixels: part.core.width * part.core.height } };
}
