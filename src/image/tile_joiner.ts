import { release } from "../buffers.ts";
import { blit, createRaster, crop, type Raster, type Rect, samplesPerPixel } from "./raster.ts";
import { union } from "./tiles.ts";

/** Its multiples spread evenly over 0..1. */
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** Cross-fades the top-left `size` of `piece` from `under`, which starts at column `x`, along one axis. */
function fadeIn(piece: Raster, under: Raster, x: number, size: Pick<Rect, "width" | "height">, down: boolean): void {
  const n = samplesPerPixel(piece), { width, height } = size, to = piece.data, from = under.data;
  for (let y = 0; y < height; y++) {
    for (let i = 0, at = y * piece.width * n, old = (y * under.width + x) * n; i < width; i++) {
      const weight = down ? (y + 0.5) / height : (i + 0.5) / width;
      // Pieces mostly differ by one level, which plain rounding would keep as a step in the middle of the fade.
      const rounding = ((down ? i : y) + 1) * GOLDEN_RATIO % 1;
      for (let c = 0; c < n; c++, at++, old++) {
        to[at] = from[old] + Math.floor(weight * (to[at] - from[old]) + rounding);
      }
    }
  }
}

/**
 * Joins pieces that come row by row into bands, and cross-fades them where they overlap: along each row first, and then
 * down. So joining some of a row's pieces beforehand changes no sample.
 */
export class TileJoiner {
  readonly #whole: Rect;
  #next = 0;
  #band?: Raster;
  /** The last rows of the band above, which this one overlaps. */
  #above?: Raster;

  /**
   * @param areas Where each piece lies.
   * @param result A raster that the areas cover. If it is given, the bands are its own rows, which saves a copy.
   */
  constructor(private readonly areas: Rect[], private readonly result?: Raster) {
    this.#whole = areas.reduce(union);
  }

  #bandFor(piece: Raster, { y, width, height }: Rect, endsRow: boolean): Raster {
    const { result } = this, whole = this.#whole, line = whole.width * samplesPerPixel(piece), top = y - whole.y;
    if (result) return { ...result, height, data: result.data.subarray(top * line, (top + height) * line) };
    return width === whole.width && endsRow ? piece : createRaster({ ...piece, width: whole.width });
  }

  /** Takes the next piece, which it may overwrite. At the end of a row it gives the rows that are now final. */
  add(piece: Raster): Raster | undefined {
    const [before, area, after] = [-1, 0, 1].map((offset) => this.areas[this.#next + offset]);
    const { width } = this.#whole, { height } = area, x = area.x - this.#whole.x;
    this.#next++;
    const band = this.#band ??= this.#bandFor(piece, area, after?.y !== area.y);
    if (before?.y === area.y) fadeIn(piece, band, x, { width: before.x + before.width - area.x, height }, false);
    if (band !== piece) blit(piece, { ...area, x: 0, y: 0 }, band, x, 0);
    if (after?.y === area.y) return undefined;

    if (this.#above) fadeIn(band, this.#above, 0, this.#above, true);
    release(this.#above?.data);
    const final = after ? after.y - area.y : height;
    this.#above = final < height ? crop(band, { x: 0, y: final, width, height: height - final }) : undefined;
    this.#band = undefined;
    return { ...band, height: final, data: band.data.subarray(0, final * width * samplesPerPixel(band)) };
  }
}
