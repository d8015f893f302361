import { readFile } from "node:fs/promises";
import process from "node:process";
import { isFileName } from "../operators/kernel_input.ts";
import { openEngine } from "../platform/compute.ts";
import { RESTORER } from "../platform/create_restorer.ts";
import { fromEnvironment } from "../platform/environment.ts";
import { parseOptions } from "../restore/parse_options.ts";
import { type Batch, runBatch } from "./batch.ts";
import { PIPE, statOf } from "./files.ts";
import { planTargets } from "./targets.ts";
import { misuse, printable } from "./usage.ts";
import { type Task, TASKS } from "../restore/tasks/table.ts";

export interface Flags extends Pick<Batch, "json" | "quiet" | "skipExisting"> {
  output: string;
  mask?: string;
  kernel?: string;
  format?: string;
}

const isKernelFile = (text: string): boolean => text !== "auto" && (isFileName(text) || Boolean(statOf(text)));

function readOption(name: string, path?: string): Promise<Uint8Array> | undefined {
  if (path === undefined) return undefined;
  return readFile(path).catch((error) => misuse(`The ${name} ${path} cannot be read: ${error.message}`, name));
}

/**
 * `reanchor <task>`. Returns the exit code.
 *
 * @throws {ReanchorError} For a bad command line or setting, before anything is written.
 */
export async function restoreCommand(task: Task, inputs: string[], flags: Flags): Promise<number> {
  const { output, json, quiet, skipExisting, ...given } = flags, { mask, kernel } = given;
  if (!output) misuse("The output must be a file, a folder or -; got an empty name.", "output");
  if (output === PIPE && json) misuse("--json and the picture cannot share standard output. Name a file.", "output");
  if (output === PIPE && process.stdout.isTTY) misuse("A picture is not written to a terminal. Redirect it.", "output");
  const kernelFile = kernel && isKernelFile(kernel) ? kernel : undefined;
  const alsoRead = [mask, kernelFile].filter((path) => path !== undefined);
  const asked = parseOptions(task, { format: given.format }).format;
  const { targets, format, leftOut } = planTargets(inputs, output, asked, alsoRead, TASKS[task].defaultFormat);
  const files = { mask: await readOption("mask", mask), kernel: await readOption("kernel", kernelFile) ?? kernel };
  const options = parseOptions(task, { ...given, ...files, format });

  for (const path of quiet ? [] : leftOut) {
    console.error(`${printable(path)}: left out, as it is no picture that can be read`);
  }
  const { threads, backend, models, ...limits } = fromEnvironment(RESTORER, (name) => process.env[name]);
  const engine = await openEngine({ threads, backend, models }, limits);
  return await runBatch(engine, { task, options, targets, json, quiet, skipExisting }).finally(engine.dispose);
}
