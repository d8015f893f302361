// A small trained net reads what is wrong with a picture from its cells. models/diagnosis.md describes it.

export const DIAGNOSER = "diagnosis.json";

/** A row for each output: its weights, and then its bias. */
type Layer = number[][];

export interface Diagnoser {
  /** The last layer of `cells` gives so many groups, each the log of a weight and then the features that it pools. */
  groups: number;
  cells: Layer[];
  head: Layer[];
}

/** All but `level` are probabilities. */
export interface Readings {
  noisy: number;
  /** That it is noisy, and that the noise was independent between samples before any compression. */
  white: number;
  /** That a round blur covers the whole frame. */
  soft: number;
  shaken: number;
  /** That it is a code, a dithering, a printer's screen or sharp text. */
  pattern: number;
  /** The root mean square of the noise before any compression, 0–255. */
  level: number;
}

function through(layers: Layer[], input: number[]): number[] {
  return layers.reduce((x, layer, depth) =>
    layer.map((row) => {
      let sum = row[x.length];
      for (let i = 0; i < x.length; i++) sum += row[i] * x[i];
      return depth < layers.length - 1 ? Math.max(0, sum) : sum;
    }), input);
}

function pooled(cells: number[][], groups: number): number[] {
  const size = cells[0].length / groups;
  return Array.from({ length: groups }, (_, group) => {
    const at = group * size, top = Math.max(...cells.map((cell) => cell[at]));
    const weights = cells.map((cell) => Math.exp(cell[at] - top)), total = weights.reduce((sum, one) => sum + one);
    const mean = (i: number): number => cells.reduce((sum, cell, n) => sum + weights[n] * cell[i], 0) / total;
    return Array.from({ length: size - 1 }, (_, i) => mean(at + 1 + i));
  }).flat();
}

/**
 * A picture that is too small for a cell has nothing wrong.
 *
 * @param jpegLuma The feature of that name, or 0 where the file does not tell its steps.
 */
export function readCells(net: Diagnoser, cells: number[][], jpegLuma: number): Readings {
  if (!cells.length) return { noisy: 0, white: 0, soft: 0, shaken: 0, pattern: 0, level: 0 };
  const outputs = through(net.head, [...pooled(cells.map((cell) => through(net.cells, cell)), net.groups), jpegLuma]);
  const [noisy, white, soft, shaken, pattern] = outputs.map((odds) => 1 / (1 + Math.exp(-odds)));
  return { noisy, white, soft, shaken, pattern, level: Math.max(0, Math.expm1(outputs[5])) };
}
