// Finds how coarsely a picture was compressed when its file does not tell. A JPEG leaves its blocks' DCT coefficients at
// multiples of its steps (Fan and de Queiroz, "Identification of Bitmap Compression History", 2003), and they survive
// a crop, a screenshot, and a second and finer save.
import { quantisationTable } from "../image/formats/jpeg/tables.ts";
import { type JpegGrid, type Quantisation, quantisationOf } from "../image/header.ts";
import { cropPlanes, type Planes } from "../image/planes.ts";
import { lumaOf } from "../image/samples.ts";
import { blockCoefficients } from "../operators/dct.ts";
import { storedComponents, toComponents } from "../operators/ycbcr.ts";

/** How coarsely a picture was compressed, as a JPEG's mean steps. With `grid`, the JPEG's own blocks are known. */
export type Compression = Omit<Quantisation, "grid"> & { grid?: JpegGrid };

/** A crop, and where its corner lies in the picture. */
export type Crop = Planes & { x: number; y: number };

/** The blocks that decide, and those that first choose a few tables to try. */
const MOST_BLOCKS = 500;
const FEW_BLOCKS = 100;
/** Above this quality the steps drown in the rounding of pixels, and do no visible harm. */
const HIGHEST_QUALITY = 75;
/** How far rounding and a later save move a coefficient, and the share that clipping moves anywhere. */
const JITTER = 2;
const OUTLIERS = 0.05;
const LOG_OUTLIERS = Math.log(OUTLIERS);
/** The log-likelihood ratio, for each block, from which the steps count as found. */
const EVIDENCE = 0.6;
/** The ten lowest frequencies, which nearly every block has some of. */
const LOW = [0, 1, 8, 2, 9, 16, 3, 10, 17, 24];

const tableOf = (id: number, quality: number): number[] => Array.from(quantisationTable(id, quality));

export function compressionAt(quality: number, colour: boolean): Compression {
  const origin = { x: 0, y: 0 };
  const { luma, chroma } = quantisationOf({
    luma: tableOf(0, quality),
    chroma: tableOf(1, quality),
    subsampling: [2, 2],
    origin,
  });
  return { luma, chroma: colour ? chroma : 0 };
}

/** The places, modulo 8, before which a row or a column most often jumps: the likeliest first. */
function blockPhases(windows: Crop[], lumas: Planes[], vertical: boolean): number[] {
  const jumps = new Float64Array(8);
  lumas.forEach(({ width, height, data }, w) => {
    const step = vertical ? width : 1;
    for (let y = 2; y < height - 1; y += vertical ? 1 : 3) {
      for (let x = 2; x < width - 1; x += vertical ? 3 : 1) {
        const i = y * width + x;
        const jump = Math.abs(3 * (data[i] - data[i - step]) - data[i + step] + data[i - 2 * step]);
        jumps[(vertical ? windows[w].y + y : windows[w].x + x) & 7] += Math.min(jump, 16);
      }
    }
  });
  return [0, 1, 2, 3, 4, 5, 6, 7].sort((a, b) => jumps[b] - jumps[a]);
}

/** The coefficients of blocks spread over some planes. A flat block counts once for each value, as a panel is one fact. */
function sampledBlocks(planes: Planes[], corners: { x: number; y: number }[]): Float64Array[] {
  const all = planes.reduce((sum, { width, height }) => sum + width * height / 64, 0);
  const stride = 8 * Math.ceil(Math.sqrt(all / MOST_BLOCKS));
  const blocks = new Map<string, Float64Array>();
  planes.forEach((plane, p) => {
    for (let y = corners[p].y; y + 8 <= plane.height; y += stride) {
      for (let x = corners[p].x; x + 8 <= plane.width; x += stride) {
        const block = new Float64Array(64);
        blockCoefficients(plane, x, y, block);
        blocks.set(LOW.map((k) => Math.round(block[k])).join(), block);
      }
    }
  });
  return [...blocks.values()];
}

/** The mean log of how much likelier a block's coefficients are under these steps than under none. */
function evidenceFor(blocks: Float64Array[], steps: number[], frequencies = LOW): number {
  let sum = 0;
  for (const block of blocks) {
    for (const k of frequencies) {
      const level = Math.round(block[k] / steps[k]);
      if (Math.abs(block[k] - level * steps[k]) > 4 * JITTER) {
        sum += LOG_OUTLIERS;
        continue;
      }
      const fit = steps[k] / (JITTER * Math.sqrt(2 * Math.PI)) *
        Math.exp(-(((block[k] - level * steps[k]) / JITTER) ** 2) / 2);
      // Smooth pictures have many coefficients near 0 anyway, so those speak only against a step.
      sum += Math.log(OUTLIERS + (1 - OUTLIERS) * (level ? fit : Math.min(1, fit)));
    }
  }
  return sum / (blocks.length + 20);
}

