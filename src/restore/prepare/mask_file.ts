import type { Codecs } from "../../image/codecs.ts";
import { holesLayout } from "../../image/mask.ts";
import { createRaster, type Layout, type Raster, type Rect } from "../../image/raster.ts";
import { type RasterSource, readBands } from "../../image/source.ts";

/** A PNG that is white on the holes, as inpaint takes it. Without holes it is black. */
export async function maskFile(
  picture: Layout,
  holes: RasterSource | undefined,
  codecs: Codecs,
): Promise<Uint8Array<ArrayBuffer>> {
  const layout = holesLayout(picture);
  async function read(rect: Rect): Promise<Raster> {
    const part = await holes?.read(rect) ?? createRaster({ ...layout, ...rect });
    for (let i = 0; i < part.data.length; i++) part.data[i] *= 255;
    return part;
  }
  const { stream } = codecs.encodeBands(layout, {}, { format: "png" }, readBands({ layout, read }));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}
