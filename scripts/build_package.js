// Writes dist/: JavaScript in lib/ and its types in types/. npm runs this before it packs or installs from git.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import ts from "typescript";

const PUBLIC = { mod: "mod.ts", solvers: "src/solvers/mod.ts", browser: "src/platform/browser.ts" };
const { browser, ...onDisk } = PUBLIC;

// The code finds the models two folders up, and its worker beside it, as it does in src/platform.
const COMMON = { outdir: "dist/lib", bundle: true, packages: "external", format: "esm", target: "node20" };

async function buildCode() {
  const entryPoints = { ...onDisk, reanchor: "src/cli/reanchor.ts", worker: "src/platform/pool/worker.ts" };
  await build({ ...COMMON, entryPoints, splitting: true, platform: "node" });
  const absent = "./src/inference/no_runtime.ts";
  const alias = { "onnxruntime-web": absent, "onnxruntime-web/webgpu": absent };
  await build({ ...COMMON, entryPoints: { browser }, alias });
}

function buildTypes() {
  const program = ts.createProgram(Object.values(PUBLIC), {
    declaration: true,
    emitDeclarationOnly: true,
    // deno check does that, and knows Deno's own types.
    noCheck: true,
    strict: true,
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.NodeNext,
    allowImportingTsExtensions: true,
    types: [],
    rootDir: ".",
    outDir: "dist/types",
  });
  const { diagnostics } = program.emit();
  if (diagnostics.length) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
  for (const name of readdirSync("dist/types", { recursive: true }).filter((name) => name.endsWith(".d.ts"))) {
    const path = `dist/types/${name}`;
    writeFileSync(path, readFileSync(path, "utf8").replace(/"(\.\.?\/[^"]*)\.ts"/g, '"$1.js"'));
  }
}

rmSync("dist", { recursive: true, force: true });
await buildCode();
buildTypes();
