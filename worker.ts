import { ReanchorError } from "./src/errors.ts";
import type { MessageBatch } from "./src/platform/jobs/queues.ts";
import { type Bindings, type Isolate, startIsolate } from "./src/platform/workers/isolate.ts";

interface Context {
  waitUntil(work: Promise<unknown>): void;
}

/** How long a request is kept alive after its client has gone, to stop its work and give up its place. */
const WIND_DOWN_MILLISECONDS = 10_000;

// The isolate is kept and not its promise: on Workers, a promise belongs to the request that made it.
let isolate: Isolate | undefined;
async function started(env: Bindings): Promise<Isolate> {
  if (isolate) return isolate;
  const first = await startIsolate(env);
  return isolate ??= first;
}

/** A Worker has no start at which to fail, so a wrong setting is the answer to every request. */
function refusal(error: unknown): Response {
  if (!(error instanceof ReanchorError)) throw error;
  const { status, code, message: detail, field } = error;
  const problem = { type: "about:blank", title: "Internal Server Error", status, code, detail, field };
  return Response.json(problem, { status, headers: { "Content-Type": "application/problem+json" } });
}

export default {
  fetch(request: Request, env: Bindings, context: Context): Promise<Response> {
    request.signal.addEventListener("abort", () => {
      context.waitUntil(new Promise((resolve) => setTimeout(resolve, WIND_DOWN_MILLISECONDS)));
    });
    const reply = started(env).then(({ fetch }) => fetch(request), refusal);
    context.waitUntil(reply);
    return reply;
  },
  async queue(batch: MessageBatch, env: Bindings): Promise<void> {
    await (await started(env)).consume(batch);
  },
};
