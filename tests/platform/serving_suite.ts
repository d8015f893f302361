import assert from "node:assert/strict";
import { connect } from "node:net";
import { setTimeout as pause } from "node:timers/promises";
import { assertProblem, NOISY, noisy, pixelsOf, post } from "../routes/client.ts";
import { routeSuite } from "../routes/suite.ts";
import type { Server } from "./server.ts";

const ENDLESS = "/v1/denoise?solver=grared-hp3&prior=best&iterations=10000&tolerance=0";
const EVENTS = { Accept: "text/event-stream" };

async function untilHeld({ fetch }: Server, state: string, count: number): Promise<void> {
  const line = `reanchor_queue_requests{state="${state}"} ${count}\n`;
  for (let tries = 0; !(await (await fetch("/metrics")).text()).includes(line); tries++) {
    assert(tries < 1000, `the metrics never showed ${line}`);
    await pause(20);
  }
}

/** What a server of one thread does over real connections. It is stopped at the end. */
export async function servingSuite(t: Deno.TestContext, server: Server, signal: "SIGINT" | "SIGTERM"): Promise<void> {
  const { fetch } = server;
  await routeSuite(t, fetch);

  await t.step("stays healthy while it computes, and stops the work of a client that hangs up", async () => {
    // Each client has a new connection. On a used one the read buffer has grown, and even Deno.serve sees the hang-up.
    for (const accept of ["*/*", EVENTS.Accept]) {
      const { hostname, port, host } = new URL(server.url), client = connect(Number(port), hostname).resume();
      client.write(
        `POST ${ENDLESS} HTTP/1.1\r\nHost: ${host}\r\nAccept: ${accept}\r\nContent-Length: ${NOISY.length}\r\n\r\n`,
      );
      client.write(NOISY);
      await untilHeld(server, "running", 1);
      assert.deepEqual(await (await fetch("/health")).json(), { status: "ok" });
      client.destroy();
      await untilHeld(server, "running", 0);
      assert.deepEqual(await pixelsOf(await fetch("/v1/denoise?noise=0", post(NOISY))), noisy);
    }
    assert.match(await (await fetch("/metrics")).text(), /outcome="cancelled"\} 2/);
  });

  await t.step("gives its refusal to a client that is still sending", async () => {
    await assertProblem(fetch("/v1/nothing", post(new Uint8Array(8e6))), 404, "not-found");
  });

  await t.step(`finishes a request after ${signal}, and cuts the rest short after another`, async () => {
    const { readable, writable } = new TransformStream(), upload = writable.getWriter();
    const slow = fetch("/v1/denoise?noise=0", post(readable));
    upload.write(NOISY.subarray(0, 100));
    await untilHeld(server, "arriving", 1);
    const never = new TransformStream(), stuck = fetch("/v1/denoise", post(never.readable, EVENTS));
    never.writable.getWriter().write(NOISY.subarray(0, 100));
    await untilHeld(server, "arriving", 2);
    server.kill(signal);
    await server.logged({ event: "draining", signal, requests: 2 });
    await assertProblem(fetch("/health"), 503, "unavailable");
    upload.write(NOISY.subarray(100));
    upload.close();
    assert.deepEqual(await pixelsOf(await slow), noisy);
    const again = setInterval(() => server.kill(signal), 300);
    await assertProblem(stuck, 503, "unavailable", /shutting down/).finally(() => clearInterval(again));
    assert.equal(await server.exited, 0);
    await server.logged({ event: "stopped" });
  });
}
