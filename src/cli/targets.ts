import { readdirSync, readFileSync } from "node:fs";
import { basename, extname, join, resolve } from "node:path";
import { shown } from "../errors.ts";
import {
  DEFAULT_FORMAT,
  type Format,
  formatOfExtension,
  FORMATS,
  formatTitles,
  writableFormats,
} from "../image/formats/table.ts";
import { probe } from "../image/probe.ts";
import type { Options } from "../restore/options/schema.ts";
import { sameFormat } from "../image/same_format.ts";
import { identityOf, PIPE, sniffFile, statOf } from "./files.ts";
import { misuse } from "./usage.ts";

export interface Target {
  input: string;
  output: string;
}

type Asked = NonNullable<Options["format"]>;
/** `leftOut` lists the files in the input folders that are no pictures. */
type Targets = { targets: Target[]; format: Asked; leftOut: string[] };
/** An input, and its path from the folder that it was found in. */
type Found = { input: string; name: string };

const formatOf = (path: string): Format | undefined => formatOfExtension(extname(path).slice(1));
/** A file that is named as a picture counts as one, so that its damage is reported. */
const isPicture = (path: string): boolean => Boolean(formatOf(path) ?? sniffFile(path));
const isFolder = (path: string): boolean => path !== PIPE && (statOf(path)?.isDirectory() ?? false);

/** Follows no link to a folder. Skips hidden files, and the output folder, so that a second run does not read its results. */
function filesIn(folder: string, outputFolder?: string, under = ""): Found[] {
  const entries = readdirSync(join(folder, under), { withFileTypes: true }).filter(({ name }) => name[0] !== ".");
  return entries.sort((a, b) => a.name < b.name ? -1 : 1).flatMap((entry) => {
    const name = join(under, entry.name), input = join(folder, name);
    if (!entry.isDirectory()) return [{ input, name }];
    return outputFolder && identityOf(input) === outputFolder ? [] : filesIn(folder, outputFolder, name);
  });
}

/** The format that an input's result will have. One that cannot be read fails later, under any name. */
function outputFormatOf(format: Asked, input: string): Format {
  try {
    return format === "same" || format === "auto" ? sameFormat(probe(readFileSync(input), "image")).format : format;
  } catch {
    return DEFAULT_FORMAT;
  }
}

/** A result's name, and the one that it takes if another result has that too. Links to a kept name go on working. */
function resultNames({ input, name }: Found, asked: Asked): { plain: string; distinct: string } {
  const format = outputFormatOf(asked, input), [extension] = FORMATS[format].extensions;
  // A misnamed file gets the right extension only if that format was asked for by name.
  if (formatOf(name) === format || asked !== format && sniffFile(input) === format) {
    return { plain: name, distinct: name };
  }
  return {
    plain: `${name.slice(0, name.length - extname(name).length)}.${extension}`,
    distinct: `${name}.${extension}`,
  };
}

/** The inputs, with each folder replaced by the pictures in it. */
export function picturesIn(inputs: string[]): string[] {
  return inputs.flatMap((path) => isFolder(path) ? filesIn(path).map(({ input }) => input).filter(isPicture) : [path]);
}

function intoFolder(inputs: string[], folder: string, format: Asked): Targets {
  if (folder === PIPE || !isFolder(folder) && (formatOf(folder) && !/[\\/]$/.test(folder) || statOf(folder))) {
    misuse(`The inputs are ${shown(inputs)}, so the output must be a folder; got ${folder}.`, "output");
  }
  if (inputs.includes(PIPE)) misuse("Standard input has no name, so it must be the only input, and the output a file.");
  const files = inputs.flatMap((input) =>
    isFolder(input) ? filesIn(input, identityOf(folder)) : [{ input, name: basename(input) }]
  );
  const leftOut = new Set(
    files.map(({ input }) => input).filter((input) => !inputs.includes(input) && !isPicture(input)),
  );
  const found = files.filter(({ input }) => !leftOut.has(input));
  if (found.length === 0) misuse(`There is no ${formatTitles()} file in ${inputs.join(", ")}.`);
  const named = found.map((file) => ({ ...file, ...resultNames(file, format) }));
  // Some disks ignore case.
  const [counts, taken] = [new Map<string, number>(), new Map<string, string>()];
  for (const key of named.map(({ plain }) => plain.toLowerCase())) counts.set(key, (counts.get(key) ?? 0) + 1);
  const targets = named.map(({ input, plain, distinct }) => {
    const output = join(folder, counts.get(plain.toLowerCase()) === 1 ? plain : distinct);
    const other = taken.get(output.toLowerCase());
    if (other) misuse(`Both ${other} and ${input} would be written to ${output}. Give them a folder each.`, "output");
    taken.set(output.toLowerCase(), input);
    return { input, output };
  });
  return { targets, format, leftOut: [...leftOut] };
}

function formatOfFile(input: string, output: string, asked?: Asked): Asked | undefined {
  const named = formatOf(output), extension = extname(output);
  // Standard input cannot be read twice to learn its format, so there the extension decides.
  if (named && (asked === "same" || asked === "auto") && input === PIPE) asked = undefined;
  if (named && asked && named !== outputFormatOf(asked, input)) {
    misuse(`--format is ${asked}, but ${output} names ${named}.`, "format");
  }
  if (named ? !FORMATS[named].encoder : !asked && extension) {
    const known = writableFormats().flatMap((name) => FORMATS[name].extensions);
    misuse(`The output must end in .${known.join(", .")}, or have a --format; got ${output}.`, "output");
  }
  return asked ?? named;
}

/**
 * Pairs each picture with the path of its result.
 *
 * @param alsoRead The files of the mask and the kernel.
 * @throws {ReanchorError} When a result would take the place of an input or of another result.
 */
export function planTargets(
  inputs: string[],
  output: string,
  asked: Asked | undefined,
  alsoRead: string[],
  defaultFormat: Asked = DEFAULT_FORMAT,
): Targets {
  const many = inputs.length > 1 || isFolder(inputs[0]) || isFolder(output) || /[\\/]$/.test(output);
  const planned = many ? intoFolder(inputs, output, asked ?? defaultFormat) : {
    targets: [{ input: inputs[0], output }],
    format: formatOfFile(inputs[0], output, asked) ?? defaultFormat,
    leftOut: [],
  };
  const { targets } = planned;
  const read = new Set([...targets.map(({ input }) => input), ...alsoRead].map(identityOf).filter(Boolean));
  // new/../a.png names no file until its folder is made.
  const isRead = (path: string) => read.has(identityOf(path) ?? identityOf(resolve(path)));
  const clash = targets.find(({ output }) => output !== PIPE && isRead(output));
  if (clash) misuse(`${clash.output} is an input, and is never overwritten. Choose another output.`, "output");
  return planned;
}
