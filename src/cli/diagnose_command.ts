import { findingsJson } from "../../routes/replies.ts";
import process from "node:process";
import { formatTitles } from "../image/formats/table.ts";
import { openEngine } from "../platform/compute.ts";
import { RESTORER } from "../platform/create_restorer.ts";
import { fromEnvironment } from "../platform/environment.ts";
import { parseDiagnosisOptions } from "../restore/parse_options.ts";
import { diagnose, restore } from "../restore/restore.ts";
import { failure } from "./batch.ts";
import { readInput, writeOut } from "./files.ts";
import { findingsText } from "./findings.ts";
import { picturesIn } from "./targets.ts";
import { EXIT, misuse, printable } from "./usage.ts";

export interface DiagnoseFlags {
  repair?: string;
  json?: boolean;
}

/**
 * `reanchor diagnose`. It prints a line for each picture, goes on past those that fail, and returns the exit code.
 *
 * @throws {ReanchorError} For a bad command line or setting.
 */
export async function diagnoseCommand(inputs: string[], { repair, json }: DiagnoseFlags): Promise<number> {
  const [options, pictures] = [parseDiagnosisOptions({ repair }), picturesIn(inputs)];
  if (pictures.length === 0) misuse(`There is no ${formatTitles()} file in ${inputs.join(", ")}.`);
  const { threads: _, backend, models, ...limits } = fromEnvironment(RESTORER, (name) => process.env[name]);
  const engine = await openEngine({ threads: 1, backend, models }, limits);
  let code: number = EXIT.done;
  for (const input of pictures) {
    try {
      const findings = await diagnose(
        { image: await readInput(input), options },
        (request) => restore(engine, request),
      );
      const text = printable(`${input}: ${findings.width}x${findings.height}, ${findingsText(findings.found)}`);
      await writeOut(`${json ? JSON.stringify({ input, ...findingsJson(findings) }) : text}\n`);
    } catch (cause) {
      const error = failure(cause)!;
      code = EXIT.failed;
      console.error(printable(`reanchor: ${input}: ${error.detail}`));
      if (json) await writeOut(`${JSON.stringify({ input, error })}\n`).catch(() => {});
    }
  }
  await engine.dispose();
  return code;
}
