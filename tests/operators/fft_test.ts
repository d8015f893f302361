import * as fc from "fast-check";
import assert from "node:assert/strict";
import { loadFft } from "../../src/operators/fft.ts";
import { diskAssets } from "../../src/platform/disk_assets.ts";
import { fastSize } from "../../src/operators/fft_sizes.ts";

const plan = await loadFft(diskAssets);
const noise = (length: number, seed = 1) => Float32Array.from({ length }, (_, i) => Math.sin(seed + i * i * 0.37));

function assertClose(actual: ArrayLike<number>, expected: ArrayLike<number>, tolerance: number): void {
  for (let i = 0; i < expected.length; i++) {
    if (!(Math.abs(actual[i] - expected[i]) <= tolerance)) assert.fail(`at ${i}: ${actual[i]} for ${expected[i]}`);
  }
}

function checkAgainstDefinition(width: number, height: number): void {
  const fft = plan(width, height), plane = noise(width * height), spectrum = fft.spectrum();
  const [re, im] = [0, 1].map(() => new Float64Array(height * fft.columns));
  for (let k = 0; k < re.length; k++) {
    for (let i = 0; i < plane.length; i++) {
      const turns = (k % fft.columns) * (i % width) / width +
        Math.floor(k / fft.columns) * Math.floor(i / width) / height;
      re[k] += plane[i] * Math.cos(2 * Math.PI * turns);
      im[k] -= plane[i] * Math.sin(2 * Math.PI * turns);
    }
  }
  fft.forward(plane, spectrum);
  assertClose(spectrum.re, re, 3e-6 * Math.sqrt(plane.length));
  assertClose(spectrum.im, im, 3e-6 * Math.sqrt(plane.length));
  const before = structuredClone(spectrum), back = new Float32Array(plane.length);
  fft.inverse(spectrum, back);
  assertClose(back, plane, 3e-6);
  assert.deepEqual(spectrum, before);
}

Deno.test("the FFT equals the definition and inverts at small sizes", () => {
  const side = fc.integer({ min: 1, max: 26 });
  fc.assert(fc.property(side, side, checkAgainstDefinition), { seed: 1, numRuns: 50, examples: [[1, 1]] });
});

Deno.test("the FFT equals the definition for every radix and for large primes, along both axes", () => {
  for (const length of [49, 61, 67, 77, 125, 134, 243, 256, 360, 509]) {
    checkAgainstDefinition(length, 2);
    checkAgainstDefinition(1, length);
  }
});

Deno.test("filter is periodic convolution, in place, with sizes used in turn", () => {
  const cases = [[40, 27], [131, 67], [600, 401], [7, 9]].map(([width, height]) => {
    const fft = plan(width, height), gain = fft.spectrum(), point = new Float32Array(width * height);
    point[2 * width + 3] = 2;
    fft.forward(point, gain);
    return { fft, gain, width, height };
  });
  for (const { fft, gain, width, height } of cases) {
    const plane = noise(width * height);
    const at = (x: number, y: number) => plane[(y + height) % height * width + (x + width) % width];
    const expected = plane.map((_, i) => 2 * at(i % width - 3, Math.floor(i / width) - 2));
    fft.filter(plane, gain, plane);
    assertClose(plane, expected, 1e-5);
  }
});

Deno.test("a plane of NaN leaves no trace in later transforms", () => {
  const fft = plan(30, 30), plane = new Float32Array(900).fill(NaN);
  for (const [width, height] of [[13, 5], [6, 11], [67, 3]]) {
    fft.filter(plane, { re: plane, im: plane }, plane);
    checkAgainstDefinition(width, height);
  }
});

Deno.test("the FFT refuses bad sizes and short arrays", () => {
  for (const side of [0, -1, 1.5, NaN]) assert.throws(() => plan(side, 4), RangeError);
  assert.throws(() => plan(4, 4).forward(new Float32Array(15), plan(4, 4).spectrum()), /too short/);
});

Deno.test("fastSize is the next multiple with small factors", () => {
  const cases = [[0, 1], [7, 1], [257, 8], [448, 8], [1025, 24], [50, 7]];
  assert.deepEqual(cases.map(([atLeast, multiple]) => fastSize(atLeast, multiple)), [1, 8, 288, 480, 1080, 56]);
});

Deno.test("filterSum is the sum of two filters, in place, also when the memory must grow for it", () => {
  for (const [width, height] of [[13, 5], [701, 640], [40, 27]]) {
    const fft = plan(width, height), [a, b] = [1, 2].map((seed) => noise(width * height, seed));
    const [first, second] = [3, 4].map((seed) => {
      const gain = fft.spectrum();
      fft.forward(noise(width * height, seed).fill(0, 4), gain);
      return gain;
    });
    const [one, other] = [a.slice(), b.slice()];
    fft.filter(a, first, one);
    fft.filter(b, second, other);
    fft.filterSum(a, first, b, second, a);
    assertClose(a, one.map((value, i) => value + other[i]), 2e-5);
  }
});

Deno.test("a step of splitting solves its normal equations, with ink and without", () => {
  const side = fc.integer({ min: 1, max: 5 }).map((eighths) => 8 * eighths);
  const property = fc.property(side, side, fc.constantFrom(undefined, 0.4), (width, height, leastInk) => {
    const fft = plan(width, height), [beta, threshold] = [0.7, 1], rightSide = fft.spectrum();
    const [start, y] = [noise(width * height), noise(width * height, 2)], x = start.slice();
    const wave = (k: number, n: number) => 2 - 2 * Math.cos(2 * Math.PI * k / n);
    const laplacian = rightSide.re.map((_, i) => wave(i % fft.columns, width) + wave(i / fft.columns | 0, height));
    fft.forward(y, rightSide);
    fft.split(x, { rightSide, power: laplacian.map(() => 2), laplacian }, [{ beta, threshold, leastInk }]);

    const residual = x.map((value, i) => 2 * value - y[i]);
    for (let i = 0; i < x.length; i++) {
      const neighbours = [i - i % width + (i + 1) % width, (i + width) % x.length];
      const kept = Math.hypot(...neighbours.map((j) => start[j] - start[i])) ** 2 > threshold;
      for (const j of neighbours) {
        const pull = beta * (x[j] - x[i] - (kept ? start[j] - start[i] : 0));
        residual[j] += pull, residual[i] -= pull;
      }
      if (leastInk) residual[i] += beta * (x[i] - (start[i] > leastInk ? start[i] : 0));
    }
    assertClose(residual, new Float32Array(x.length), 2e-5);
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
  const fft = plan(12, 8), { re, im } = fft.spectrum();
  const system = { rightSide: { re, im }, power: re, laplacian: re };
  assert.throws(() => fft.split(new Float32Array(96), system, []), /multiples of 8, not 12x8/);
});
