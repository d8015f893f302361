import { rasterBytes } from "../image/raster.ts";
import type { RasterSource } from "../image/source.ts";
import type { Fill } from "./fill.ts";
import type { SearchInput, SearchOutput } from "./patch_fill.ts";
import { type Search, workOf } from "./searches.ts";

export interface SearchHooks {
  signal?: AbortSignal;
  /** Is told the share of the work that is done. */
  onShare?(share: number): void;
}

/** Where searches run. */
export interface Searcher {
  /** Runs `patchFill`, on this thread or another. */
  search(input: SearchInput, hooks: SearchHooks): Promise<SearchOutput>;
  /** How many searches are worth having in flight at once. */
  parallelism: number;
  /** The most that the fills and one search's pixels may take. */
  maxBytes?: number;
}

/**
 * Runs the searches, each on the picture as it came, so that their order does not matter. There is a warning if a wide
 * hole is left.
 */
export async function patchFills(
  searches: Search[],
  { picture, holes }: { picture: RasterSource; holes: RasterSource },
  { search, parallelism, maxBytes = Infinity }: Searcher,
  { signal, onShare }: SearchHooks,
): Promise<{ fills: Fill[]; warnings: string[] }> {
  const [fills, causes, total] = [[] as Fill[], new Set<string>(), workOf(searches)];
  // One search's failure stops the others.
  const failure = new AbortController(), stop = signal ? AbortSignal.any([signal, failure.signal]) : failure.signal;
  let [next, held, done] = [0, 0, 0];

  async function run(one: Search): Promise<void> {
    const { area, depth, work } = one;
    let before = 0;
    function advance(share: number): void {
      if (share <= before) return;
      done += work * (share - before);
      before = share;
      onShare?.(Math.min(1, done / total));
    }
    if (held + rasterBytes({ ...picture.layout, ...area }) + area.width * area.height > maxBytes) {
      if (depth) causes.add(`needs more than this service's ${maxBytes} bytes for its texture`);
    } else {
      const input = { ...one, raster: await picture.read(area), holes: (await holes.read(area)).data as Uint8Array };
      const { fill, failed } = await search(input, { signal: stop, onShare: advance });
      if (failed) causes.add("has too little around it to copy from");
      if (fill.runs.length) fills.push(fill);
      held += fill.samples.buffer.byteLength + fill.runs.byteLength;
    }
    advance(1);
  }

  async function worker(): Promise<void> {
    while (next < searches.length && !stop.aborted) await run(searches[next++]);
  }

  await Promise.all(Array.from({ length: parallelism }, () => worker().catch((error) => failure.abort(error))));
  stop.throwIfAborted();
  return { fills, warnings: [...causes].sort().map((cause) => `A large hole ${cause}, so it was filled smoothly.`) };
}
