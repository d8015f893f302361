import { type Compression, compressionBySize, findJpeg } from "../../estimate/compression.ts";
import type { JpegGrid } from "../../image/header.ts";
import { jpegFeatures, noiseFeatures } from "../../priors/features.ts";
import { measurement } from "./diagnosis.ts";
import type { NoisePlan } from "./noise.ts";
import { sampleOf } from "./sample.ts";

/** An earlier JPEG counts when its steps are at least this many times as coarse as the file's own. */
const COARSER = 1.5;

/** Whether the data term can be built on a grid: chroma is whole or halved, and no step is 0. */
function isUsable({ luma, chroma = [], subsampling }: JpegGrid): boolean {
  return subsampling.every((factor) => factor === 1 || factor === 2) && [...luma, ...chroma].every((step) => step > 0);
}

/** The nets know no coarser step than this, which is a JPEG of about quality 10. */
const COARSEST_STEP = 80;

/** The steps that a compression's error matches once small differences have grown by `slope`. */
export function amplified({ luma, chroma }: Compression, slope: number): Compression {
  const grown = (step: number): number => Math.min(step * slope, Math.max(step, COARSEST_STEP));
  return { luma: grown(luma), chroma: grown(chroma) };
}

/** The coarsest compression that the picture has been through: its file's own, or an earlier JPEG's. */
export const compressionOf = measurement(async (diagnosis): Promise<Compression | undefined> => {
  const { gain, jpeg, bitsPerPixel, beforeTone } = diagnosis;
  if (beforeTone) {
    const before = await compressionOf(beforeTone.diagnosis);
    return before && amplified(before, beforeTone.slope);
  }
  if (gain !== 1) return undefined;
  const { windows } = await sampleOf(diagnosis);
  const own = jpeg ?? (bitsPerPixel ? compressionBySize(windows, bitsPerPixel) : undefined);
  const { grid, ...steps }: Partial<Compression> = findJpeg(windows, COARSER * (own?.luma ?? 0)) ?? own ?? {};
  if (!steps.luma) return undefined;
  return {
    luma: steps.luma,
    chroma: windows[0].channels === 3 ? steps.chroma! : 0,
    ...grid && isUsable(grid) && { grid },
  };
});

/** What the nets are told of a picture whose only damage is compression. The steps stand in for a noise level. */
export function compressionNoise({ luma, chroma }: Compression, lumaOnly: boolean): NoisePlan {
  const features = {
    ...noiseFeatures(luma / 7),
    ...jpegFeatures({ luma, chroma: lumaOnly ? 0 : chroma }),
    estimated: 1,
  };
  return { value: 0, estimated: true, features };
}
