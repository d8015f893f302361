import { ReanchorError } from "../src/errors.ts";
import type { Progress } from "../src/restore/report.ts";
import { restore } from "../src/restore/restore.ts";
import { directLimits, memoryFor, pointingToJobs } from "./direct_limits.ts";
import { eventReply } from "./events.ts";
import { describeTask } from "./openapi_tasks.ts";
import type { Ticket } from "../src/scheduler.ts";
import { replyKind, resultReply } from "./replies.ts";
import type { App, RequestContext, Service } from "./service.ts";
import type { Settings } from "../src/config/settings.ts";
import { probe } from "../src/image/probe.ts";
import { parseOptions } from "../src/restore/parse_options.ts";
import { type Task, taskNames } from "../src/restore/tasks/table.ts";
import { chunksOf } from "./body.ts";
import { readFields } from "./fields.ts";
import { gathered } from "./multipart.ts";

/** Requests that run at once for each core. Their tiles take turns, so a small picture does not wait for a large one. */
const REQUESTS_PER_CORE = 4;
/** A solver that can stop early leaves this share of its time for encoding. */
const ENCODING_SHARE = 0.15;

async function receive(c: RequestContext, task: Task, ticket: Ticket, settings: Settings) {
  const body = chunksOf(c.req.raw, settings.maxBytes, ticket);
  const { fields, image, mask } = await readFields(c.req.raw, body, {
    receive: (_, content) => gathered(content).then((bytes) => ({ bytes, size: bytes.length })),
    fieldBytes: Infinity,
    maxMemory: settings.maxMemory,
    hold: ticket.addBodyBytes,
  });
  const options = parseOptions(task, { ...fields, ...mask && { mask: mask.bytes } });
  const request = { task, image: image.bytes, options, header: probe(image.bytes, "image") };
  return { request, memory: memoryFor(request, settings) };
}

async function answer(c: RequestContext, task: Task, ticket: Ticket, service: Service): Promise<Response> {
  const { settings, metrics } = service;
  const jobs = service.jobs && `${c.get("prefix")}/v1/jobs`;
  const { request, memory } = await receive(c, task, ticket, settings).catch((error) => {
    // A job is not suggested after an upload that timed out, since it would time out too.
    throw ticket.signal.aborted ? error : pointingToJobs(error, jobs);
  });
  const engine = await service.engine();

  async function work(send?: (progress: Progress) => void) {
    function onProgress(progress: Progress): void {
      ticket.touch();
      send?.(progress);
    }
    try {
      await ticket.acquire(memory, service.concurrency ?? REQUESTS_PER_CORE * engine.parallelism);
      const deadline = ticket.deadline - ENCODING_SHARE * (ticket.deadline - Date.now());
      const limits = directLimits(settings, engine);
      const hooks = { signal: ticket.signal, onProgress, deadline };
      const done = await restore(engine, { ...request, limits, transfer: true }, hooks);
      metrics.restored(task, "ok", done.report);
      return { ...done, image: done.image as Uint8Array, mediaType: done.mediaType as string };
    } catch (error) {
      metrics.restored(task, error instanceof ReanchorError ? error.code : "internal");
      throw pointingToJobs(error, jobs);
    } finally {
      ticket.leave();
    }
  }

  if (replyKind(c.req.header("Accept")) === "events") return eventReply(c, work, ticket.cancel);
  const result = await work(), stages = Object.entries(result.timing);
  c.header("Server-Timing", stages.map(([stage, time]) => `${stage};dur=${time.toFixed(1)}`).join(", "));
  return resultReply(c, result);
}

/** `POST /v1/{task}` */
export function restoreRoutes(app: App, service: Service): void {
  for (const task of taskNames()) {
    app.openAPIRegistry.registerPath(describeTask(task));
    app.post(`/v1/${task}`, (c) => {
      const ticket = service.scheduler.enter(c.req.raw.signal);
      return answer(c, task, ticket, service).catch((error) => {
        ticket.leave();
        throw error;
      });
    });
  }
}
