// The trained net that finds marks, run in tiles. models/marks.md describes it.
import { cropPadded, type Planes } from "../../image/planes.ts";
import { crop, type Raster } from "../../image/raster.ts";
import { readPlanes } from "../../image/samples.ts";
import { type Tile, tilesOf, tiling, within } from "../../image/tiles.ts";
import type { Session } from "../../inference/session.ts";

export const MARKS_DETECTOR = "marks.onnx";

/** The log odds that each pixel is marked, in units of 1 / `STEPS`. */
export interface Odds {
  width: number;
  height: number;
  data: Int8Array;
}
export const STEPS = 8;

/** The net's multiply-adds for each pixel, in two views. */
const COST = 2 * 13_200;
/** The net halves its input four times. */
const STRIDE = 16;
/** One size for every platform, so that all find the same marks. It fits a Worker. */
const TILE = 448;
const OVERLAP = 24;

type Size = Pick<Raster, "width" | "height">;

const tilesFor = ({ width, height }: Size): Tile[] => tilesOf(tiling(width, height, TILE, OVERLAP, false));
const padded = (side: number): number => Math.ceil(side / STRIDE) * STRIDE;
const tileWork = ({ window }: Tile): number => padded(window.width) * padded(window.height) * COST / 1e9;

/** The billions of multiply-adds that `oddsOf` takes. */
export const oddsWork = (size: Size): number => tilesFor(size).reduce((sum, tile) => sum + tileWork(tile), 0);

/** The net's log odds for planes, or for their mirror image. */
async function view({ width, height, data }: Planes, session: Session, mirrored: boolean): Promise<Float32Array> {
  const image = new Float32Array(3 * width * height), odds = new Float32Array(width * height);
  for (let row = 0; row < image.length; row += width) {
    const [start, step] = mirrored ? [row % data.length + width - 1, -1] : [row % data.length, 1];
    for (let x = 0; x < width; x++) image[row + x] = data[start + step * x] - 0.5;
  }
  await session.run({ image: { shape: [1, 3, height, width], data: image } }, {
    odds: { shape: [1, 1, height, width], data: odds },
  });
  return odds;
}

/**
 * The mean of the net's readings of an 8-bit picture and of its mirror image, which errs less than either. `advance` is
 * awaited after each tile, with its billions of multiply-adds.
 */
export async function oddsOf(picture: Raster, session: Session, advance: (work: number) => unknown): Promise<Odds> {
  const data = new Int8Array(picture.width * picture.height);
  for (const tile of tilesFor(picture)) {
    const { core, window } = tile, inner = within(core, window);
    const [width, height] = [padded(window.width), padded(window.height)];
    const pixels = readPlanes(crop(picture, window), 0, picture.colours);
    const planes = cropPadded(pixels, { x: 0, y: 0, width, height }, false);
    const [plain, mirrored] = [await view(planes, session, false), await view(planes, session, true)];
    for (let y = 0; y < core.height; y++) {
      const [row, to] = [(inner.y + y) * width, (core.y + y) * picture.width + core.x];
      for (let x = 0; x < core.width; x++) {
        const sum = plain[row + inner.x + x] + mirrored[row + width - 1 - inner.x - x];
        data[to + x] = Math.max(-127, Math.min(127, Math.round(STEPS * sum / 2)));
      }
    }
    await advance(tileWork(tile));
  }
  return { width: picture.width, height: picture.height, data };
}
