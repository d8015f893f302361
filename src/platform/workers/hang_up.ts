export interface Context {
  waitUntil(work: Promise<unknown>): void;
}

declare const IdentityTransformStream: typeof TransformStream;

const WIND_DOWN_MILLISECONDS = 5000;

/**
 * Workers drops a request where it stands when its client hangs up, without running a `finally`, and the isolate's one
 * lane would stay taken. This keeps the request alive until its work has noticed and stopped.
 */
export async function outlivingClient(reply: Promise<Response>, context: Context): Promise<Response> {
  context.waitUntil(reply);
  const response = await reply;
  if (response.headers.get("Content-Type") !== "text/event-stream") return response;
  // Here the work goes on after the reply has begun. A failed write cancels the events, which stops it.
  const { readable, writable } = new IdentityTransformStream();
  const windDown = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, WIND_DOWN_MILLISECONDS));
  context.waitUntil(response.body!.pipeTo(writable).catch(windDown));
  return new Response(readable, response);
}
