import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { promisify } from "node:util";
import { ROOT } from "../platform/server.ts";

export const withoutPython = !existsSync(`${ROOT}.venv/bin/python`) && !Deno.env.get("CI");
if (withoutPython) {
  console.log("Training, exports and benchmarks are skipped: they need bench/requirements.txt in .venv.");
}

/** What a script prints, run with the project's Python and this Deno. */
export async function shell(script: string, cwd: string, more: Record<string, string> = {}): Promise<string> {
  const PATH = [`${ROOT}.venv/bin`, dirname(Deno.execPath()), Deno.env.get("PATH")].join(":");
  const env = { ...Deno.env.toObject(), PATH, OMP_NUM_THREADS: "1", ...more };
  return (await promisify(execFile)("sh", ["-ec", script], { cwd, env })).stdout;
}
