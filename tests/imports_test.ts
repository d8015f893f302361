import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";

const ROOT = join(import.meta.dirname!, "..");

/** A part may import those before it. */
const ORDER = [
  "src/errors.ts",
  "src/bytes.ts",
  "src/buffers.ts",
  "src/accept.ts",
  "src/assets.ts",
  "src/log.ts",
  "src/config",
  "src/scheduler.ts",
  "src/solvers",
  "src/image",
  "src/inference",
  "src/operators",
  "src/estimate",
  "src/tone",
  "src/priors",
  "src/removal",
  "src/restore",
  "src/jobs",
  "routes",
  "src/library",
  "src/middleware",
  "src/platform",
  "src/cli",
];
const rank = (path: string) => ORDER.findIndex((part) => path === part || path.startsWith(`${part}/`));

const sources = ["src", "routes"]
  .flatMap((top) => readdirSync(join(ROOT, top), { recursive: true }).map((name) => join(top, String(name))))
  .filter((path) => path.endsWith(".ts"))
  .map((path) => {
    const text = readFileSync(join(ROOT, path), "utf8");
    const imports = ts.preProcessFile(text).importedFiles
      .map(({ fileName: name }) => name.startsWith(".") ? join(dirname(path), name) : name);
    return { path, imports, code: text.replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, "") };
  });

Deno.test("imports point one way", () => {
  assert.ok(sources.some(({ imports }) => imports.includes("src/solvers/driver.ts")));
  for (const { path, imports } of sources) {
    assert.notEqual(rank(path), -1, `${path} is in no known part`);
    for (const name of imports) assert.ok(rank(name) <= rank(path), `${path} imports ${name}`);
  }
});

function refuseCircles(importsOf: Map<string, string[]>): void {
  const cleared = new Set<string>();
  function visit(path: string, trail: string[]): void {
    assert.ok(!trail.includes(path), `a circle: ${[...trail.slice(trail.indexOf(path)), path].join(" → ")}`);
    if (cleared.has(path)) return;
    for (const name of importsOf.get(path) ?? []) visit(name, [...trail, path]);
    cleared.add(path);
  }
  for (const path of importsOf.keys()) visit(path, []);
}

Deno.test("no file imports itself through others, even for a type", () => {
  refuseCircles(new Map(sources.map(({ path, imports }) => [path, imports])));
});

Deno.test("the folders and top files of src/restore form no circle", () => {
  const partOf = (path: string) => path.split("/").slice(0, 3).join("/");
  const importsOf = new Map<string, string[]>();
  for (const { path, imports } of sources.filter(({ path }) => path.startsWith("src/restore/"))) {
    const part = partOf(path);
    importsOf.set(part, [...importsOf.get(part) ?? [], ...imports.map(partOf).filter((other) => other !== part)]);
  }
  assert.ok(importsOf.get("src/restore/tasks")!.includes("src/restore/stages"));
  refuseCircles(importsOf);
});

Deno.test("the solvers import nothing but the error class", () => {
  const outside = sources.filter(({ path }) => path.startsWith("src/solvers/")).flatMap(({ imports }) => imports)
    .filter((name) => !name.startsWith("src/solvers/"));
  assert.deepEqual([...new Set(outside)], ["src/errors.ts"]);
});

Deno.test("only the platform and the command name a runtime", () => {
  for (const { path, imports, code } of sources.filter(({ path }) => rank(path) < rank("src/platform"))) {
    assert.deepEqual(imports.filter((name) => /^(node|cloudflare):/.test(name)), [], path);
    assert.doesNotMatch(code, /\b(Deno|process|Buffer)\.\w/, path);
  }
});
