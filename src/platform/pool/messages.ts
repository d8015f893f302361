import { type ErrorCode, ReanchorError } from "../../errors.ts";
import type { Metadata, Raster } from "../../image/raster.ts";
import type { FilePart } from "../../image/spread.ts";
import type { Encoded, EncodeOptions } from "../../image/writing.ts";
import type { Capabilities } from "../../restore/engine.ts";
import type { SearchInput, SearchOutput } from "../../removal/patch_fill.ts";
import type { EngineOptions } from "../../restore/local_engine.ts";
import type { Plan } from "../../restore/plan.ts";
import type { Prepared, RestoreRequest } from "../../restore/prepare/prepare.ts";
import type { RequestHeaders } from "../../restore/prepare/size.ts";
import type { TileInput, TileOutput } from "../../restore/run.ts";
import type { TileStep } from "../../restore/stages/kind.ts";

export type ThreadOptions = Pick<EngineOptions, "backend" | "limits" | "models">;

/** The calls that a thread takes, one at a time. `start` comes first. */
export interface Stages {
  start(options: ThreadOptions): Promise<Capabilities>;
  validate(headers: RequestHeaders): Promise<Plan>;
  decodePart(file: Uint8Array, part: FilePart): Promise<{ pixels: Raster }>;
  prepare(request: RestoreRequest): Promise<Prepared>;
  search(input: SearchInput): Promise<SearchOutput>;
  solve(plan: Plan, tile: TileInput, deadline?: number): Promise<TileOutput>;
  encode(picture: Raster, metadata: Metadata, options: EncodeOptions): Promise<Encoded>;
}

export type Stage = keyof Stages;
export type ResultOf<S extends Stage> = Awaited<ReturnType<Stages[S]>>;

export interface Call<S extends Stage = Stage> {
  stage: S;
  args: Parameters<Stages[S]>;
  /** The caller sets this shared flag to 1 to end the call, since a thread that is computing reads no messages. */
  stop: Int32Array;
}

/** A structured clone keeps neither an error's class nor its fields. */
export type SerializedError = { code?: ErrorCode; message: string; field?: string };

/** A thread answers a call with any number of steps, and then a result or a failure. */
export type Reply = { step: TileStep } | { result: unknown } | { failure: SerializedError };

/** Deno searches a message's properties for ports, and so lists every index of a picture. It does not enter a Map. */
export type Wrapped<Message> = Map<0, Message>;

export const wrap = <Message>(message: Message): Wrapped<Message> => new Map([[0, message]]);
export const unwrap = <Message>(wrapped: Wrapped<Message>): Message => wrapped.get(0)!;

export function serializeError(error: unknown): SerializedError {
  if (error instanceof ReanchorError) return { code: error.code, message: error.message, field: error.field };
  return { message: (error as Error)?.stack ?? String(error) };
}

export function deserializeError({ code, message, field }: SerializedError): Error {
  return code ? new ReanchorError(code, message, field) : new Error(`A worker thread failed: ${message}`);
}
