// Decodes a file of independent tiles on several threads at once.
import { release } from "../buffers.ts";
import type { Decoder } from "./format.ts";
import type { Header } from "./header.ts";
import { axesOf, storedBands, uprightLayout } from "./metadata/orientation.ts";
import { blit, createRaster, type Raster, type Rect } from "./raster.ts";

/** Whole tiles of a file as it is stored, and the orientation to give them. */
export interface FilePart {
  rect: Rect;
  orientation: number;
}

/** Threads that decode parts of one file, each as `Codecs.decodePart` does. */
export interface Spread {
  parallelism: number;
  decodePart(part: FilePart): Promise<Raster>;
}

/** Threads end at much the same time if each takes at least this many parts. */
const PARTS_PER_THREAD = 3;

/** For each upright band from the top, the stored rectangles that make it up from the left. */
function partsOf({ layout, orientation, grid }: Header, parallelism: number): Rect[][] {
  const { swapped, backX, backY } = axesOf(orientation);
  const [start, length] = swapped ? ["y", "height"] as const : ["x", "width"] as const;
  const bands = storedBands(layout, orientation, swapped ? grid!.width : grid!.height);
  const wanted = Math.ceil(PARTS_PER_THREAD * parallelism / bands.length);
  const step = grid![length] * Math.ceil(layout[length] / grid![length] / wanted);
  return bands.map((band) => {
    const parts: Rect[] = [];
    for (let at = 0; at < layout[length]; at += step) {
      parts.push({ ...band, [start]: at, [length]: Math.min(step, layout[length] - at) });
    }
    return (swapped ? backY : backX) ? parts.reverse() : parts;
  });
}

/** Gives the bands of a file whose header has a `grid`, while the threads work on those that follow. */
export function spreadBands(header: Header, { parallelism, decodePart }: Spread): NonNullable<Decoder["bands"]> {
  return async function* () {
    const { orientation } = header, layout = uprightLayout(header.layout, orientation);
    const bands = partsOf(header, parallelism), waiting = bands.flat(), started: Promise<Raster>[] = [];
    function next(): Promise<Raster> {
      for (const rect of waiting.splice(0, parallelism + 1 - started.length)) {
        started.push(decodePart({ rect, orientation }));
        // A failure is thrown when its turn comes, and the parts after it are never awaited.
        started.at(-1)!.catch(() => {});
      }
      return started.shift()!;
    }
    for (const { length } of bands) {
      let band: Raster | undefined;
      for (let i = 0, x = 0; i < length; i++) {
        const part = await next(), { width, height } = part;
        band ??= length === 1 ? part : createRaster({ ...layout, height });
        if (band === part) break;
        blit(part, { x: 0, y: 0, width, height }, band, (x += width) - width, 0);
        release(part.data);
      }
      yield band!;
    }
  };
}
