// Writes dist/: JavaScript in lib/ and its types in types/. npm runs this before it packs or installs from git.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import ts from "typescript";

const PUBLIC = {
  mod: "mod.ts",
  hono: "src/platform/hono.ts",
  solvers: "src/solvers/mod.ts",
  browser: "src/platform/browser.ts",
  cloudflare: "src/platform/cloudflare/mod.ts",
};
const { browser, cloudflare, ...onDisk } = PUBLIC;

// The code finds the models two folders up, and its worker beside it, as it does in src/platform.
const COMMON = { outdir: "dist/lib", bundle: true, packages: "external", format: "esm", target: "node20" };

/** A digest of all that decides a result, for the keys of the middleware's cache. */
function digestOfBuild() {
  const within = (folder, recursive) => readdirSync(folder, { recursive }).map((name) => `${folder}/${name}`);
  const paths = ["package.json", ...within("src", true), ...within("assembly/built"), ...within("models")];
  const files = paths.filter((path) => statSync(path).isFile() && !path.endsWith(".md")).sort();
  return files.reduce((hash, path) => hash.update(readFileSync(path)), createHash("sha256")).digest("hex");
}

/**
 * Leaves the files of bundled.js for the user's wrangler to load. It knows WebAssembly by itself. The others get a
 * suffix, so that one rule matches them all, and none of the user's own imports.
 */
const leaveFilesToWrangler = {
  name: "leave-files-to-wrangler",
  setup: (bundler) =>
    bundler.onResolve({ filter: /./ }, ({ path, importer }) => {
      if (!importer.endsWith("bundled.js")) return undefined;
      const fromDist = path.replace("../../../", "../../");
      return { path: path.endsWith(".wasm") ? fromDist : `${fromDist}?reanchor`, external: true };
    }),
};

async function buildCode() {
  const common = { ...COMMON, define: { REANCHOR_BUILD: JSON.stringify(digestOfBuild()) } };
  const entryPoints = { ...onDisk, reanchor: "src/cli/reanchor.ts", worker: "src/platform/pool/worker.ts" };
  await build({ ...common, entryPoints, splitting: true, platform: "node" });
  const absent = "./src/inference/no_runtime.ts";
  const alias = { "onnxruntime-web": absent, "onnxruntime-web/webgpu": absent };
  await build({ ...common, entryPoints: { browser, cloudflare }, alias, plugins: [leaveFilesToWrangler] });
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
