import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));
const START = [Deno.execPath(), "task", "--quiet", "start"];

/** Runs a server as a process on a free port of the loopback, until the end of the `await using` that holds it. */
export async function startServer(env: Record<string, string> = {}, [command, ...args] = START, cwd = ROOT) {
  const settings = { HOST: "127.0.0.1", PORT: "0", REANCHOR_THREADS: "1", REANCHOR_BACKEND: "simd", ...env };
  const child = spawn(command, args, { cwd, env: { ...Deno.env.toObject(), ...settings } });
  const lines = createInterface(child.stdout), log: Record<string, string>[] = [];
  const exited = once(child, "close").then(([code]) => code as number);
  let errors = "";
  child.stderr.on("data", (text) => errors += text);
  lines.on("line", (line) => log.push(JSON.parse(line)));

  /** The first line of the log that has these fields. */
  async function logged(fields: Record<string, unknown>): Promise<Record<string, string>> {
    for (let ended = false;;) {
      const found = log.find((line) => Object.entries(fields).every(([name, value]) => line[name] === value));
      if (found) return found;
      if (ended) throw new Error(`The server exited with code ${await exited}: ${errors}`);
      ended = await Promise.race([once(lines, "line").then(() => false), exited.then(() => true)]);
    }
  }

  // Under Deno, child.kill sends one signal only, and hides the exit code.
  const kill = (signal: Deno.Signal) => child.exitCode ?? child.signalCode ?? Deno.kill(child.pid!, signal);
  const { url } = await logged({ event: "listening" });
  return {
    url,
    pid: child.pid!,
    kill,
    exited,
    logged,
    errors: () => errors,
    fetch: (path: string, init?: RequestInit) => fetch(url + path, init),
    async [Symbol.asyncDispose]() {
      kill("SIGTERM");
      await exited;
    },
  };
}

export type Server = Awaited<ReturnType<typeof startServer>>;

export function temporaryFolder() {
  const path = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "reanchor-" }));
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}
