import assert from "node:assert/strict";
import * as fc from "fast-check";
import { type Kernel, normalised, trimmed } from "../../src/operators/kernel.ts";
import { readKernel } from "../../src/operators/kernel_input.ts";

/** The mean of `f` over the taps' offsets from the centre. */
function moment({ width, height, data }: Kernel, f: (x: number, y: number) => number): number {
  return data.reduce((sum, w, i) => sum + w * f(i % width - (width >> 1), Math.floor(i / width) - (height >> 1)), 0);
}

const near = (got: number, want: number, by: number) => assert.ok(Math.abs(got - want) < by, `${got} is not ${want}`);

Deno.test("named shapes have the size that they spell", () => {
  near(moment(readKernel(" Gaussian: 1.6 ", 51), (x) => x * x), 1.6 ** 2, 1e-3);
  assert.deepEqual(readKernel("box:4", 51), { width: 4, height: 4, data: new Float32Array(16).fill(1 / 16) });
  const disk = readKernel("disk:3", 51);
  assert.equal(disk.width, 7);
  near(disk.data[24], 1 / (9 * Math.PI), 1e-5);
  assert.deepEqual(readKernel("motion:15", 51), { width: 15, height: 1, data: new Float32Array(15).fill(1 / 15) });
  assert.deepEqual(readKernel("motion:15,90", 51), { width: 1, height: 15, data: new Float32Array(15).fill(1 / 15) });
});

Deno.test("motion at 30 degrees rises to the right, and is centred", () => {
  const kernel = readKernel("motion:15,30", 51);
  const twice = Math.atan2(moment(kernel, (x, y) => -2 * x * y), moment(kernel, (x, y) => x * x - y * y));
  near(twice * 90 / Math.PI, 30, 0.5);
  near(moment(kernel, (x, y) => x + 3 * y), 0, 1e-6);
});

Deno.test("trimming leaves a point where it was, in the smallest frame", () => {
  const side = fc.integer({ min: 1, max: 12 });
  fc.assert(
    fc.property(side, side, fc.nat(), (width, height, tap) => {
      const weights = new Float64Array(width * height).fill(1e-9);
      weights[tap % weights.length] = 1;
      const kernel = normalised(width, height, weights), small = trimmed(kernel);
      const [dx, dy] = [Math.round(moment(kernel, (x) => x)), Math.round(moment(kernel, (_, y) => y))];
      near(moment(small, (x, y) => Math.hypot(x - dx, y - dy)), 0, 1e-5);
      assert.deepEqual([small.width, small.height], [dx, dy].map((d) => d < 0 ? -2 * d : 2 * d + 1));
    }),
    { seed: 3 },
  );
});

Deno.test("trimming keeps negative lobes", () => {
  assert.equal(trimmed(readKernel("0 -1 9 -1 0", 9)).width, 3);
});
