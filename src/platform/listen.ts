import type { Server } from "node:http";
import type { AddressInfo } from "node:net";

type Handler = (request: Request) => Response | Promise<Response>;

export interface Listener {
  port: number;
  /** Takes no more connections, and resolves when every reply is sent. */
  close(): Promise<void>;
}

const SWEEP_MILLISECONDS = 100;

function listenOnDeno(handler: Handler, hostname: string, port: number): Listener {
  const server = Deno.serve({ hostname, port, onListen() {} }, (request) => handler(request));
  return { port: server.addr.port, close: () => server.shutdown() };
}

async function listenOnNode(handler: Handler, hostname: string, port: number): Promise<Listener> {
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

/** Serves HTTP with the runtime's own server. */
export async function listen(handler: Handler, hostname: string, port: number): Promise<Listener> {
  return await ("Deno" in globalThis ? listenOnDeno : listenOnNode)(handler, hostname, port);
}
