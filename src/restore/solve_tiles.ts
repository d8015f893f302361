import { release } from "../buffers.ts";
import { createRaster, type Raster } from "../image/raster.ts";
import { sourceOf } from "../image/source.ts";
import { TileJoiner } from "../image/tile_joiner.ts";
import { tilesOf } from "../image/tiles.ts";
import type { Engine } from "./engine.ts";
import { resultLayout, resultRect } from "./geometry.ts";
import { mergedStages, type StageRun } from "./methods/run.ts";
import type { Prepared } from "./prepare/prepare.ts";
import type { Progress } from "./report.ts";
import { readTile, type TileOutput } from "./run.ts";
import type { TileStep } from "./stages/kind.ts";

export interface Hooks {
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  /** A time as `Date.now()` gives it. Solvers that can stop early share what is left of it among the tiles. */
  deadline?: number;
  /** Called whenever more of the result's rows, from the top, are final. */
  onRows?(result: Raster, rows: number): void;
}

/** Solves every tile, as many at a time as the engine is good for, and lays them together. With no stages, it gives the picture itself. */
export async function solveTiles(
  engine: Engine,
  { picture, holes, plan }: Prepared,
  hooks: Hooks,
): Promise<TileOutput> {
  const { signal, onProgress, deadline } = hooks;
  const tiles = tilesOf(plan.tiling);
  if (!plan.stages.length) {
    onProgress?.({ fraction: 1, tilesDone: tiles.length, tiles: tiles.length, iteration: 0, fixedPoint: 0, data: 0 });
    return { pixels: picture, runs: [] };
  }
  const result = createRaster(resultLayout(plan));
  const [runs, shares] = [Array<StageRun[]>(tiles.length), new Float64Array(tiles.length)];
  // One tile's failure stops the others.
  const failure = new AbortController(), stop = signal ? AbortSignal.any([signal, failure.signal]) : failure.signal;
  let [next, tilesDone, sum] = [0, 0, 0];

  function advance(index: number, share: number, { iteration, fixedPoint, data }: TileStep): void {
    share = Math.max(share, shares[index]);
    sum += share - shares[index];
    shares[index] = share;
    const fraction = tilesDone === tiles.length ? 1 : Math.min(1, sum / tiles.length);
    onProgress?.({ fraction, tilesDone, tiles: tiles.length, iteration, fixedPoint, data });
  }

  const joiner = new TileJoiner(tiles.map(({ core }) => resultRect(plan, core)), result);
  const solved = new Map<number, Raster>();
  let [joined, rows] = [0, 0];

  /** Tiles are joined in their order, so the result does not depend on which thread ends first. */
  function join(index: number, pixels: Raster): void {
    for (solved.set(index, pixels); solved.has(joined); solved.delete(joined++)) {
      const piece = solved.get(joined)!, band = joiner.add(piece);
      release(piece.data);
      if (!band) continue;
      rows += band.height;
      hooks.onRows?.(result, rows);
    }
  }

  async function worker(): Promise<void> {
    while (next < tiles.length) {
      stop.throwIfAborted();
      const index = next++, rounds = Math.ceil((tiles.length - index) / engine.parallelism);
      let last: TileStep = { iteration: 0, iterations: 0, fixedPoint: 0, data: 0 };
      const tile = await readTile(tiles[index], sourceOf(picture), holes && sourceOf(holes));
      const { pixels, runs: ofTile } = await engine.solve(plan, tile, {
        signal: stop,
        deadline: deadline && Date.now() + (deadline - Date.now()) / rounds,
        onStep(step) {
          // The last step is told below, with its tile done.
          const share = (last = step).share ?? step.iteration / step.iterations;
          if (share < 1) advance(index, share, step);
        },
      });
      release(tile.pixels.data, tile.holes?.data);
      join(index, pixels);
      runs[index] = ofTile;
      tilesDone++;
      advance(index, 1, { ...last, ...ofTile.find(({ run }) => run)?.run?.history.at(-1) });
    }
  }

  const workers = Array.from({ length: Math.min(engine.parallelism, tiles.length) }, worker);
  await Promise.all(workers.map((work) => work.catch((error) => failure.abort(error))));
  stop.throwIfAborted();
  return { pixels: result, runs: runs.reduce(mergedStages) };
}
