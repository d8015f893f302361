import { createPlanes, type Planes } from "../../image/planes.ts";

/** The noise floor (0–255) of luma and chroma at 1, 2 and 4 pixels. White noise reads alike at each. */
export type Profile = Record<`${"luma" | "chroma"}${1 | 2 | 4}`, number>;

const BLOCK = 8;
const SCALES = [1, 2, 4] as const, PARTS = ["luma", "chroma"] as const;

interface Block {
  brightness: number;
  luma: number;
  chroma: number;
}

/** The mean energy of diagonal differences in the block that starts at `corner`. Grey is read as three equal colours. */
function blockAt(data: Float32Array, corner: number, width: number, colourStep: number): Block {
  let brightness = 0, luma = 0, all = 0;
  for (let row = corner; row < corner + BLOCK * width; row += width) {
    let r = row, g = r + colourStep, b = g + colourStep;
    let red = data[r + width] - data[r], green = data[g + width] - data[g], blue = data[b + width] - data[b];
    for (let x = 0; x < BLOCK; x++) {
      brightness += data[r++] + data[g++] + data[b++];
      const nextRed = data[r + width] - data[r], nextGreen = data[g + width] - data[g];
      const nextBlue = data[b + width] - data[b];
      luma += (nextRed - red + nextGreen - green + nextBlue - blue) ** 2;
      all += (nextRed - red) ** 2 + (nextGreen - green) ** 2 + (nextBlue - blue) ** 2;
      red = nextRed;
      green = nextGreen;
      blue = nextBlue;
    }
  }
  const count = 3 * BLOCK * BLOCK, chroma = colourStep ? Math.max(0, all - luma / 3) : 0;
  return { brightness: brightness / count, luma: luma / 12 / count, chroma: chroma / 4 / count };
}

function blocksOf({ width, height, channels, data }: Planes): Block[] {
  const blocks: Block[] = [], colourStep = channels === 1 ? 0 : width * height;
  for (let top = 0; top + BLOCK < height; top += BLOCK) {
    for (let left = 0; left + BLOCK < width; left += BLOCK) {
      blocks.push(blockAt(data, top * width + left, width, colourStep));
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

/** The energies of the unclipped blocks, in rising order. */
export type BlockEnergies = Record<keyof Profile, Float64Array>;

export function blockEnergies(windows: Planes[]): BlockEnergies {
  const energies = {} as BlockEnergies;
  for (const scale of SCALES) {
    const blocks = windows.flatMap(blocksOf);
    const unclipped = blocks.filter(({ brightness }) => brightness > 0.04 && brightness < 0.96);
    for (const part of PARTS) {
      energies[`${part}${scale}`] = new Float64Array((unclipped.length ? unclipped : blocks).map((one) => one[part]))
        .sort();
    }
    if (scale < 4) windows = windows.map(halved);
  }
  return energies;
}

/**
 * A floor is the first quintile of the blocks' energy. The models were trained on this very measure. A scale too coarse
 * for the picture repeats the one before. With a greater `oneIn` than 5, fewer blocks are under the floor.
 */
export function noiseProfile(energies: BlockEnergies, oneIn = 5): Profile {
  const [profile, floors] = [{} as Profile, { luma: 0, chroma: 0 }];
  for (const scale of SCALES) {
    for (const part of PARTS) {
      const ranked = energies[`${part}${scale}`];
      if (ranked.length) floors[part] = 255 * scale * Math.sqrt(ranked[Math.floor(ranked.length / oneIn)]);
      profile[`${part}${scale}`] = floors[part];
    }
  }
  return profile;
}

/** Whether the floors are those of noise that is independent between pixels and between channels. */
export function looksWhite({ luma1, luma2, chroma1, chroma2 }: Profile, grey: boolean): boolean {
  // Texture raises luma's coarser floors, and chroma's far less. White noise puts a third of its energy in luma.
  return grey ? luma2 < 1.3 * luma1 : chroma2 < 1.2 * chroma1 && luma1 < 0.95 * chroma1;
}
