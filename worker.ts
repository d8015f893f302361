import { problemFrom } from "./routes/problem.ts";
import { ReanchorError } from "./src/errors.ts";
import type { MessageBatch } from "./src/platform/jobs/queues.ts";
import { type Context, outlivingClient } from "./src/platform/workers/hang_up.ts";
import { type Bindings, type Isolate, startIsolate } from "./src/platform/workers/isolate.ts";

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
  return Response.json(problemFrom({ code, detail, field }), {
    status,
    headers: { "Content-Type": "application/problem+json" },
  });
}

export default {
  fetch(request: Request, env: Bindings, context: Context): Promise<Response> {
    return outlivingClient(started(env).then(({ fetch }) => fetch(request), refusal), context);
  },
  async queue(batch: MessageBatch, env: Bindings): Promise<void> {
    await (await started(env)).consume(batch);
  },
};
