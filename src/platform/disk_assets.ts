import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import type { Assets } from "../assets.ts";

const ROOT = new URL("../../", import.meta.url);

function read(name: string): Promise<Uint8Array> {
  return readFile(name.startsWith("./") ? new URL(name, ROOT) : createRequire(ROOT).resolve(name));
}

/** The shipped files, read from the installed package under Deno and Node. */
export const diskAssets: Assets = {
  bytes: read,
  wasm: async (name) => await WebAssembly.compile(await read(name) as BufferSource),
};
