import assert from "node:assert/strict";
import { setImmediate as tick } from "node:timers/promises";
import { buildApp } from "../../routes/app.ts";
import { Scheduler } from "../../src/scheduler.ts";
import type { Settings } from "../../src/config/settings.ts";
import { diskAssets as assets } from "../../src/platform/disk_assets.ts";
import type { Engine } from "../../src/restore/engine.ts";
import { engine } from "../restore/support.ts";
import { assertProblem, NOISY, post } from "./client.ts";

const PATH = "/v1/denoise?noise=5&preset=instant";

/** An app with one lane, whose tiles wait for `open` or for their signal. */
function gated(settings: Partial<Settings>) {
  const [gate, entered] = [Promise.withResolvers<void>(), Promise.withResolvers<AbortSignal>()];
  const solve: Engine["solve"] = async (plan, piece, hooks) => {
    const signal = hooks.signal!;
    entered.resolve(signal);
    await Promise.race([gate.promise, new Promise((resolve) => signal.addEventListener("abort", resolve))]);
    signal.throwIfAborted();
    return engine.solve(plan, piece, hooks);
  };
  const app = buildApp({ engine: { ...engine, solve }, assets, settings, concurrency: 1 });
  const send = (init: RequestInit = {}) => app.request(PATH, { ...post(NOISY), ...init });
  return { app, send, scheduler: app.service.scheduler, open: gate.resolve, entered: entered.promise };
}

for (const settings of [{ maxQueue: 1 }, { maxQueueBytes: NOISY.length + 1 }]) {
  Deno.test(`past ${Object.keys(settings)} a request gets 429, and later a place`, async () => {
    const { send, open, entered } = gated(settings), first = send();
    await entered;
    assert.equal((await assertProblem(send(), 429, "busy")).headers.get("Retry-After"), "2");
    open();
    assert.deepEqual([(await first).status, (await send()).status], [200, 200]);
  });
}

Deno.test("a hang-up stops the work and frees the place", async () => {
  const { send, scheduler, entered } = gated({}),
    client = new AbortController(),
    sent = send({ signal: client.signal });
  const work = await entered;
  client.abort();
  await assertProblem(sent, 499, "cancelled");
  assert(work.aborted);
  assert.equal(scheduler.counts.held, 0);
});

Deno.test("closing a stream of events stops the work", async () => {
  const { send, scheduler, entered } = gated({}), reply = await send({ headers: { Accept: "text/event-stream" } });
  const work = await entered;
  await reply.body!.cancel();
  assert(work.aborted);
  while (scheduler.counts.held) await tick();
});

Deno.test("the deadline ends slow work, a slow body, and a long wait", async () => {
  const { send, scheduler } = gated({ deadline: 0.3 });
  await assertProblem(send(), 504, "out-of-time", /work outlasted the deadline of 0.3 s/);
  await assertProblem(send({ body: new ReadableStream() }), 504, "out-of-time", /did not arrive/);
  const ahead = scheduler.enter();
  await ahead.acquire(0, 1);
  await assertProblem(send(), 503, "unavailable", /waited in the queue/);
  ahead.leave();
});

Deno.test("a closed queue finishes what it holds and refuses the rest", async () => {
  const { app, send, scheduler, open, entered } = gated({}), first = send();
  await entered;
  scheduler.close();
  await assertProblem(send(), 503, "unavailable");
  await assertProblem(app.request("/health"), 503, "unavailable");
  open();
  assert.equal((await first).status, 200);
});

Deno.test("requests take turns in order, as far as memory allows", async () => {
  const scheduler = new Scheduler({ maxQueue: 9, maxQueueBytes: 9, maxMemory: 10, deadline: 60 }),
    started: number[] = [];
  const tickets = [6, 5, 1].map((memory) => {
    const ticket = scheduler.enter();
    ticket.acquire(memory, 3).then(() => started.push(memory));
    return ticket;
  });
  await tick();
  assert.deepEqual(started, [6]);
  tickets[0].leave();
  await tick();
  assert.deepEqual(started, [6, 5, 1]);
  for (const ticket of tickets) ticket.leave();
});

Deno.test("a place is taken back long after its deadline, unless it is kept for longer work", async () => {
  const scheduler = new Scheduler({ maxQueue: 9, maxQueueBytes: 9, maxMemory: 10, deadline: 60 }), now = Date.now;
  const tickets = [scheduler.enter(), scheduler.enter()];
  await Promise.all(tickets.map((ticket) => ticket.acquire(0, 2)));
  tickets[1].extendLease(300);
  const runningAfter = (seconds: number) => {
    Date.now = () => now() + 1000 * seconds;
    scheduler.enter().leave();
    Date.now = now;
    return scheduler.counts.running;
  };
  assert.deepEqual([80, 100, 320].map(runningAfter), [2, 1, 1]);
  // A request that is still computing keeps its turn, however late it is.
  tickets[1].touch();
  assert.deepEqual([340, 360, 380].map(runningAfter), [1, 1, 0]);
  for (const ticket of tickets) ticket.leave();
});
