import { fullScale, samplesPerPixel } from "../../image/raster.ts";
import { type RasterSource, readBands } from "../../image/source.ts";

/** Pictures of 14 bits or fewer are stretched. The nets were trained on pictures as dark as any with more. */
const [LEAST_GAIN, MOST_GAIN] = [4, 256];

/**
 * The power of two that stretches a 16-bit picture over its range, or 1. Microscopes and scanners store 10, 12 or 14
 * bits unscaled, and the nets and the estimators expect light things to be light.
 */
export async function gainFor(picture: RasterSource): Promise<number> {
  const { layout } = picture, { colours, depth } = layout;
  if (depth !== 16) return 1;
  const [step, range] = [samplesPerPixel(layout), fullScale(layout) + 1];
  let bits = 0;
  for await (const { data } of readBands(picture)) {
    for (let c = 0; c < colours; c++) for (let i = c; i < data.length; i += step) bits |= data[i];
    if (bits >= range / LEAST_GAIN) return 1;
  }
  return Math.min(MOST_GAIN, range >> 32 - Math.clz32(bits));
}

/** Multiplies the values by `gain`, in place. */
export function stretch(values: Float32Array, gain: number): void {
  if (gain !== 1) { for (let i = 0; i < values.length; i++) values[i] *= gain; }
}
