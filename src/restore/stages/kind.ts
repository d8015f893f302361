import type { Planes } from "../../image/planes.ts";
import type { Raster, Rect } from "../../image/raster.ts";
import type { RasterSource } from "../../image/source.ts";
import type { Tile, Tiling } from "../../image/tiles.ts";
import type { Diagnosis } from "../diagnosis/diagnosis.ts";
import type { NoisePlan } from "../diagnosis/noise.ts";
import type { Geometry } from "../geometry.ts";
import type { KernelPlan } from "../methods/kernel.ts";
import type { Method } from "../methods/method.ts";
import type { Residuals, Run } from "../methods/run.ts";
import type { Toolkit } from "../toolkit.ts";

/** One step of a restoration. It is plain JSON, and jobs store it. A stage that enlarges is the last. */
export interface Stage extends Geometry {
  /** Its name in the table of stages. */
  kind: string;
  /** The repairs that it makes, if nobody asked for the stage itself. It is then dropped if it fails. */
  repairs?: string[];
  warnings?: string[];
}

/** A part of the picture as floats. The planes cover `window`, and a stage must get them right on `core`. */
export interface FloatTile extends Tile {
  /** A stage is given as many channels as its layout has colours. It may give back one, if the tile is grey. */
  colours: Planes;
  alpha?: Planes;
  /** 1 where a pixel is still to be filled. */
  holes?: Uint8Array;
  /** How the solver that made this tile fared. */
  run?: Run;
}

export interface TileStep extends Residuals {
  /** The most steps that the tile will take. */
  iterations: number;
  /** The share of the tile that is done, where that is not `iteration / iterations`. */
  share?: number;
}

export interface SolveHooks {
  signal?: AbortSignal;
  /** Stands in for `signal` on a worker thread, which hears of no abort while it computes. */
  throwIfStopped?(): void;
  onStep?(step: TileStep): void;
  /** Once `Date.now()` passes this, a solver that has no fixed schedule returns what it has, with `stop: "time"`. */
  deadline?: number;
}

/** What a stage works with on one tile. */
export interface StageContext extends SolveHooks {
  toolkit: Toolkit;
  tiling: Tiling;
  /** The stage's work on this tile, in billions of multiply-adds. */
  work: number;
}

/** What the report says of a stage. */
export interface StageFacts {
  task: string;
  method?: Method;
  noise?: NoisePlan;
  kernel?: KernelPlan;
  /** Whether the result holds texture that the input did not. */
  invented?: boolean;
  warnings?: string[];
}

/** All that the planner and the runner know of one kind of stage. `table.ts` lists them. */
export interface StageKind<S extends Stage = Stage> {
  /** The pixels of overlap that it needs around a core. */
  reach(stage: S, toolkit: Toolkit): number;
  /** Its multiply-adds for each pixel of a window. */
  cost(stage: S, toolkit: Toolkit): number;
  /** The tiles that suit it, if it is particular. `overlap` is the sum of all the stages' reaches. */
  tiling?(stage: S, overlap: number, toolkit: Toolkit): Tiling;
  /** Set if it cuts up a tile that is too large for it, so that another stage may choose the tiles. */
  cutsTiles?: true;
  /** Set if its tiles are to be cross-faded where they meet. */
  blends?: true;
  /**
   * Its work on the whole picture, which is done once, before any tile, and which it charges to the budget. It gives
   * the stage as the tiles will run it, and the picture and holes that they read, if those are new.
   */
  whole?(
    stage: S,
    diagnosis: Diagnosis,
  ): Promise<{ stage: S; filled?: { picture: RasterSource; holes: RasterSource } }>;
  /** Whether it would leave a tile with these holes as it is. */
  skips?(stage: S, holes?: Uint8Array): boolean;
  /**
   * Restores a tile, whose planes it may overwrite. A stage that enlarges gives the core in one or more pieces, in the
   * result's coordinates, each valid until the next is asked for. Any other gives one tile.
   */
  run(stage: S, tile: FloatTile, context: StageContext): AsyncIterable<FloatTile> | Iterable<FloatTile>;
  /** The same, in place on a window of 8 bits. Where it is the only stage, that saves the way to floats and back. */
  runOnBytes?(stage: S, pixels: Raster, window: Rect, toolkit: Toolkit): Promise<void>;
  describe(stage: S, run?: Run): StageFacts;
  /** Why its residuals over the whole picture show that it has failed, if they do. */
  failure?(stage: S, run: Run): string | undefined;
}
