import type { Format } from "../image/formats/table.ts";
import type { Metadata, Raster } from "../image/raster.ts";
import type { Limits } from "../config/limits.ts";
import type { DraftPlan, Plan } from "./plan/plan.ts";
import type { TileInput, TileOutput } from "./solve/tile.ts";
import type { Residuals } from "./methods/run.ts";
import type { Probe } from "../image/probe.ts";
import type { Encoded, EncodeOptions } from "../image/writing.ts";
import type { RequestHeaders } from "./prepare/size.ts";

/** A picture to restore, with options that `parseOptions` has accepted. */
export interface RestoreRequest extends Omit<RequestHeaders, "image" | "mask"> {
  image: Uint8Array | Raster;
  /** The header of `image`, if the caller has read it. */
  header?: Probe;
  /** The caller has no more use for the file `image`, so it may move to another thread without a copy. */
  transfer?: boolean;
}

export interface Prepared {
  picture: Raster;
  /** Grey, 8 bits: 1 where a pixel is to be filled, and 0 elsewhere. */
  holes?: Raster;
  metadata: Metadata;
  plan: Plan;
  /** The finished result, if it is the input's own compressed pixels. */
  unchanged?: Encoded;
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

export interface Capabilities {
  solvers: { id: string }[];
  priors: { id: string; description: string; certified: boolean }[];
  /** The upscalers and inpainters that the option `model` may name. */
  models: { id: string; kind: "upscaler" | "inpainter"; description: string; scale?: number }[];
  formats: { read: Format[]; write: Format[] };
  limits: Limits;
  backend: string;
}

/**
 * All the heavy work of a request, in three stages. Arguments and results survive a structured
 * clone, so a stage can run on this thread, in a pool, or in another isolate.
 */
export interface Engine {
  /** How many tiles are worth having in flight at once. */
  readonly parallelism: number;
  readonly capabilities: Capabilities;
  /** Makes the checks of `prepare` that need only the headers. It runs on the calling thread, and waits for no other. */
  validate(request: RequestHeaders): Promise<DraftPlan>;
  /** Decodes, checks the limits, and estimates the noise and the kernel. */
  prepare(request: RestoreRequest, signal?: AbortSignal): Promise<Prepared>;
  solve(plan: Plan, tile: TileInput, hooks: SolveHooks): Promise<TileOutput>;
  /** May move `picture.data` to another thread, so the caller must not use it again. */
  encode(picture: Raster, metadata: Metadata, options: EncodeOptions, signal?: AbortSignal): Promise<Encoded>;
  dispose(): Promise<void>;
}
