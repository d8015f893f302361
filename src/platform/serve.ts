import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { log } from "../log.ts";
import type { Scheduler } from "../scheduler.ts";
import { SETTINGS } from "../config/settings.ts";
import { refuseSetting, setting, whole } from "../config/parse.ts";
import { COMPUTE, openEngine } from "./compute.ts";
import { diskAssets } from "./disk_assets.ts";
import { fromEnvironment } from "./environment.ts";
import { listen, type Listener } from "./listen.ts";

export const SERVER = {
  host: setting(z.string().regex(/^[\w.:-]+$/).default("127.0.0.1"), "a host's name or address, such as 0.0.0.0"),
  port: whole(0, 65535, 8000),
  drain: setting(z.number().min(0).max(86_400).default(25), "a number of seconds from 0 to 86400"),
};

/** One Ctrl-C arrives twice: from the terminal, and passed on by npx or deno task. */
const DUPLICATE_SIGNAL_MILLISECONDS = 500;
/** The time left for sending 503s to aborted requests. One that is still uploading gets its reply after 2 s. */
const LAST_REPLIES_MILLISECONDS = 3000;
const POLL_MILLISECONDS = 20;

function nextSignal(): Promise<string> {
  return new Promise((resolve) => ["SIGINT", "SIGTERM"].forEach((name) => process.on(name, () => resolve(name))));
}

/** Lets the requests in flight finish, for `seconds` or until another signal. */
async function drain(listener: Listener, scheduler: Scheduler, seconds: number): Promise<void> {
  scheduler.close();
  // Closing Deno.serve's listener breaks off the bodies that are still arriving, so it stays open, answering 503, till then.
  const closed = (async () => {
    while (scheduler.counts.held > 0) await sleep(POLL_MILLISECONDS);
    await listener.close();
  })();
  await Promise.race([closed, sleep(1000 * seconds), sleep(DUPLICATE_SIGNAL_MILLISECONDS).then(nextSignal)]);
  scheduler.abort();
  await Promise.race([closed, sleep(LAST_REPLIES_MILLISECONDS)]);
}

/**
 * Runs the service until SIGINT or SIGTERM, and resolves once it has drained. The caller then ends the process.
 *
 * @param read Gives an environment variable.
 * @throws {ReanchorError} `invalid-setting` or `invalid-model`, before any request is taken.
 */
export async function serve(read: (name: string) => string | undefined): Promise<void> {
  const settings = fromEnvironment(SETTINGS, read, { log: true });
  const compute = fromEnvironment(COMPUTE, read);
  const { host, ...server } = fromEnvironment(SERVER, read);
  // The first thread starts while the routes load.
  const [engine, { buildApp }, { FOLDER_SETTINGS, folderJobs }] = await Promise.all([
    openEngine(compute, { maxKernel: settings.maxKernel }),
    import("../../routes/app.ts"),
    import("./jobs/folder_jobs.ts"),
  ]);
  const jobs = folderJobs.bind(null, fromEnvironment(FOLDER_SETTINGS, read));
  const app = buildApp({ engine, assets: diskAssets, settings, jobs });
  const signalled = nextSignal();
  const listener = await listen(app.fetch, host, server.port).catch((error) =>
    refuseSetting("PORT", `Cannot listen on ${host} port ${server.port}: ${error.message}. Set another HOST or PORT.`)
  );
  const url = `http://${host.includes(":") ? `[${host}]` : host}:${listener.port}`;
  log("info", "listening", { url, threads: engine.parallelism, backend: engine.capabilities.backend });

  log("info", "draining", { signal: await signalled, requests: app.service.scheduler.counts.held });
  await Promise.all([app.service.jobs?.close?.(), drain(listener, app.service.scheduler, server.drain)]);
  await engine.dispose();
  log("info", "stopped");
}
