// What a checkout offers its users, as lists of names that can be compared between commits.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import ts from "typescript";

const ENTRIES = ["reanchor", "reanchor/solvers", "reanchor/browser"];
export const COMMANDS = ["", "enhance", "denoise", "deblur", "inpaint", "upscale", "serve"];

const readJson = (path: string) => JSON.parse(Deno.readTextFileSync(path));

/** The properties of an object type, or the values of a union of strings. */
function membersOf(type: ts.Type, checker: ts.TypeChecker): string[] {
  if (type.isUnion()) return type.types.filter((part) => part.isStringLiteral()).map(({ value }) => value);
  const isOurs = (member: ts.Symbol) => !member.declarations?.[0]?.getSourceFile().fileName.includes("node_modules");
  return checker.getPropertiesOfType(type).filter(isOurs).map(({ name }) => name).filter((name) => name[0] !== "#");
}

/** The package's entries and commands, each entry's values and types, and each type's members. */
export function exportedNames(root: string): string[] {
  const { imports } = readJson(join(root, "deno.json"));
  const { exports, bin } = readJson(join(root, "package.json"));
  const files = ENTRIES.map((entry) => join(root, imports[entry]));
  const program = ts.createProgram(files, {
    strict: true,
    types: [],
    lib: ["lib.esnext.d.ts"],
    module: ts.ModuleKind.Preserve,
  });
  const checker = program.getTypeChecker();
  const names = [...Object.keys(exports).map((key) => `entry ${key}`), ...Object.keys(bin).map((key) => `bin ${key}`)];
  for (const [index, entry] of ENTRIES.entries()) {
    const module = checker.getSymbolAtLocation(program.getSourceFile(files[index])!)!;
    for (const exported of checker.getExportsOfModule(module)) {
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      if (symbol.flags & ts.SymbolFlags.Value) names.push(`${entry} value ${exported.name}`);
      if (!(symbol.flags & ts.SymbolFlags.Type)) continue;
      const members = membersOf(checker.getDeclaredTypeOfSymbol(symbol), checker);
      names.push(...["", ...members.map((name) => `.${name}`)].map((end) => `${entry} type ${exported.name}${end}`));
    }
  }
  return names.sort();
}

/** The output of `reanchor COMMAND --help`. */
export function helpOf(root: string, command: string): string {
  const args = ["run", "-A", "--no-check", "src/cli/reanchor.ts", ...command ? [command] : [], "--help"];
  return execFileSync(Deno.execPath(), args, { cwd: root, encoding: "utf8" });
}

/** The flags, subcommands and environment variables that a help text lists. */
export function namesInHelp(help: string): string[] {
  const flags = (help.match(/^ {2}(-\w, )?--[\w-]+/gm) ?? []).flatMap((line) => line.trim().split(", "));
  const commands = /^Commands:\n(.*?)\n\n/ms.exec(help)?.[1].match(/(?<=^ {2})\w+/gm) ?? [];
  return [...flags, ...commands, ...help.match(/REANCHOR_\w+/g) ?? []];
}

// deno-lint-ignore no-explicit-any
type Json = any;

/**
 * An OpenAPI document as one line for each route, parameter, status, header, media type, property and allowed word.
 * What a request or a reply must hold has a second line, which ends in "required".
 */
export function namesInOpenApi(document: Json): string[] {
  const names = new Set<string>();
  function visit(node: Json, place: string): void {
    if (typeof node !== "object" || node === null) return;
    if (node.$ref) visit(node.$ref.split("/").slice(1).reduce((at: Json, key: string) => at[key], document), place);
    const enter = (child: Json, name: string) => (names.add(`${place} ${name}`), visit(child, `${place} ${name}`));
    for (const group of ["responses", "headers", "content", "properties"]) {
      for (const [name, child] of Object.entries(node[group] ?? {})) enter(child, name);
    }
    for (const parameter of node.parameters ?? []) enter(parameter, `request ${parameter.in} ${parameter.name}`);
    if (node.requestBody) enter(node.requestBody, "request body");
    for (const word of node.enum ?? []) if (typeof word === "string") names.add(`${place} =${word}`);
    if (node.required === true) names.add(`${place} required`);
    if (Array.isArray(node.required)) { for (const name of node.required) names.add(`${place} ${name} required`); }
    for (const part of [node.schema, node.items, node.anyOf, node.oneOf, node.allOf].flat()) visit(part, place);
  }
  for (const [path, methods] of Object.entries<Json>(document.paths)) {
    for (const [method, operation] of Object.entries<Json>(methods)) {
      names.add(`${method} ${path} operationId ${operation.operationId}`);
      visit(operation, `${method} ${path}`);
    }
  }
  return [...names];
}
