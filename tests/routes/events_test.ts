import assert from "node:assert/strict";
import { Hono } from "hono";
import { eventReply } from "../../routes/events.ts";
import type { Env } from "../../routes/service.ts";
import { ReanchorError } from "../../src/errors.ts";

Deno.test("silent work sends a heartbeat within Deno Deploy's shortest idle timeout, 5 s", async () => {
  const { promise, reject } = Promise.withResolvers<never>(), { setInterval } = globalThis;
  let period = Infinity;
  globalThis.setInterval = ((beat: () => void, delay: number) => (period = delay, setInterval(beat, 1))) as never;
  const reply = await new Hono<Env>().get("/", (c) => eventReply(c, () => promise, () => {})).request("/");
  globalThis.setInterval = setInterval;
  for await (const text of reply.body!.pipeThrough(new TextDecoderStream())) {
    if (text.includes(": working")) reject(new ReanchorError("cancelled", "The test has seen enough."));
  }
  assert(period <= 2500, `${period} ms`);
});
