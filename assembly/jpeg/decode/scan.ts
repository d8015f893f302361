// @ts-nocheck: AssemblyScript, which its own compiler checks
// Reads a run of a scan's units. A unit is an MCU in a scan of several components, and one block in a scan of one.
import { advance, limit, open, POSITION, PREDICTIONS, restart } from "./bits.ts";
import { firstAc, firstDc, refineAc, refineDc, sequential } from "./blocks.ts";

/**
 * Reads `count` units from the scan's unit number `unit`, whose blocks go to column `x` (in units) and row `y`.
 *
 * `scan` points at integers: whether it is progressive, whether it refines, the first and last coefficient, the lowest
 * bit, the units between restarts, and the number of parts. Each part follows with its DC and AC tables, a unit's blocks
 * across and down, the address of its component's blocks, and the bytes of a row of them.
 */
export function readUnits(scan: i32, unit: i32, count: i32, x: i32, y: i32): void {
  const progressive = load<i32>(scan), refines = load<i32>(scan, 4), first = load<i32>(scan, 8);
  const last = load<i32>(scan, 12), shift = load<i32>(scan, 16), interval = load<i32>(scan, 20);
  const end = scan + 28 + 24 * load<i32>(scan, 24);
  open();
  let position = load<i32>(POSITION);
  for (; count > 0; count--, unit++, x++) {
    if (interval && unit && unit % interval == 0) restart(unit / interval - 1), position = 0;
    for (let part = scan + 28, prediction = PREDICTIONS; part < end; part += 24, prediction += 4) {
      const dc = load<i32>(part), ac = load<i32>(part, 4), width = load<i32>(part, 8) << 7, line = load<i32>(part, 20);
      for (
        let rows = load<i32>(part, 12), row = load<i32>(part, 16) + y * line + x * width;
        rows;
        rows--, row += line
      ) {
        for (let block = row; block < row + width; block += 128) {
          if (!progressive) position = sequential(position, block, dc, ac, prediction);
          else if (first && refines) position = refineAc(position, block, ac, first, last, shift);
          else if (first) position = firstAc(position, block, ac, first, last, shift);
          else if (refines) position = refineDc(position, block, shift);
          else position = firstDc(position, block, dc, prediction, shift);
          if (<u32> position > <u32> limit) position = advance(position);
        }
      }
    }
  }
  store<i32>(POSITION, position);
}
