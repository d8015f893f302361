import type { Server } from "node:http";
import type { AddressInfo } from "node:net";

type Handler = (request: Request) => Response | Promise<Response>;

export interface Listener {
  port: number;
  /** Takes no more connections, and resolves when every reply is sent. */
  close(): Promise<void>;
}

const SWEEP_MILLISECONDS = 100;

function isDenoDeploy(): boolean {
  const variable = "DENO_DEPLOYMENT_ID";
  return "Deno" in globalThis && Deno.permissions.querySync({ name: "env", variable }).state === "granted" &&
    Boolean(Deno.env.get(variable));
}

function listenWithDenoServe(handler: Handler, hostname: string, port: number): Listener {
  const server = Deno.serve({ hostname, port, onListen() {} }, (request) => handler(request));
  return { port: server.addr.port, close: () => server.shutdown() };
}

async function listenWithNodeHttp(handler: Handler, hostname: string, port: number): Promise<Listener> {
  const { createAdaptorServer } = await import("@hono/node-server");
  // The service's own deadline bounds a slow body. An idle connection outlasts a load balancer's usual 60 s.
  const serverOptions = { requestTimeout: 0, headersTimeout: 60_000, keepAliveTimeout: 75_000 };
  const server = createAdaptorServer({ fetch: (request) => handler(request), hostname, serverOptions }) as Server;
  await new Promise<void>((resolve, reject) => server.once("error", reject).listen(port, hostname, resolve));
  async function close(): Promise<void> {
    // A connection that falls idle after close would be kept alive.
    const sweep = setInterval(() => server.closeIdleConnections(), SWEEP_MILLISECONDS);
    await new Promise((resolve) => server.close(resolve));
    clearInterval(sweep);
  }
  return { port: (server.address() as AddressInfo).port, close };
}

/**
 * Serves through node:http, on Deno too. Deno.serve (2.9) reports a hang-up only if a request's whole body came in the
 * same read as its head, which on a new connection means about 1 KB. It is kept for Deno Deploy, whose entry it is.
 */
export async function listen(handler: Handler, hostname: string, port: number): Promise<Listener> {
  return await (isDenoDeploy() ? listenWithDenoServe : listenWithNodeHttp)(handler, hostname, port);
}
