import type { JobSettings } from "../config/job_settings.ts";
import type { Limits } from "../config/limits.ts";
import type { BandedPicture } from "../image/format.ts";
import type { Probe } from "../image/probe.ts";
import type { Encoded, EncodeOptions } from "../image/writing.ts";
import type { Engine } from "../restore/engine.ts";
import type { Plan } from "../restore/plan.ts";
import type { Prepared } from "../restore/prepare/prepare.ts";
import type { RequestHeaders } from "../restore/prepare/size.ts";

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

type EncodedChunks = Omit<Encoded, "bytes"> & { chunks: Chunks };

export interface Stored {
  /** The number of bytes in `stream`. */
  size: number;
  stream: ReadableStream<Uint8Array>;
}

/** Objects by key, with `/` between a key's names. A write shows whole or not at all, and to every later read. */
export interface Store {
  /** @throws {ReanchorError} `storage-full`; or whatever `chunks` throws. */
  put(key: string, chunks: Chunks): Promise<void>;
  /** Writes only if there is no such object, and tells whether it did. */
  create(key: string, bytes: Uint8Array): Promise<boolean>;
  /** A range must lie inside the object. */
  open(key: string, range?: { offset: number; length: number }): Promise<Stored | undefined>;
  /** The names directly under `folder`, which ends in `/`. */
  list(folder: string): Promise<string[]>;
  /** One object or, where `key` ends in `/`, all under it. */
  remove(key: string): Promise<void>;
}

/** `watch` wakes a job that has stalled, and removes one that has expired. */
export type Message = { id: string } & ({ step: "prepare" | "finish" | "watch" } | { step: "solve"; part: number });

/** Brings each message to `runStep` at least once, in any order, and again if that throws. */
export interface MessageQueue {
  send(messages: Message[], delaySeconds?: number): Promise<void>;
}

export interface Upload extends Probe {
  /** The file's size in bytes. */
  size: number;
}

/** What a job was asked to do. The mask is stored apart, and an empty array stands for it in `options`. */
export interface JobRequest extends RequestHeaders {
  limits: Pick<Limits, "maxPixels" | "maxKernel" | "maxWork">;
  image: Upload;
  mask?: Upload;
}

/** The bytes that each step holds, apart from one tile's working memory. */
export type StepMemory = Record<"prepare" | "solve" | "finish", number>;

/** The computing in a job: in bands where memory is short, or whole where there are threads to do it. */
export interface Stages {
  /** @throws {ReanchorError} For what `validate` refuses, and for what this platform cannot finish. */
  validate(request: JobRequest): Promise<Plan>;
  memory(request: JobRequest, draft: Plan): StepMemory;
  /** Decodes the uploads of the job `id` into its `pixels` and `holes`, and estimates the noise and the kernel. */
  prepare(
    store: Store,
    id: string,
    request: JobRequest,
    signal: AbortSignal,
  ): Promise<Omit<Prepared, "picture">>;
  solve: Engine["solve"];
  encode(picture: BandedPicture, options: EncodeOptions, signal: AbortSignal): Promise<EncodedChunks>;
}

/** What a platform gives the job logic. */
export interface JobSystem {
  store: Store;
  queue: MessageQueue;
  stages: Stages;
  settings: JobSettings;
  /** Where steps run in this process: stops those in hand. Their jobs go on at the next start. */
  close?(): Promise<void>;
}
