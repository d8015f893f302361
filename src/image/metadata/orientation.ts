import { createRaster, type Layout, type Raster, type Rect, samplesPerPixel } from "../raster.ts";

/** How an EXIF orientation stores a picture: whether rows and columns swap, and which stored axes run backwards. */
export function axesOf(orientation: number): { swapped: boolean; backX: boolean; backY: boolean } {
  return {
    swapped: orientation >= 5,
    backX: [2, 3, 7, 8].includes(orientation),
    backY: [3, 4, 6, 7].includes(orientation),
  };
}

export function uprightLayout({ width, height, colours, alpha, depth }: Layout, orientation: number): Layout {
  if (axesOf(orientation).swapped) [width, height] = [height, width];
  return { width, height, colours, alpha, depth };
}

/** Where a rectangle of the upright picture lies in the picture as it is stored, which has the layout `stored`. */
export function storedRect(rect: Rect, stored: Layout, orientation: number): Rect {
  const { swapped, backX, backY } = axesOf(orientation);
  const { x, y, width, height } = swapped ? { x: rect.y, y: rect.x, width: rect.height, height: rect.width } : rect;
  return { x: backX ? stored.width - x - width : x, y: backY ? stored.height - y - height : y, width, height };
}

/** The inverse of `storedRect`. */
export function uprightRect(rect: Rect, stored: Pick<Rect, "width" | "height">, orientation: number): Rect {
  const { swapped, backX, backY } = axesOf(orientation), { width, height } = rect;
  const [x, y] = [backX ? stored.width - rect.x - width : rect.x, backY ? stored.height - rect.y - height : rect.y];
  return swapped ? { x: y, y: x, width: height, height: width } : { x, y, width, height };
}

/** Stored rectangles, cut at multiples of `size`, that become the upright picture's bands from the top. */
export function storedBands({ width, height }: Layout, orientation: number, size: number): Rect[] {
  const { swapped, backX, backY } = axesOf(orientation);
  const rects: Rect[] = [];
  for (let at = 0; at < (swapped ? width : height); at += size) {
    rects.push(
      swapped
        ? { x: at, y: 0, width: Math.min(size, width - at), height }
        : { x: 0, y: at, width, height: Math.min(size, height - at) },
    );
  }
  return (swapped ? backX : backY) ? rects.reverse() : rects;
}

/** Columns turned at a time, so that the stored rows that they read stay in the cache. */
const RUN = 64;

type Samples = Raster["data"];

/** Copies pixels of `n` samples that lie `step` apart. It is a function of its own so that V8 optimises it early. */
function copyPixels(
  to: Samples,
  target: number,
  end: number,
  from: Samples,
  source: number,
  step: number,
  n: number,
): void {
  for (; target < end; target += n, source += step) {
    to[target] = from[source];
    if (n > 1) to[target + 1] = from[source + 1];
    if (n > 2) to[target + 2] = from[source + 2];
    if (n > 3) to[target + 3] = from[source + 3];
  }
}

export function upright(stored: Raster, orientation: number): Raster {
  if (orientation === 1) return stored;
  const { swapped, backX, backY } = axesOf(orientation);
  const result = createRaster(uprightLayout(stored, orientation));
  const n = samplesPerPixel(stored);
  const line = stored.width * n;
  const origin = (backX ? line - n : 0) + (backY ? (stored.height - 1) * line : 0);
  const stepX = backX ? -n : n;
  const stepY = backY ? -line : line;
  const across = swapped ? stepY : stepX;
  const down = swapped ? stepX : stepY;
  const { width, height, data: to } = result;
  const from = stored.data;
  for (let left = 0; left < width; left += RUN) {
    const run = Math.min(RUN, width - left);
    for (let y = 0; y < height; y++) {
      const target = (y * width + left) * n;
      copyPixels(to, target, target + run * n, from, origin + y * down + left * across, across, n);
    }
  }
  return result;
}
