import type { Decoder, LoadModule } from "../format.ts";
import type { Header } from "../header.ts";
import { axesOf, storedRect, upright, uprightLayout } from "../metadata/orientation.ts";
import { type Raster, rasterBytes, shrunkLayout } from "../raster.ts";
import { bandsOf, released } from "../rows.ts";
import { type Resize, resizeBands, resizeWhole } from "./resizer.ts";
import { splitReduction } from "./shrink.ts";

/** A result up to this size is turned upright whole, even where it is asked for in bands. */
export const MOST_TURNED_BYTES = 12e6;

/**
 * Resizes a file's upright picture while it is decoded. Where the header says `banded`, the input is never whole. It is
 * resized as it is stored and turned afterwards, since the small picture is the cheaper one to turn.
 *
 * @param open Gives the format's decoder for a header.
 */
export function resizingDecoder(
  header: Header,
  open: (header: Header) => Decoder,
  resize: Resize,
  load: LoadModule,
): { whole(): Promise<Raster>; bands(): AsyncGenerator<Raster> } {
  const { layout, orientation, banded } = header;
  const { width, height } = axesOf(orientation).swapped ? { width: resize.height, height: resize.width } : resize;
  const stored = { width, height, region: storedRect(resize.region, layout, orientation) };
  const { shrink, rest } = header.shrinks ? splitReduction(stored) : { shrink: 1, rest: stored };
  const shrunk = shrunkLayout(layout, shrink);
  async function* storedBands(): AsyncGenerator<Raster> {
    const decoder = open({ ...header, orientation: 1 });
    yield* released(banded ? decoder.bands!(shrink) : [await decoder.whole()]);
  }
  const whole = async () => upright(await resizeWhole(shrunk, storedBands(), rest, load), orientation);
  return {
    whole,
    async *bands() {
      if (orientation === 1) yield* resizeBands(shrunk, storedBands(), rest, load);
      else if (!banded || rasterBytes({ ...layout, width, height }) <= MOST_TURNED_BYTES) yield* bandsOf(await whole());
      else yield* resizeBands(uprightLayout(layout, orientation), released(open(header).bands!()), resize, load);
    },
  };
}
