import { createRaster, type Raster } from "../../src/image/raster.ts";
import { diskAssets } from "../../src/platform/disk_assets.ts";
import { engine, gaussianNoise } from "../../tests/restore/support.ts";

const { codecs } = engine.toolkit;

/** A sample photograph, mirrored without end, under a horizontal streak of so many pixels and with white noise. */
export async function picture(width: number, height: number, noise: number, streak = 1): Promise<Raster> {
  const file = await diskAssets.bytes("./samples/scratched.png"), next = gaussianNoise(1);
  const { raster: from } = await codecs.decode(file, { field: "sample", maxPixels: 1e8 });
  const to = createRaster({ width, height, colours: 3, alpha: false, depth: 8 });
  const data = new Uint8ClampedArray(to.data.buffer), grain = Float32Array.from({ length: 1_000_003 }, next);
  const mirrored = (at: number, side: number): number => Math.min(at % (2 * side), 2 * side - 1 - at % (2 * side));
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const row = mirrored(y, from.height) * from.width;
      for (let c = 0; c < 3; c++, i++) {
        let sum = 0;
        for (let k = 0; k < streak; k++) {
          sum += from.data[(row + mirrored(x + k, from.width)) * from.colours + c % from.colours];
        }
        data[i] = sum / streak + noise * grain[i % grain.length];
      }
    }
  }
  return to;
}

export async function encoded(
  raster: Raster,
  format: "png" | "jpeg" | "webp",
  quality?: number,
): Promise<Uint8Array<ArrayBuffer>> {
  return (await codecs.encode(raster, {}, { format, quality })).bytes;
}
