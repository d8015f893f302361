import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));
const ROOT = here("../../../");
// Without its banner, wrangler does not look for a newer version.
const OFFLINE = { ...Deno.env.toObject(), WRANGLER_SEND_METRICS: "false", WRANGLER_HIDE_BANNER: "true" };

export const withoutNode = !Deno.env.get("CI") && spawnSync("node", ["--version"]).status !== 0;
if (withoutNode) console.log("The Workers tests are skipped: wrangler and Miniflare need Node.");

export function wrangler(...args: string[]): string {
  const script = join(ROOT, "node_modules/wrangler/bin/wrangler.js");
  const { status, stdout, stderr } = spawnSync("node", [script, ...args], {
    cwd: ROOT,
    env: OFFLINE,
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(`wrangler ${args.join(" ")} failed: ${stdout}${stderr}`);
  return stdout;
}

const WRAPPERS = ["unruly.js", "impatient.js", "measured.js"] as const;
const bundles = new Map<string, string>();

/** The folder of what `wrangler deploy --env ENV` would upload. */
function bundle(env: string): string {
  if (!bundles.has(env)) {
    const folder = Deno.makeTempDirSync({ prefix: "reanchor-" });
    addEventListener("unload", () => Deno.removeSync(folder, { recursive: true }));
    wrangler("deploy", "--dry-run", "--env", env, "--outdir", folder);
    for (const entry of WRAPPERS) copyFileSync(here(entry), join(folder, entry));
    bundles.set(env, folder);
  }
  return bundles.get(env)!;
}

export interface WorkerOptions {
  env?: "" | "jobs";
  vars?: Record<string, string>;
  /** The bundle itself, or one of the wrappers in this folder. */
  entry?: "worker.js" | (typeof WRAPPERS)[number];
  inspect?: boolean;
}

/** Runs the Worker on the loopback, until the end of the `await using` that holds it. */
export function startWorker({ env = "", entry = "worker.js", ...rest }: WorkerOptions = {}) {
  return startMiniflare({ folder: bundle(env), env, entry, ...rest });
}

/** Bundles a script of a user's project by that project's wrangler.toml, and runs it in the same way. */
export function startProjectWorker(project: string, entry: string, vars: Record<string, string>) {
  const [config, folder] = [join(project, "wrangler.toml"), join(project, "bundle")];
  wrangler("deploy", join(project, entry), "--config", config, "--dry-run", "--outdir", folder);
  return startMiniflare({ config, folder, entry, vars });
}

async function startMiniflare(options: object) {
  const child = spawn("node", [here("miniflare.mjs"), JSON.stringify(options)], { cwd: ROOT, env: OFFLINE });
  const exited = once(child, "close"), lines = createInterface(child.stdout);
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => output += text);
  const { url, inspector } = await new Promise<{ url: string; inspector?: string }>((resolve, reject) => {
    lines.on("line", (line) => line.startsWith(`{"url"`) && resolve(JSON.parse(line)));
    exited.then(() => reject(new Error(`workerd did not start: ${output}`)));
  });
  // workerd drops a connection that has been idle for 5 s, even with a request on it that came while it computed.
  const client = Deno.createHttpClient({ poolMaxIdlePerHost: 0 });
  return {
    url,
    inspector,
    /** Of Miniflare, whose child is workerd. */
    pid: child.pid!,
    output: () => output,
    fetch: (path: string, init?: RequestInit) => fetch(url + path, { ...init, client }),
    async [Symbol.asyncDispose]() {
      client.close();
      child.stdin.end();
      await exited;
    },
  };
}

export type Worker = Awaited<ReturnType<typeof startWorker>>;
