import type { Assets } from "../../assets.ts";
// @ts-types="./bundled.d.ts"
import { FILES, MODULES } from "./bundled.js";

function find<T>(table: Record<string, T>, name: string): Promise<T> {
  return Object.hasOwn(table, name)
    ? Promise.resolve(table[name])
    : Promise.reject(new Error(`${name} is not listed in src/platform/workers/bundled.js`));
}

/** The shipped files, from the Worker's own bundle. */
export const bundledAssets: Assets = {
  wasm: (name) => find(MODULES, name),
  bytes: async (name) => new Uint8Array(await find(FILES, name)),
};
