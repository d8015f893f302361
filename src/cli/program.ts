import process from "node:process";
import { Command, Option } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { orList, writableFormats } from "../image/formats/table.ts";
import { expertOptions, type OptionName, optionsSchema } from "../restore/options/schema.ts";
import { suggestOption } from "../restore/options/suggest.ts";
import { optionsOf } from "../restore/parse_options.ts";
import { DIAGNOSING_TASK, type Task, taskNames, TASKS } from "../restore/tasks/table.ts";
import { diagnoseCommand, type DiagnoseFlags } from "./diagnose_command.ts";
import { type Flags, restoreCommand } from "./restore_command.ts";
import { EXIT } from "./usage.ts";

const OWN_WORDS: Partial<Record<OptionName, string>> = {
  format: `${
    orList([...writableFormats(), "same", "auto"])
  }. By default what the output's name says, or else png; on enhance, same. Here auto is same.`,
  invert: "Swap what the mask fills and what it keeps.",
};
const EXIT_CODES = "Exit codes: 0 all done, 1 a picture failed, 2 a bad command line or setting, 130 interrupted.";
const TASK_SETTINGS = `Environment: REANCHOR_THREADS, REANCHOR_BACKEND, REANCHOR_MODELS, REANCHOR_MAX_PIXELS,
REANCHOR_MAX_KERNEL, REANCHOR_MAX_WORK.`;
const SERVE_SETTINGS = `Environment: HOST, PORT, REANCHOR_API_KEYS, REANCHOR_CORS_ORIGINS, REANCHOR_THREADS and the
rest that docs/deploying.md lists.`;

function flagFor(name: OptionName, task: Task): Option {
  const value = name === "invert" ? "" : name === "mask" ? " <file>" : " <value>";
  const option = new Option(`--${name}${value}`, OWN_WORDS[name] ?? optionsSchema.shape[name].description);
  // Another task's option is taken, so that its refusal can say which task it is for.
  return option.helpGroup(name in expertOptions ? "Expert options:" : "Options:").hideHelp(
    !optionsOf(task).includes(name),
  );
}

/** commander's own suggestions reach too far: it would answer --color with --solver. */
function suggestNearFlags(command: Command): void {
  const known = command.options.filter(({ hidden }) => !hidden).map((option) => option.name());
  command.showSuggestionAfterError(false).configureOutput({
    outputError(text, write) {
      const name = text.match(/unknown option '--([^'=]+)/)?.[1], meant = name && suggestOption(name, known);
      write(meant ? `${text}(Did you mean --${meant}?)\n` : text);
    },
  });
}

/** The command line. An action gives its exit code to `finish`; commander throws where it would exit. */
export function createProgram(finish: (code: number) => void): Command {
  const examples = taskNames().map((task) => `  reanchor ${task} ${TASKS[task].example.command}`);
  const program = new Command("reanchor").description(manifest.description).version(manifest.version).exitOverride()
    .addHelpText("after", `\nExamples:\n${examples.join("\n")}\n\n${EXIT_CODES}`);
  for (const [index, task] of taskNames().entries()) {
    const command = program.command(task).description(TASKS[task].summary)
      .usage("<input...> -o <output> [options]")
      .argument("<input...>", "Picture files, folders of them, or - for standard input")
      .requiredOption("-o, --output <path>", "A file, a folder for several pictures, or - for standard output")
      .option("--json", "Print a line of JSON for each picture, with its report or its error")
      .option("-q, --quiet", "Print errors only")
      .option("--skip-existing", "Leave a picture out if its output exists, in place of replacing that")
      .addHelpText("after", `\nExample:\n${examples[index]}\n\n${TASK_SETTINGS}\n${EXIT_CODES}`)
      .action(async (inputs: string[], flags: Flags) => finish(await restoreCommand(task, inputs, flags)));
    for (const name of Object.keys(optionsSchema.shape) as OptionName[]) command.addOption(flagFor(name, task));
    suggestNearFlags(command);
  }
  program.command("diagnose").description("Find what is wrong with pictures, and mend nothing")
    .argument("<input...>", "Picture files, folders of them, or - for standard input")
    .option("--json", "Print a line of JSON for each picture, with its findings or its error")
    .addOption(flagFor("repair", DIAGNOSING_TASK))
    .addHelpText("after", `\nExample:\n  reanchor diagnose uploads/ --json\n\n${TASK_SETTINGS}\n${EXIT_CODES}`)
    .action(async (inputs: string[], flags: DiagnoseFlags) => finish(await diagnoseCommand(inputs, flags)));
  program.command("serve").description("Run the HTTP service")
    .option("--host <address>", "In place of HOST; 127.0.0.1 by default")
    .option("--port <number>", "In place of PORT; 8000 by default")
    .addHelpText("after", `\n${SERVE_SETTINGS}`)
    .action(async ({ host, port }: Record<string, string | undefined>) => {
      const { serve } = await import("../platform/serve.ts"), flags = new Map([["HOST", host], ["PORT", port]]);
      await serve((name) => flags.get(name) ?? process.env[name]);
      finish(EXIT.done);
    });
  return program;
}
