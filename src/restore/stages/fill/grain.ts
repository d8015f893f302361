// The solver's fill is a mean, so it is smoother than the print around it. This gives it the grain that it lacks,
// copied from a quiet cell nearby, which keeps the grain's size and colour as well as its strength.
import { plane, type Planes } from "../../../image/planes.ts";
import type { Rect } from "../../../image/raster.ts";

/** The side of the cells, which lie on the whole picture's grid so that tiles agree. */
const CELL = 8;
/** Grain is what a pixel has beyond the mean of the square that reaches this far around it. */
const RADIUS = 2;
/** A cell lends its grain only if so many of its pixels are known. */
const LEAST_KNOWN = 40;
/** Of the cells around a hole, the lender is this far up from the quietest. Louder ones hold edges and texture. */
const QUANTILE = 0.25;
/** More than this standard deviation is taken for texture, which would be wrong in another place. */
const MOST_GRAIN = 14 / 255;

interface Cell {
  /** For each pixel, row by row: its grain in each channel. */
  grain: Float32Array;
  /** The places of the known pixels and of the holes in the cell, and the grain's mean square on each. */
  known: number[];
  holes: number[];
  knownPower: number;
  holePower: number;
}

/** Measures the cell whose corner lies at `left`, `top` of the planes. It may pass their edges. */
function measureCell(picture: Planes, holes: Uint8Array, left: number, top: number): Cell {
  const { width, height, channels } = picture, side = CELL + 2 * RADIUS, span = 2 * RADIUS + 1;
  const clamp = (at: number, length: number): number => Math.max(0, Math.min(length - 1, at));
  const [grain, across] = [new Float32Array(CELL * CELL * channels), new Float32Array(side * CELL)];
  const cell: Cell = { grain, known: [], holes: [], knownPower: 0, holePower: 0 };
  for (let c = 0; c < channels; c++) {
    const values = plane(picture, c);
    for (let y = 0; y < side; y++) {
      const row = clamp(top + y - RADIUS, height) * width;
      for (let x = 0; x < CELL; x++) {
        let sum = 0;
        for (let dx = -RADIUS; dx <= RADIUS; dx++) sum += values[row + clamp(left + x + dx, width)];
        across[y * CELL + x] = sum;
      }
    }
    for (let y = Math.max(0, -top); y < Math.min(CELL, height - top); y++) {
      for (let x = Math.max(0, -left); x < Math.min(CELL, width - left); x++) {
        const [place, at] = [y * CELL + x, (top + y) * width + left + x];
        let sum = 0;
        for (let dy = 0; dy < span; dy++) sum += across[place + dy * CELL];
        const value = grain[place * channels + c] = values[at] - sum / span ** 2;
        if (holes[at]) cell.holePower += value * value;
        else cell.knownPower += value * value;
        if (c === 0) (holes[at] ? cell.holes : cell.known).push(place);
      }
    }
  }
  cell.knownPower /= channels * cell.known.length;
  cell.holePower /= channels * cell.holes.length;
  return cell;
}

/**
 * Adds grain to the filled `holes` of planes that cover `window` of the picture. It reads 18 pixels around them.
 *
 * @param gain The factor that stretches the samples over their range.
 */
export function matchGrain(picture: Planes, holes: Uint8Array, window: Rect, gain = 1): void {
  const { width, height, channels, data } = picture, [left, top] = [-window.x % CELL, -window.y % CELL];
  const columns = Math.ceil((width - left) / CELL), rows = Math.ceil((height - top) / CELL);
  const cells = new Map<number, Cell>(), filled = new Set<number>();
  for (let i = -1; (i = holes.indexOf(1, i + 1)) >= 0;) {
    filled.add(((Math.floor(i / width) - top) / CELL | 0) * columns + ((i % width - left) / CELL | 0));
  }
  function cellAt(column: number, row: number): Cell {
    const index = row * columns + column;
    if (!cells.has(index)) cells.set(index, measureCell(picture, holes, left + column * CELL, top + row * CELL));
    return cells.get(index)!;
  }
  function lenderFor(column: number, row: number): Cell | undefined {
    const around: Cell[] = [];
    for (let y = Math.max(0, row - 1); y <= Math.min(rows - 1, row + 1); y++) {
      for (let x = Math.max(0, column - 1); x <= Math.min(columns - 1, column + 1); x++) around.push(cellAt(x, y));
    }
    const able = around.filter(({ known }) => known.length >= LEAST_KNOWN).sort((a, b) => a.knownPower - b.knownPower);
    return able[Math.floor(QUANTILE * able.length)];
  }

  // Every cell is measured before any pixel changes.
  const loans = [...filled].map((index) => {
    const [column, row] = [index % columns, Math.floor(index / columns)];
    return { x: left + column * CELL, y: top + row * CELL, cell: cellAt(column, row), lender: lenderFor(column, row) };
  });
  for (const { x, y, cell, lender } of loans) {
    const lacking = lender ? Math.min(lender.knownPower, (MOST_GRAIN / gain) ** 2) - cell.holePower : 0;
    if (!lender || lacking <= 0) continue;
    // Each cell starts at another place in its lender, so that no pattern repeats.
    const start = Math.imul(window.x + x + 4099 * (window.y + y), 0x9e3779b1) >>> 26;
    const strength = Math.sqrt(lacking / lender.knownPower);
    for (const place of cell.holes) {
      const from = lender.known[(place + start) % lender.known.length];
      const at = (y + Math.floor(place / CELL)) * width + x + place % CELL;
      for (let c = 0; c < channels; c++) data[c * width * height + at] += strength * lender.grain[from * channels + c];
    }
  }
}
