import { createPlanes, type Planes } from "../../image/planes.ts";

/** The noise floor (0–255) of luma and chroma at 1, 2 and 4 pixels. White noise reads alike at each. */
export type Profile = Record<`${"luma" | "chroma"}${1 | 2 | 4}`, number>;

const BLOCK = 8;

interface Block {
  brightness: number;
  luma: number;
  chroma: number;
}

/** The mean energy of diagonal differences in each whole block. */
function blocksOf({ width, height, channels, data }: Planes): Block[] {
  const [blocks, area] = [[] as Block[], width * height];
  for (let top = 0; top + BLOCK < height; top += BLOCK) {
    for (let left = 0; left + BLOCK < width; left += BLOCK) {
      let [brightness, luma, all] = [0, 0, 0];
      for (let y = top; y < top + BLOCK; y++) {
        for (let i = y * width + left, end = i + BLOCK; i < end; i++) {
          let sum = 0;
          for (let at = i; at < data.length; at += area) {
            const detail = (data[at + width + 1] - data[at + width] - data[at + 1] + data[at]) / 2;
            sum += detail;
            all += detail * detail;
            brightness += data[at];
          }
          luma += sum * sum / channels;
        }
      }
      const count = BLOCK * BLOCK * channels;
      blocks.push({ brightness: brightness / count, luma: luma / count, chroma: Math.max(0, all - luma) / count });
    }
  }
  return blocks;
}

function halved({ width, height, channels, data }: Planes): Planes {
  const half = createPlanes(width >> 1, height >> 1, channels);
  for (let row = 0, i = 0; row < half.height * channels; row++) {
    let at = (Math.floor(row / half.height) * height + 2 * (row % half.height)) * width;
    for (let x = 0; x < half.width; x++, at += 2) {
      half.data[i++] = (data[at] + data[at + 1] + data[at + width] + data[at + width + 1]) / 4;
    }
  }
  return half;
}

/**
 * A floor is the first quintile, over unclipped blocks, of their energy. The models were trained on this very
 * measure. A scale too coarse for the picture repeats the one before. With a greater `oneIn` than 5, fewer blocks are
 * under the floor.
 */
export function noiseProfile(windows: Planes[], oneIn = 5): Profile {
  const [profile, floors] = [{} as Profile, { luma: 0, chroma: 0 }];
  for (const scale of [1, 2, 4] as const) {
    const blocks = windows.flatMap(blocksOf);
    const unclipped = blocks.filter(({ brightness }) => brightness > 0.04 && brightness < 0.96);
    for (const part of ["luma", "chroma"] as const) {
      const ranked = Float64Array.from(unclipped.length ? unclipped : blocks, (block) => block[part]).sort();
      if (ranked.length) floors[part] = 255 * scale * Math.sqrt(ranked[Math.floor(ranked.length / oneIn)]);
      profile[`${part}${scale}`] = floors[part];
    }
    if (scale < 4) windows = windows.map(halved);
  }
  return profile;
}

/** Whether the floors are those of noise that is independent between pixels and between channels. */
export function looksWhite({ luma1, luma2, chroma1, chroma2 }: Profile, grey: boolean): boolean {
  // Texture raises luma's coarser floors, and chroma's far less. White noise puts a third of its energy in luma.
  return grey ? luma2 < 1.3 * luma1 : chroma2 < 1.2 * chroma1 && luma1 < 0.95 * chroma1;
}
