// Runs a bundle in workerd, with the flags and bindings of wrangler.toml, until its input is closed.
//
//   node miniflare.mjs '{ "folder": …, "entry": …, "env": …, "vars": { … } }'
import { existsSync, readdirSync } from "node:fs";
import { extname, join } from "node:path";
import process from "node:process";
import { Miniflare } from "miniflare";
import { unstable_getMiniflareWorkerOptions as optionsOf } from "wrangler";

const { config = "wrangler.toml", folder, entry, env, vars, inspect } = JSON.parse(process.argv[2]);
const { modulesRules: _, ...options } = optionsOf(config, env || undefined).workerOptions;
// wrangler starts the name of each imported file with its hash.
const files = readdirSync(folder).filter((name) => /^[\da-f]{40}-/.test(name));
const scripts = [...new Set([entry, "unruly.js", "worker.js"])].filter((name) => existsSync(join(folder, name)));
// Locally only performance.now() is held back.
const CLOCK = "Date.now = () => performance.now()";
const miniflare = new Miniflare({
  ...options,
  name: "reanchor",
  // This is the last workerd whose timers hold the clock back as Cloudflare's do, and it knows no later date.
  compatibilityDate: "2026-01-14",
  host: "127.0.0.1",
  cf: false,
  inspectorPort: inspect ? 0 : undefined,
  modulesRoot: folder,
  modules: [
    { type: "ESModule", path: join(folder, "entry.js"), contents: `${CLOCK}; export { default } from "./${entry}";` },
    ...scripts.map((name) => ({ type: "ESModule", path: join(folder, name) })),
    ...files.map((name) => ({ type: extname(name) === ".wasm" ? "CompiledWasm" : "Data", path: join(folder, name) })),
  ],
  bindings: { REANCHOR_LOG: "false", ...vars },
  serviceBindings: { SELF: "reanchor" },
  // A socket straight to the Worker, so that nothing of Miniflare's stands between a test and it.
  unsafeDirectSockets: [{ host: "127.0.0.1", port: 0 }],
});
const { origin: url } = await miniflare.unsafeGetDirectURL("reanchor");
console.log(JSON.stringify({ url, inspector: inspect && (await miniflare.getInspectorURL()).origin }));
process.stdin.resume().on("end", () => miniflare.dispose().then(() => process.exit()));
