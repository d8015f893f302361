import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import type { Assets } from "../assets.ts";
import { ReanchorError } from "../errors.ts";

/** A path in a variable, which a bundler does not try to resolve. */
const ROOT = "../../";

function read(name: string): Promise<Uint8Array> {
  const root = new URL(ROOT, import.meta.url);
  return readFile(name.startsWith("./") ? new URL(name, root) : createRequire(root).resolve(name));
}

/** The shipped files, read from the installed package under Deno and Node. */
export const diskAssets: Assets = {
  bytes: read,
  wasm: async (name) => await WebAssembly.compile(await read(name) as BufferSource),
};

/** @throws {ReanchorError} `invalid-setting` if a bundler has moved this code away from the package's files. */
export function checkNotBundled(): void {
  // In a CommonJS bundle there is no import.meta.url at all.
  const here: string | undefined = import.meta.url;
  if (here?.startsWith("file:") && existsSync(new URL(`${ROOT}assembly/built/vectors.wasm`, here))) return;
  const message = "reanchor cannot find its models and threads beside its code, so it has probably been bundled. " +
    'Leave it external: --external:reanchor in esbuild, ssr.external in Vite, serverExternalPackages: ["reanchor"] ' +
    "in Next.js. In a Cloudflare Worker, import reanchor/cloudflare. Under Deno, allow it to read its own folder.";
  throw new ReanchorError("invalid-setting", message);
}
