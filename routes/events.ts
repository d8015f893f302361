import type { Progress } from "../src/restore/report.ts";
import { problemOf } from "./problem.ts";
import { type Result, resultJson, textStream } from "./replies.ts";
import type { RequestContext } from "./service.ts";

/** Proxies close a connection that stays silent, and Deno Deploy may stop an instance after 5 s without a byte. */
const SILENCE_MILLISECONDS = 2000;
/** Past this many unsent events, a new one takes the place of the last. */
const BACKLOG = 64;

type Work = (onProgress: (progress: Progress) => void) => Promise<Result>;

const event = (name: string, data: unknown) => `event: ${name}\ndata: ${JSON.stringify(data)}\n\n`;

/** Server-sent events: `progress` while `work` runs, then one `result` or `error`. */
export function eventReply(c: RequestContext, work: Work, cancel: () => void): Response {
  const unsent: string[] = [];
  let ending: Iterable<string> | undefined, wake = () => {};
  function send(text: string): void {
    unsent[Math.min(unsent.length, BACKLOG)] = text;
    wake();
  }
  function* resultEvent(result: Result): Generator<string> {
    yield "event: result\ndata: ";
    yield* resultJson(result);
    yield "\n\n";
  }
  async function* pieces(): AsyncGenerator<string> {
    yield ": accepted\n\n";
    while (unsent.length || !ending) {
      if (unsent.length) yield unsent.splice(0).join("");
      else await new Promise<void>((resolve) => wake = resolve);
    }
    yield* ending;
  }

  const heartbeat = setInterval(() => send(": working\n\n"), SILENCE_MILLISECONDS);
  work((progress) => send(event("progress", progress)))
    .then(resultEvent, (error) => [event("error", problemOf(error, c.get("requestId")))])
    .then((last) => {
      clearInterval(heartbeat);
      ending = last;
      wake();
    });
  return c.body(textStream(pieces(), cancel), 200, {
    "Content-Type": "text/event-stream",
    "Cache-Control": "no-store, no-transform",
    "X-Accel-Buffering": "no",
  });
}
