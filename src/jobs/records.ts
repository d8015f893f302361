// Records are written once and never changed, so steps that meet need no lock: the first to write wins.
import type { ErrorCode } from "../errors.ts";
import type { Metadata } from "../image/raster.ts";
import type { StageRun } from "../restore/methods/run.ts";
import type { Plan } from "../restore/plan.ts";
import type { Report } from "../restore/report.ts";
import type { Task } from "../restore/tasks/table.ts";
import type { StepMemory } from "./system.ts";

/** The record under the key `job`. A job exists from the moment that this does. */
export interface JobRecord {
  id: string;
  owner: string;
  task: Task;
  /** The time of submission, as `Date.now()` gives it. */
  created: number;
  memory: StepMemory;
  /** For a job with an idempotency key: digests of the key with its owner, and of the request. */
  once?: { key: string; fingerprint: string };
}

/** The record under the key `plan`. */
export interface Planned {
  plan: Plan;
  metadata: Metadata;
  started: number;
}

/** The record of one solved part. */
export interface SolvedPart {
  samples: Uint8Array;
  /** The runs of each tile's stages. */
  runs: StageRun[][];
}

export type Outcome =
  | { state: "done"; report: Report; mediaType: string }
  | { state: "failed"; error: { code: ErrorCode; detail: string; field?: string } }
  | { state: "cancelled" };

/** The record under the key `end`. */
export type JobResult = Outcome & { progress: number; expires: number };

export const JOBS = "jobs/";
/** Holds an empty object for each job that has not ended. */
export const WAITING = "waiting/";
/** Holds `{ id }` for each idempotency key. */
export const ONCE = "once/";

/**
 * Raise this whenever the same request gives other pixels or tiles, as with new weights. It is in the name of all that
 * a job has worked out. A job that an earlier revision began is thus solved again from its upload, and has no seam.
 */
export const RESULT_REVISION = 3;

const NAMES = {
  all: "",
  job: "job",
  end: "end",
  result: "result",
  // What is under work/ goes when the job ends.
  work: "work/",
  order: "work/order",
  image: "work/image",
  mask: "work/mask",
  pixels: `work/r${RESULT_REVISION}-pixels`,
  holes: `work/r${RESULT_REVISION}-holes`,
  filledPixels: `work/r${RESULT_REVISION}-filled-pixels`,
  filledHoles: `work/r${RESULT_REVISION}-filled-holes`,
  plan: `work/r${RESULT_REVISION}-plan`,
  revisedPlan: `work/r${RESULT_REVISION}-revised-plan`,
};

export function keyOf(id: string, what: keyof typeof NAMES): string {
  return `${JOBS}${id}/${NAMES[what]}`;
}

/** The keys of the picture and the holes that a plan's tiles read. */
export function inputKeys(id: string, { prefilled }: Plan): { pixels: string; holes: string } {
  return {
    pixels: keyOf(id, prefilled ? "filledPixels" : "pixels"),
    holes: keyOf(id, prefilled ? "filledHoles" : "holes"),
  };
}

/** It holds the count, so that a listing alone tells a job's progress. A revised plan's parts add none. */
export function partName(part: number, count: number, { revised }: Plan): string {
  return `r${RESULT_REVISION}${revised ? "-revised" : ""}-part-${part}-of-${count}`;
}

/** Whether the names under `work` hold a plan, of any revision. The first revision has no prefix. */
export const hasPlan = (names: string[]): boolean => names.some((name) => /^(r\d+-)?plan$/.test(name));

/** The progress (0..1) of the revision that has come furthest, from the names under `work`. Encoding is one more part. */
export function progressOf(names: string[]): number {
  const shares = new Map<string, number>();
  for (const name of names) {
    const [, revision = "", count] = /^(r\d+-)?part-\d+-of-(\d+)$/.exec(name) ?? [];
    if (count) shares.set(revision, (shares.get(revision) ?? 0) + 1 / (Number(count) + 1));
  }
  return +Math.max(0, ...shares.values()).toFixed(4);
}
