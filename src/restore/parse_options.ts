import { refuseOption, shown } from "../errors.ts";
import { DEFAULT_FORMAT, formatNames, formatOfExtension, orList } from "../image/formats/table.ts";
import { chooseMethod } from "./methods/method.ts";
import { type OptionName, type Options, optionsSchema } from "./options/schema.ts";
import { suggestOption, SYNONYMS } from "./options/suggest.ts";
import { DIAGNOSING_TASK, type Task, taskNames, TASKS } from "./tasks/table.ts";

const NAMES = Object.keys(optionsSchema.shape) as OptionName[];
/** Other spellings of values. A ticked checkbox sends "on". */
const SPELLINGS = new Map<string, unknown>(
  Object.entries({ true: true, on: true, 1: true, false: false, off: false, 0: false }),
);
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** An option that no task lists as its own is taken by all. */
function tasksTaking(name: OptionName): Task[] {
  const listing = taskNames().filter((task) => TASKS[task].options.includes(name));
  return listing.length ? listing : taskNames();
}

/** The options that a task takes. */
export function optionsOf(task: Task): OptionName[] {
  return NAMES.filter((name) => tasksTaking(name).includes(task));
}

function unknown(name: string, task: Task): never {
  const known = optionsOf(task), meant = suggestOption(name, known);
  const advice = meant ? `Did you mean ${meant}?` : `The options of ${task} are ${known.join(", ")}.`;
  refuseOption(name.slice(0, 64), `There is no option ${shown(name)}. ${advice}`);
}

/** A value as it is, or else as the number, truth or word that its text spells, in any case. */
function parseValue(name: OptionName, value: unknown): unknown {
  const schema = optionsSchema.shape[name];
  const text = typeof value === "string" && value.length < 64 ? value.trim().toLowerCase() : "";
  const spelled = SPELLINGS.get(text) ?? formatOfExtension(text) ?? text;
  const readings = text ? [value, DECIMAL.test(text) ? Number(text) : text, spelled] : [value];
  for (const reading of readings) if (schema.safeParse(reading).success) return reading;
  refuseOption(name, `${name} must be ${schema.meta()?.["x-rule"]}; got ${shown(value)}.`);
}

/**
 * Checks options as typed values or as text. An `undefined` one is left out.
 *
 * @throws {ReanchorError} `invalid-option` for one that is unknown, out of range, or would have no effect.
 */
export function parseOptions(task: Task, given: Record<string, unknown>): Options {
  const parsed: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(given)) {
    if (value === undefined) continue;
    const name = NAMES.find((known) => known === key) ?? unknown(key, task);
    const tasks = tasksTaking(name);
    if (!tasks.includes(task)) {
      const hint = SYNONYMS.has(name) ? ` Did you mean ${SYNONYMS.get(name)}?` : "";
      refuseOption(name, `${name} is for ${tasks.join(" and ")}, and ${task} would ignore it.${hint}`);
    }
    parsed[name] = parseValue(name, value);
  }
  const options = parsed as Options, { format = TASKS[task].defaultFormat ?? DEFAULT_FORMAT, quality } = options;
  const lossy = formatNames(({ encoder }) => encoder?.takesQuality);
  if (quality !== undefined && format !== "same" && format !== "auto" && !lossy.includes(format)) {
    refuseOption("quality", `quality=${quality} is for format ${orList(lossy)}, and ${format} would ignore it.`);
  }
  if (options.invert && !options.mask) {
    refuseOption("invert", "invert=true swaps the reading of a mask, and there is no mask.");
  }
  if (options.model && options.detail) {
    refuseOption(
      "detail",
      `detail=${options.detail} would be ignored, since a model was named. Give one or the other.`,
    );
  }
  chooseMethod(options);
  TASKS[task].checkOptions?.(options);
  return options;
}

/** The options of a diagnosis alone. */
export const DIAGNOSIS_OPTIONS: OptionName[] = ["repair"];

/** @throws {ReanchorError} `invalid-option` for an option that a diagnosis would ignore, or a wrong value. */
export function parseDiagnosisOptions(given: Record<string, unknown>): Options {
  const other = Object.keys(given).find((key) =>
    given[key] !== undefined && !DIAGNOSIS_OPTIONS.some((name) => name === key)
  );
  if (other !== undefined) {
    refuseOption(
      other.slice(0, 64),
      `diagnose takes only ${DIAGNOSIS_OPTIONS.join(", ")}, and would ignore ${shown(other)}.`,
    );
  }
  return parseOptions(DIAGNOSING_TASK, given);
}
