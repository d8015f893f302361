// A picture reduced to a small square, whatever its shape. All that is known of its tone is read from this.
import type { Encoding } from "../image/metadata/read_icc.ts";
import { fullScale, type Raster, samplesPerPixel } from "../image/raster.ts";
import { type RasterSource, viewBands } from "../image/source.ts";
import { black, clamp, type Colour, toLight, transform } from "./light.ts";

export const OVERVIEW_SIDE = 128;
/** A cell is the mean of so many pixels a side, spread evenly over it. */
const POINTS = 3;
/** Neighbouring points that differ by at most this many levels of 255 in the mean lie on a gentle slope. */
const GENTLE = 4;

/** Each array goes through the cells row by row. */
export interface Overview {
  /** Red, green and blue as they are stored, in 0..1. */
  samples: Float32Array;
  /** How many of a cell's points are opaque. */
  opaque: Uint8Array;
  /** How many equal the point to their left, without being black. */
  flat: Uint8Array;
  /** How many differ gently from it. */
  gentle: Uint8Array;
}

/** Adds the points of row `y` of a band, whose samples lie at `columns`, to a row of cells. */
function addRow(overview: Overview, row: number, band: Raster, y: number, columns: Int32Array): void {
  const { data, alpha, colours } = band, next = colours === 3 ? 1 : 0, full = fullScale(band);
  const start = y * band.width * samplesPerPixel(band) | 0, steep = GENTLE * full / 255 | 0, { samples } = overview;
  let last = -1, lastR = -full, lastG = 0, lastB = 0;
  for (let cell = row * OVERVIEW_SIDE, point = 0; point < columns.length; cell++) {
    let red = 0, green = 0, blue = 0, opaque = 0, flat = 0, gentle = 0;
    for (const end = point + POINTS; point < end; point++) {
      const i = start + columns[point];
      if (alpha && 2 * data[i + colours] < full) continue;
      // A picture with fewer pixels than there are points repeats them, which says nothing of its slopes.
      if (i !== last) {
        const r = data[i], g = data[i + next], b = data[i + 2 * next];
        const step = Math.abs(r - lastR) + Math.abs(g - lastG) + Math.abs(b - lastB);
        if (step === 0 && r + g + b > 0) flat++;
        else if (step > 0 && step <= 3 * steep) gentle++;
        last = i, lastR = r, lastG = g, lastB = b;
      }
      red += lastR, green += lastG, blue += lastB, opaque++;
    }
    samples[3 * cell] += red;
    samples[3 * cell + 1] += green;
    samples[3 * cell + 2] += blue;
    overview.opaque[cell] += opaque;
    overview.flat[cell] += flat;
    overview.gentle[cell] += gentle;
  }
}

export async function takeOverview(picture: RasterSource): Promise<Overview> {
  const { layout } = picture, cells = OVERVIEW_SIDE ** 2, points = OVERVIEW_SIDE * POINTS;
  const [opaque, flat, gentle] = [new Uint8Array(cells), new Uint8Array(cells), new Uint8Array(cells)];
  const overview = { samples: new Float32Array(3 * cells), opaque, flat, gentle };
  const place = (point: number, side: number): number => Math.floor((point + 0.5) * side / points);
  const columns = Int32Array.from({ length: points }, (_, i) => place(i, layout.width) * samplesPerPixel(layout));
  let [top, point] = [0, 0];
  for await (const band of viewBands(picture)) {
    for (; point < points && place(point, layout.height) < top + band.height; point++) {
      addRow(overview, Math.floor(point / POINTS), band, place(point, layout.height) - top, columns);
    }
    top += band.height;
  }
  const full = fullScale(layout);
  for (let i = 0; i < 3 * cells; i++) overview.samples[i] /= full * Math.max(1, opaque[i / 3 | 0]);
  return overview;
}

/** A cell as linear light with sRGB's primaries. */
export function lightOf({ samples }: Overview, cell: number, encoding: Encoding): Colour {
  const light = black();
  for (let c = 0; c < 3; c++) light[c] = toLight(samples[3 * cell + c], encoding);
  if (!encoding.primaries) return light;
  transform(light, encoding.primaries.toSrgb);
  return light.map((value) => clamp(value));
}
