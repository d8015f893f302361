import { randomUUID } from "node:crypto";
import { mkdir, readdir, readFile, rename, rm, stat, utimes, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import type { Bytes } from "../bytes.ts";
import { CACHE_VERSION, type CacheStore } from "../middleware/cache.ts";

/** An entry, or one that is being written. No other file in the folder is ever removed. */
const OWN_FILE = /^[\da-f]{64}(\.[\da-f-]{36})?$/;
const BLOCK_BYTES = 4096;
/** A sweep leaves this share of the bound free, and the next comes when that has been written. */
const HEADROOM = 0.1;

const onDisk = (bytes: number): number => Math.ceil(bytes / BLOCK_BYTES) * BLOCK_BYTES;

function unlessMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== "ENOENT") throw error;
}

/** Removes the entries that were used longest ago, until the rest take `keptBytes` at most. */
async function sweep(folder: string, keptBytes: number): Promise<void> {
  const files: { path: string; size: number; used: number }[] = [];
  for (const name of (await readdir(folder)).filter((name) => OWN_FILE.test(name))) {
    const path = join(folder, name), found = await stat(path).catch(unlessMissing);
    if (found) files.push({ path, size: onDisk(found.size), used: found.mtimeMs });
  }
  for (const { path, size } of files.sort((a, b) => b.used - a.used)) {
    if ((keptBytes -= size) < 0) await rm(path, { force: true });
  }
}

/** One file an entry, within `maxBytes` in all. It keeps no index, so processes may share the folder. */
export function folderCache(root: string, maxBytes: number): CacheStore {
  const folder = resolve(root, CACHE_VERSION);
  let written = Infinity;
  return {
    async get(key) {
      const path = join(folder, key), bytes = await readFile(path).catch(unlessMissing), now = new Date();
      // A folder that cannot be written still serves what it has.
      if (bytes) await utimes(path, now, now).catch(() => {});
      return bytes as Bytes | undefined;
    },
    async put(key, bytes) {
      const path = join(folder, key), temporary = `${path}.${randomUUID()}`;
      await mkdir(folder, { recursive: true, mode: 0o700 });
      try {
        await writeFile(temporary, bytes, { mode: 0o600 });
        await rename(temporary, path);
      } finally {
        await rm(temporary, { force: true });
      }
      if ((written += onDisk(bytes.length)) <= HEADROOM * maxBytes) return;
      written = 0;
      await sweep(folder, (1 - HEADROOM) * maxBytes);
    },
  };
}
