import type { Settings } from "../src/config/settings.ts";
import { ReanchorError } from "../src/errors.ts";
import { type Probe, probe } from "../src/image/probe.ts";
import { acceptedFormats } from "../src/restore/negotiate.ts";
import type { Options } from "../src/restore/options/schema.ts";
import { parseDiagnosisOptions, parseOptions } from "../src/restore/parse_options.ts";
import type { RestoreRequest } from "../src/restore/prepare/prepare.ts";
import type { Progress } from "../src/restore/report.ts";
import { diagnose, type Restored } from "../src/restore/restore.ts";
import { type Task, taskNames } from "../src/restore/tasks/table.ts";
import type { Ticket } from "../src/scheduler.ts";
import { chunksOf } from "./body.ts";
import { restoreInTurn } from "./direct.ts";
import { memoryFor, negotiated } from "./direct_limits.ts";
import { eventReply } from "./events.ts";
import { readFields } from "./fields.ts";
import { type DirectRequest, pointingToJobs } from "./job_advice.ts";
import { gathered } from "./multipart.ts";
import { describeDiagnosis, describeTask } from "./openapi_tasks.ts";
import { findingsJson, replyKind, resultReply } from "./replies.ts";
import type { App, RequestContext, Service } from "./service.ts";

async function receive(
  c: RequestContext,
  ticket: Ticket,
  settings: Settings,
  parse: (given: Record<string, unknown>) => Options,
): Promise<{ image: Uint8Array; options: Options; header: Probe; transfer: true }> {
  const body = chunksOf(c.req.raw, settings.maxBytes, ticket);
  const { fields, image, mask } = await readFields(c.req.raw, body, {
    receive: (_, content) => gathered(content).then((bytes) => ({ bytes, size: bytes.length })),
    fieldBytes: Infinity,
    maxMemory: settings.maxMemory,
    hold: ticket.addBodyBytes,
  });
  const options = parse({ ...fields, ...mask && { mask: mask.bytes } });
  return { image: image.bytes, options, header: probe(image.bytes, "image"), transfer: true };
}

async function answer(c: RequestContext, task: Task, ticket: Ticket, service: Service): Promise<Response> {
  const { settings, metrics } = service;
  let received: DirectRequest | undefined, memory: number;
  try {
    const read = await receive(c, ticket, settings, (given) => parseOptions(task, given));
    const accepted = acceptedFormats(c.req.header("Accept"));
    received = { request: negotiated({ task, ...read }, accepted, settings), size: read.image.length };
    memory = memoryFor(received.request, settings);
  } catch (error) {
    throw await pointingToJobs(error, c, service, received);
  }
  const { request } = received;

  async function work(send?: (progress: Progress) => void) {
    try {
      const done = await restoreInTurn(service, ticket, { request, memory }, send);
      metrics.restored(task, "ok", done.report);
      return { ...done, image: done.image as Uint8Array, mediaType: done.mediaType as string };
    } catch (error) {
      metrics.restored(task, error instanceof ReanchorError ? error.code : "internal");
      throw await pointingToJobs(error, c, service, received);
    } finally {
      ticket.leave();
    }
  }

  if (replyKind(c.req.header("Accept")) === "events") return eventReply(c, work, ticket.cancel);
  const result = await work(), stages = Object.entries(result.timing);
  c.header("Server-Timing", stages.map(([stage, time]) => `${stage};dur=${time.toFixed(1)}`).join(", "));
  return resultReply(c, result);
}

async function answerDiagnosis(c: RequestContext, ticket: Ticket, service: Service): Promise<Response> {
  const read = await receive(c, ticket, service.settings, parseDiagnosisOptions);
  const inTurn = (request: RestoreRequest): Promise<Restored> =>
    restoreInTurn(service, ticket, {
      request,
      memory: memoryFor({ ...request, header: read.header }, service.settings),
    });
  return c.json(findingsJson(await diagnose(read, inTurn)));
}

/** `POST /v1/{task}` and `POST /v1/diagnose` */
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
  app.openAPIRegistry.registerPath(describeDiagnosis());
  app.post("/v1/diagnose", (c) => {
    const ticket = service.scheduler.enter(c.req.raw.signal);
    return answerDiagnosis(c, ticket, service).finally(() => ticket.leave());
  });
}
