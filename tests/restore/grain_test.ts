import assert from "node:assert/strict";
import { createPlanes, cropPlanes, type Planes } from "../../src/image/planes.ts";
import { matchGrain } from "../../src/restore/stages/fill/grain.ts";
import { gaussianNoise } from "./support.ts";

const SIDE = 96, WHOLE = { x: 0, y: 0, width: SIDE, height: SIDE };
const isHole = (x: number, y: number) => Math.abs(x - 20 - y / 2) < 3;
const holesIn = ({ x, y, width, height }: typeof WHOLE) =>
  Uint8Array.from({ length: width * height }, (_, i) => +isHole(x + i % width, y + Math.floor(i / width)));
const HOLES = holesIn(WHOLE);

/** Grey with noise of one level outside the holes, and of another in them. */
function filled(outside: number, inside: number): Planes {
  const [planes, noise] = [createPlanes(SIDE, SIDE, 1), gaussianNoise(3)];
  return { ...planes, data: planes.data.map((_, i) => 0.5 + (HOLES[i] ? inside : outside) * noise() / 255) };
}

Deno.test("a fill gets as much grain as it lacks, and no other pixel changes", () => {
  for (const [outside, inside] of [[0, 0], [3, 0], [10, 0], [10, 6], [10, 10]]) {
    const [before, after] = [filled(outside, inside), filled(outside, inside)];
    matchGrain(after, HOLES, WHOLE);
    const fill = after.data.filter((_, i) => HOLES[i]);
    const level = 255 * Math.sqrt(fill.reduce((sum, value) => sum + (value - 0.5) ** 2, 0) / fill.length);
    assert(Math.abs(level - outside) <= 0.2 * outside, `${level} beside ${outside}`);
    assert(after.data.every((value, i) => HOLES[i] || value === before.data[i]));
  }
});

Deno.test("an edge beside a fill is not taken for grain", () => {
  const picture = filled(0, 0);
  picture.data.forEach((_, i) => picture.data[i] = Math.floor(i / SIDE) < 44 ? 0.2 : 0.8);
  const before = picture.data.slice();
  matchGrain(picture, HOLES, WHOLE);
  assert(picture.data.every((value, i) => Math.abs(value - before[i]) < 1e-4));
});

Deno.test("a tile gets the grain that the whole picture does", () => {
  const [whole, window] = [filled(8, 0), { x: 13, y: 11, width: 80, height: 75 }];
  const tile = cropPlanes(whole, window), core = { x: 31, y: 29, width: 44, height: 39 };
  matchGrain(whole, HOLES, WHOLE);
  matchGrain(tile, holesIn(window), window);
  assert.deepEqual(cropPlanes(tile, { ...core, x: 18, y: 18 }), cropPlanes(whole, core));
});
