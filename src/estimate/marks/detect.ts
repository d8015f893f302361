// Finds dust, hairs, scratches, cracks and small tears, at several sizes of the picture.
import { holesLayout } from "../../image/mask.ts";
import { createRaster, type Layout, type Raster, shrunkLayout } from "../../image/raster.ts";
import { fainterThan } from "../../image/samples.ts";
import { type RasterSource, readBands, sourceOf } from "../../image/source.ts";
import type { Session } from "../../inference/session.ts";
import { oddsOf, oddsWork } from "./odds.ts";
import { boxReduced } from "./reduce.ts";
import { addMarks, addWideMarks } from "./select.ts";

/** A larger picture is reduced by a whole factor. That bounds time and memory, and brings its marks to the net's size. */
const MOST_PIXELS = 3.2e6;
/** The picture is halved again, for wide marks, while its shorter side stays at least this long. */
const LEAST_HALVED = 180;
const MOST_LEVELS = 3;
/** A smaller picture shows too little to tell a mark from its subject. */
const LEAST_SIDE = 32;

export interface Marks {
  /** An 8-bit grey picture that is 1 on the marks, and 0 elsewhere. */
  holes: RasterSource;
  /** Their share of the pixels, 0..1. */
  share: number;
}

/** The factor by which each level is smaller than the picture. */
function factorsFor({ width, height }: Layout): number[] {
  if (Math.min(width, height) < LEAST_SIDE) return [];
  const first = Math.ceil(Math.sqrt(width * height / MOST_PIXELS));
  return Array.from({ length: MOST_LEVELS }, (_, level) => first << level)
    .filter((factor, level) => level === 0 || Math.min(width, height) >= factor * LEAST_HALVED);
}

/** The billions of multiply-adds that `findMarks` takes. */
export function marksWork(layout: Layout): number {
  return factorsFor(layout).reduce((sum, factor) => sum + oddsWork(shrunkLayout(layout, factor)), 0);
}

/** The mask of cells at the picture's size. The edge of a cut-out is no mark, so only opaque pixels count. */
function enlarged(cells: Uint8Array, factor: number, picture: RasterSource): RasterSource {
  const layout = holesLayout(picture.layout), columns = shrunkLayout(layout, factor).width;
  return {
    layout,
    async read(rect) {
      const { data, ...part } = createRaster({ ...layout, width: rect.width, height: rect.height });
      const clear = picture.layout.alpha ? fainterThan(await picture.read(rect), 0.99) : undefined;
      for (let y = rect.y, i = 0; y < rect.y + rect.height; y++) {
        for (let x = rect.x, row = Math.floor(y / factor) * columns; x < rect.x + rect.width; x++, i++) {
          if (cells[row + (x / factor | 0)] && !clear?.[i]) data[i] = 1;
        }
      }
      return { ...part, data };
    },
  };
}

/**
 * @param gain What the samples are multiplied by.
 * @param advance Awaited after each stretch of work, with its billions of multiply-adds.
 */
export async function findMarks(
  picture: RasterSource,
  gain: number,
  session: Session,
  advance: (work: number) => unknown,
): Promise<Marks | undefined> {
  const factors = factorsFor(picture.layout);
  let cells: Uint8Array | undefined;
  let reduced: Raster | undefined;
  const columns = shrunkLayout(picture.layout, factors[0]).width;
  for (const factor of factors) {
    reduced = await (reduced ? boxReduced(sourceOf(reduced), 2) : boxReduced(picture, factor, gain));
    const level = { picture: reduced, odds: await oddsOf(reduced, session, advance) };
    if (cells) addWideMarks(level, factor / factors[0], cells, columns);
    else addMarks(level, cells = new Uint8Array(level.odds.data.length));
  }
  if (!cells) return undefined;
  const holes = enlarged(cells, factors[0], picture);
  let count = 0;
  for await (const { data } of readBands(holes)) for (let i = 0; i < data.length; i++) count += data[i];
  return count ? { holes, share: count / (picture.layout.width * picture.layout.height) } : undefined;
}
