import { release } from "../buffers.ts";
import { cropPlanes } from "../image/planes.ts";
import { blit, createRaster, crop, type Layout, type Raster } from "../image/raster.ts";
import { type RasterSource, readWrapped } from "../image/source.ts";
import { grown, intersection, type Tile, within } from "../image/tiles.ts";
import { combine } from "../solvers/vector.ts";
import { resultRect } from "./geometry.ts";
import { merged, type Run, type StageRun } from "./methods/run.ts";
import type { Plan } from "./plan.ts";
import { cropTile, onResultGrid, toFloatTile, visibleColours, withChannels, writeCore } from "./stages/float_tile.ts";
import type { FloatTile, SolveHooks, TileStep } from "./stages/kind.ts";
import { STAGES } from "./stages/table.ts";
import type { Toolkit } from "./toolkit.ts";

/** One tile with the pixels of its window. */
export interface TileInput extends Tile {
  pixels: Raster;
  holes?: Raster;
}

export interface TileOutput {
  /** The tile's core, restored, and so larger when upscaled. */
  pixels: Raster;
  /** One for each stage, or none if the tile needed nothing. */
  runs: StageRun[];
}

export async function readTile(tile: Tile, picture: RasterSource, holes?: RasterSource): Promise<TileInput> {
  return { ...tile, pixels: await readWrapped(picture, tile.window), holes: await holes?.read(tile.window) };
}

/** What the next stage is given of a tile: its core, in range, with all the colours of the layout. */
function handedOn(tile: FloatTile, layout: Layout): FloatTile {
  const next = cropTile(tile, { core: tile.core, window: tile.core }), { data } = next.colours;
  for (let i = 0; i < data.length; i++) data[i] = Math.max(0, Math.min(1, data[i]));
  return next.colours.channels < layout.colours
    ? { ...next, colours: withChannels(next.colours, layout.colours) }
    : next;
}

/** The core of a restored piece, only `amount` of the way from the input's colours at the result's size. */
function partWay(piece: FloatTile, input: FloatTile, plan: Plan, amount: number): FloatTile {
  const mixed = handedOn(piece, plan.layout), { data } = mixed.colours;
  const { planes, window } = onResultGrid(plan, visibleColours(input, false), input.window, piece.core);
  combine(data, amount, data, 1 - amount, cropPlanes(planes, within(piece.core, window)).data);
  return mixed;
}

/** Takes a tile through the stages. Each also restores the overlap that the later ones read, so that no seam shows. */
export async function runTile(plan: Plan, input: TileInput, hooks: SolveHooks, toolkit: Toolkit): Promise<TileOutput> {
  const { stages, layout, tiling, reaches, amount = 1 } = plan, holes = input.holes?.data as Uint8Array | undefined;
  if (stages.every((stage) => STAGES[stage.kind].skips?.(stage, holes))) {
    return { pixels: crop(input.pixels, within(input.core, input.window)), runs: [] };
  }
  const { runOnBytes } = STAGES[stages[0].kind];
  if (runOnBytes && stages.length === 1 && layout.depth === 8 && amount === 1) {
    const started = performance.now();
    await runOnBytes(stages[0], input.pixels, input.window, toolkit);
    const pixels = crop(input.pixels, within(input.core, input.window));
    return { pixels, runs: [{ milliseconds: performance.now() - started }] };
  }
  const area = resultRect(plan, input.core), pixels = createRaster({ ...layout, ...area });
  const original = amount < 1 ? toFloatTile(input, input.pixels) : undefined;
  function write(piece: FloatTile): void {
    const { core } = piece, isWhole = core.width === area.width && core.height === area.height;
    const patch = isWhole ? pixels : createRaster({ ...layout, ...core });
    writeCore(original ? partWay(piece, original, plan, amount) : piece, patch);
    if (!isWhole) blit(patch, within(core, core), pixels, core.x - area.x, core.y - area.y);
  }

  const runs: StageRun[] = [];
  let tile = toFloatTile(input, input.pixels, holes), last = tile;
  for (const [index, stage] of stages.entries()) {
    const [kind, started, { window, colours }] = [STAGES[stage.kind], performance.now(), tile];
    const core = intersection(grown(input.core, reaches.slice(index + 1).reduce((a, b) => a + b, 0)), window);
    const onStep = (step: TileStep): void =>
      hooks.onStep?.({ ...step, share: (index + (step.share ?? step.iteration / step.iterations)) / stages.length });
    const work = kind.cost(stage, toolkit) * window.width * window.height / 1e9;
    let run: Run | undefined;
    for await (const piece of kind.run(stage, { ...tile, core }, { ...hooks, onStep, toolkit, tiling, work })) {
      run = merged(run, piece.run);
      if (index < stages.length - 1) tile = handedOn(piece, layout);
      else write(piece);
      last = piece;
    }
    release(colours.data, last.colours.data);
    runs.push({ run, milliseconds: performance.now() - started });
  }
  return { pixels, runs };
}