function bestOf<T>(candidates: T[], score: (candidate: T) => number): [best: T, score: number] {
  return candidates.map((one): [T, number] => [one, score(one)]).reduce((a, b) => b[1] > a[1] ? b : a);
}

/** Tries full and halved chroma, the latter on each of the four grids of 16 pixels that fit the luma's. */
function withChroma(windows: Crop[], luma: number[], chroma: number[], origin: JpegGrid["origin"]): JpegGrid {
  const halved = [0, 1, 2, 3].map((i): JpegGrid => ({
    luma,
    chroma,
    subsampling: [2, 2],
    origin: { x: origin.x + 8 * (i & 1), y: origin.y + 4 * (i & 2) },
  }));
  return bestOf<JpegGrid>([...halved, { luma, chroma, subsampling: [1, 1], origin }], (grid) => {
    const side = 8 * grid.subsampling[0];
    const planes = windows.slice(0, 4).flatMap((window) => {
      const [x, y] = [grid.origin.x - window.x & side - 1, grid.origin.y - window.y & side - 1];
      const [width, height] = [window.width - x, window.height - y].map((length) => Math.min(512, length) & -side);
      return width > 0 && height > 0
        ? storedComponents(cropPlanes(window, { x, y, width, height }), grid.subsampling).slice(1)
        : [];
    });
    return evidenceFor(sampledBlocks(planes, planes.map(() => ({ x: 0, y: 0 }))), chroma);
  })[0];
}

const range = (first: number, last: number): number[] => Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** Looks in the pixels alone for the marks of an earlier JPEG whose mean luma step is above `finest`. */
export function findJpeg(windows: Crop[], finest = 0): Compression | undefined {
  const colour = windows[0].channels === 3;
  const lumas = windows.map((window) => toComponents(lumaOf(window), [1, 1])[0]);
  const [columns, rows] = [false, true].map((vertical) => blockPhases(windows, lumas, vertical).slice(0, 2));
  const tables = range(2, HIGHEST_QUALITY).map((quality) => ({ quality, luma: tableOf(0, quality) }));
  for (const origin of [{ x: columns[0], y: rows[0] }, { x: columns[1], y: rows[1] }]) {
    const blocks = sampledBlocks(lumas, windows.map(({ x, y }) => ({ x: origin.x - x & 7, y: origin.y - y & 7 })));
    const few = blocks.filter((_, i) => i % Math.ceil(blocks.length / FEW_BLOCKS) === 0);
    const likely = tables.map((table) => ({ ...table, score: evidenceFor(few, table.luma) })).sort((a, b) =>
      b.score - a.score
    );
    const [{ quality, luma }, evidence] = bestOf(likely.slice(0, 6), ({ luma }) => evidenceFor(blocks, luma));
    if (evidence > EVIDENCE) {
      if (compressionAt(quality, false).luma <= finest) return undefined;
      return quantisationOf(
        colour ? withChroma(windows, luma, tableOf(1, quality), origin) : { luma, subsampling: [1, 1], origin },
      );
    }
    // Other encoders have tables of their own. Three of the steps tell how coarse one is, but not the whole box.
    const found = LOW.slice(0, 3).map((k) =>
      bestOf(range(8, 120), (step) => evidenceFor(blocks, Array(9).fill(step), [k]))
    );
    if (found.every(([, score]) => score > EVIDENCE / 3)) {
      const sum = found.reduce((total, [step]) => total + step, 0);
      const [{ quality }] = bestOf(tables, ({ luma }) => -Math.abs(luma[0] + luma[1] + luma[8] - sum));
      const like = compressionAt(quality, colour);
      return like.luma > finest ? like : undefined;
    }
  }
}

/** WebP, AVIF and HEIC spend about this many bits for each luma coefficient that a JPEG of like quality would keep. */
const BITS_PER_COEFFICIENT = 5;

/** Judges a file that has no JPEG tables by its size, beside how much detail it holds. */
export function compressionBySize(windows: Crop[], bitsPerPixel: number): Compression {
  const lumas = windows.map((window) => toComponents(lumaOf(window), [1, 1])[0]);
  const blocks = sampledBlocks(lumas, lumas.map(() => ({ x: 0, y: 0 })));
  function bitsAt(quality: number): number {
    const steps = quantisationTable(0, quality);
    const kept = blocks.reduce(
      (sum, block) => sum + block.filter((value, k) => k && Math.abs(value) > steps[k] / 2).length,
      0,
    );
    return BITS_PER_COEFFICIENT * (1 + kept / blocks.length) / 64;
  }
  const quality = range(2, 19).map((i) => 5 * i).find((one) => bitsAt(one) >= bitsPerPixel) ?? 95;
  return compressionAt(quality, windows[0].channels === 3);
}

/** The quality, on libjpeg's scale, whose mean luma step is nearest to this one. */
export function qualityOfStep(step: number): number {
  return bestOf(range(1, 100), (quality) => -Math.abs(compressionAt(quality, false).luma - step))[0];
}
