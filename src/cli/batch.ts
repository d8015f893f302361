import process from "node:process";
import { ReanchorError } from "../errors.ts";
import type { Engine } from "../restore/engine.ts";
import type { Report } from "../restore/report.ts";
import { restore } from "../restore/restore.ts";
import { Display } from "./display.ts";
import { PIPE, readInput, statOf, writeOut, writeOutput } from "./files.ts";
import type { Target } from "./targets.ts";
import { EXIT } from "./usage.ts";
import type { Options } from "../restore/options/schema.ts";
import type { Task } from "../restore/tasks/table.ts";

export interface Batch {
  task: Task;
  options: Options;
  targets: Target[];
  json?: boolean;
  quiet?: boolean;
  skipExisting?: boolean;
}

/** A line of `--json`. */
type Outcome = Target & {
  report?: Report;
  skipped?: true;
  error?: { code: string; detail: string; field?: string };
};

/** Small pictures have one tile each, so several run at once; large ones bound how many by their memory. */
const MOST_AT_ONCE = 8;

export function failure(error: unknown): Outcome["error"] {
  if (error instanceof ReanchorError) return { code: error.code, detail: error.message, field: error.field };
  return { code: "code" in Object(error) ? "io" : "internal", detail: (error as Error).message };
}

/** Only enhance chooses what to mend. The other tasks tell the noise that they worked with. */
function whatWasDone({ repaired, noise, unchanged }: Report): string {
  if (!repaired) return `noise ${noise.value}`;
  if (repaired.length > 0) return `mended ${new Intl.ListFormat("en-GB").format(repaired)}`;
  return unchanged ? "unchanged" : "nothing mended, written anew";
}

function linesOf({ input, output, report, error }: Outcome, quiet?: boolean): string[] {
  if (error) return [`reanchor: ${input}: ${error.detail}`];
  if (quiet) return [];
  if (!report) return [`${input}: skipped, as ${output} exists`];
  const { width, height, milliseconds, warnings } = report;
  const facts = `${width}x${height}, ${whatWasDone(report)}, ${(milliseconds / 1000).toFixed(1)} s`;
  return [`${input} -> ${output} (${facts})`, ...warnings.map((warning) => `${input}: warning: ${warning}`)];
}

/** Restores every picture, going on past those that fail, and returns the exit code. */
export async function runBatch(engine: Engine, batch: Batch): Promise<number> {
  const { task, options, targets, json, quiet } = batch, display = new Display(process.stderr, targets.length, !quiet);
  const interrupt = new AbortController(), { signal } = interrupt, waiting = targets.values();
  const interrupted = new Promise<never>((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));
  for (const name of ["SIGINT", "SIGTERM"] as const) process.once(name, () => interrupt.abort(EXIT[name]));
  interrupted.catch(() => {});
  let failed = 0;

  async function restoreOne(target: Target): Promise<Outcome> {
    if (batch.skipExisting && target.output !== PIPE && statOf(target.output)) return { ...target, skipped: true };
    display.advance(target, 0);
    const image =
      await (target.input === PIPE ? Promise.race([readInput(PIPE), interrupted]) : readInput(target.input));
    const onProgress = ({ fraction }: { fraction: number }) => display.advance(target, fraction);
    const request = { task, image, options, transfer: true };
    const { image: file, report } = await restore(engine, request, { signal, onProgress });
    await writeOutput(target.output, file as Uint8Array);
    return { ...target, report };
  }

  async function worker(): Promise<void> {
    for (const target of waiting) {
      const outcome = await restoreOne(target).catch((error): Outcome => ({ ...target, error: failure(error) }));
      display.finish(target);
      if (signal.aborted && outcome.error) return;
      if (outcome.error) failed++;
      for (const line of linesOf(outcome, quiet || json)) display.say(line);
      if (json) await writeOut(`${JSON.stringify(outcome)}\n`).catch(() => interrupt.abort(EXIT.failed));
      if (signal.aborted) return;
    }
  }

  await Promise.all(Array.from({ length: Math.min(engine.parallelism, MOST_AT_ONCE) }, worker));
  if (signal.aborted) return signal.reason;
  if (failed && targets.length > 1) display.say(`reanchor: ${failed} of ${targets.length} pictures failed.`);
  return failed ? EXIT.failed : EXIT.done;
}
