// Each step may run twice, even at the same moment, and may stop at any line. It stores its work before it sends the
// next message, and a repeat that finds the work stored only sends that message again.
import { holesLayout } from "../image/mask.ts";
import { unchangedFile } from "../image/unchanged.ts";
import type { Encoded } from "../image/writing.ts";
import { withoutFailedStages } from "../restore/check.ts";
import { resultLayout } from "../restore/geometry.ts";
import { mergedStages, type StageRun } from "../restore/methods/run.ts";
import type { Plan } from "../restore/plan.ts";
import { summarise } from "../restore/summary.ts";
import { endJob } from "./lifecycle.ts";
import { joinParts, partsOf, solvePart } from "./parts.ts";
import { storedRaster } from "./rasters.ts";
import { inputKeys, keyOf, partName, type Planned, type SolvedPart } from "./records.ts";
import { bytesOf, createRecord, present, readRecord } from "./stored.ts";
import type { JobRequest, JobSystem } from "./system.ts";

export interface Step extends JobSystem {
  id: string;
  /** Aborts when the job has ended, or the service stops. */
  signal: AbortSignal;
  /** Runs heavy work once there is memory for it. */
  withSlot<T>(work: () => Promise<T>): Promise<T>;
}

/** The job's plan, or what took its place when a stage failed. */
async function readPlan({ store, id }: Step): Promise<Planned | undefined> {
  const first = await readRecord<Planned>(store, keyOf(id, "plan"));
  if (!first?.plan.stages.some(({ repairs }) => repairs)) return first;
  return await readRecord<Planned>(store, keyOf(id, "revisedPlan")) ?? first;
}

/** Starts the job again: for a revised plan, or for a message that was sent for the plan of another deployed release. */
const replan = ({ queue, id }: Step): Promise<void> => queue.send([{ id, step: "prepare" }]);

async function missingParts({ store, id }: Step, plan: Plan): Promise<number[]> {
  const count = partsOf(plan).length;
  const names = new Set(await store.list(keyOf(id, "work")));
  return Array.from({ length: count }, (_, part) => part).filter((part) => !names.has(partName(part, count, plan)));
}

/** Decodes and plans, then asks for whatever is still to do. */
export async function prepareStep(step: Step): Promise<void> {
  const { store, queue, stages, id, signal } = step;
  await step.withSlot(async () => {
    if (await readPlan(step)) return;
    const started = Date.now(), request = await present(readRecord<JobRequest>(store, keyOf(id, "order")));
    const prepared = await stages.prepare(store, id, request, signal);
    await createRecord(store, keyOf(id, "plan"), { ...prepared, started });
  });
  const missing = await missingParts(step, (await present(readPlan(step))).plan);
  await queue.send(missing.length ? missing.map((part) => ({ id, step: "solve", part })) : [{ id, step: "finish" }]);
}

/** Solves one part. The step that stores the last part queues the finish step. */
export async function solveStep(step: Step, part: number): Promise<void> {
  const { store, queue, stages, id, signal } = step;
  const plan = (await readPlan(step))?.plan;
  if (!plan) return replan(step);
  const parts = partsOf(plan);
  // Another release may have cut the job into more parts.
  if (part >= parts.length) return;
  const key = keyOf(id, "work") + partName(part, parts.length, plan);
  const keys = inputKeys(id, plan);
  const picture = storedRaster(store, keys.pixels, plan.layout);
  const holes = plan.hasHoles ? storedRaster(store, keys.holes, holesLayout(plan.layout)) : undefined;
  await step.withSlot(async () => {
    const earlier = await store.open(key, { offset: 0, length: 1 });
    if (earlier) return earlier.stream.cancel();
    await createRecord(store, key, await solvePart(plan, parts[part], { picture, holes }, stages.solve, signal));
  });
  if ((await missingParts(step, plan)).length === 0) await queue.send([{ id, step: "finish" }]);
}

/** A larger upload is encoded again, since it and its copy would not fit a Worker. */
const LARGEST_KEPT_FILE = 24e6;

async function unchangedUpload({ store, id }: Step, { plan, metadata }: Planned): Promise<Encoded | undefined> {
  if (!plan.keepsFile) return undefined;
  const upload = await present(store.open(keyOf(id, "image")));
  if (upload.size <= LARGEST_KEPT_FILE) return unchangedFile(await bytesOf(upload), metadata, plan.output);
  await upload.stream.cancel();
}

/** Encodes the parts as the result, and ends the job. */
export async function finishStep(step: Step): Promise<void> {
  const { store, stages, id, signal } = step;
  const planned = await readPlan(step);
  const count = planned ? partsOf(planned.plan).length : 0;
  if (!planned || (await missingParts(step, planned.plan)).length) return replan(step);
  const { plan, metadata, started } = planned;
  let merged: StageRun[] = [], revised: Plan | undefined;
  async function read(part: number): Promise<Uint8Array> {
    signal.throwIfAborted();
    const { samples, runs } = await present(
      readRecord<SolvedPart>(store, keyOf(id, "work") + partName(part, count, plan)),
    );
    merged = runs.reduce(mergedStages, merged);
    revised = part === count - 1 ? withoutFailedStages(plan, merged) : undefined;
    // This breaks off the write, so that the failed stage's picture is never stored as the result.
    if (revised) throw new Error("a stage has failed");
    return samples;
  }
  const file = await step.withSlot(async () => {
    const picture = { layout: resultLayout(plan), metadata, bands: joinParts(plan, read) };
    const unchanged = await unchangedUpload(step, planned);
    const { chunks, ...described } = unchanged
      ? { ...unchanged, chunks: [unchanged.bytes] }
      : await stages.encode(picture, plan.output, signal);
    await store.put(keyOf(id, "result"), chunks);
    return { ...described, unchanged: unchanged !== undefined };
  }).catch((error) => revised ? undefined : Promise.reject(error));
  if (!file) {
    await createRecord(store, keyOf(id, "revisedPlan"), { ...planned, plan: revised });
    return replan(step);
  }
  const { mediaType, warnings, unchanged } = file, report = summarise(plan, merged, warnings, Date.now() - started);
  await endJob(step, id, { state: "done", mediaType, report: unchanged ? { ...report, unchanged } : report });
}
