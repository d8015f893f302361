import type { Limits } from "../config/limits.ts";
import type { Format } from "../image/formats/table.ts";
import type { Metadata, Raster } from "../image/raster.ts";
import type { Encoded, EncodeOptions } from "../image/writing.ts";
import type { SearchInput, SearchOutput } from "../removal/patch_fill.ts";
import type { SearchHooks } from "../removal/patch_fills.ts";
import type { Plan } from "./plan.ts";
import type { Prepared, RestoreRequest } from "./prepare/prepare.ts";
import type { RequestHeaders } from "./prepare/size.ts";
import type { TileInput, TileOutput } from "./run.ts";
import type { SolveHooks } from "./stages/kind.ts";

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
 * All the heavy work of a request, in four calls. Arguments and results survive a structured
 * clone, so a call can run on this thread, in a pool, or in another isolate.
 */
export interface Engine {
  /** How many tiles are worth having in flight at once. */
  readonly parallelism: number;
  readonly capabilities: Capabilities;
  /** Makes the checks of `prepare` that need only the headers. It runs on the calling thread, and waits for no other. */
  validate(request: RequestHeaders): Promise<Plan>;
  /** Decodes, checks the limits, and plans. */
  prepare(request: RestoreRequest, signal?: AbortSignal): Promise<Prepared>;
  /** One of the patch searches that fill wide holes, before the tiles. It uses up the input's pixels. */
  search(input: SearchInput, hooks: SearchHooks): Promise<SearchOutput>;
  solve(plan: Plan, tile: TileInput, hooks: SolveHooks): Promise<TileOutput>;
  /** May move `picture.data` to another thread, so the caller must not use it again. */
  encode(picture: Raster, metadata: Metadata, options: EncodeOptions, signal?: AbortSignal): Promise<Encoded>;
  dispose(): Promise<void>;
}
