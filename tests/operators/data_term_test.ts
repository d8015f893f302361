import * as fc from "fast-check";
import assert from "node:assert/strict";
import { blurred } from "../../src/operators/blur.ts";
import { bicubicReduction } from "../../src/operators/cubic.ts";
import { loadFft } from "../../src/operators/fft.ts";
import { gradient } from "../../src/operators/gradient.ts";
import { normalised } from "../../src/operators/kernel.ts";
import { masked } from "../../src/operators/mask.ts";
import { diskAssets } from "../../src/platform/disk_assets.ts";
import { combine, dot } from "../../src/solvers/vector.ts";
import { random } from "../restore/support.ts";

const fft = await loadFft(diskAssets);
const side = fc.integer({ min: 1, max: 19 }), taps = fc.integer({ min: 1, max: 6 });
const cases = fc.record({
  width: side,
  height: side,
  channels: fc.constantFrom(1, 3),
  kind: fc.constantFrom("identity", "mask", "blur", "bicubic"),
  scale: fc.integer({ min: 1, max: 4 }),
  open: fc.boolean(),
  across: taps,
  down: taps,
  weight: fc.constantFrom(0.1, 3, 200),
  seed: fc.nat(),
});

function build({ width, height, channels, kind, scale, open, across, down, seed }) {
  const next = random(seed), values = (length: number) => Float32Array.from({ length }, next);
  const picture = { width, height, channels, data: values(width * height * channels) };
  if (kind === "identity") return { values, picture, data: masked(picture) };
  if (kind === "mask") {
    return { values, picture, data: masked(picture, Uint8Array.from(values(width * height), Math.round)) };
  }
  const kernel = kind === "blur" ? normalised(across, down, values(across * down)) : bicubicReduction(scale);
  const reach = open
    ? { x: Math.ceil((kernel.width >> 1) / scale), y: Math.ceil((kernel.height >> 1) / scale) }
    : undefined;
  return { values, picture, kernel, data: blurred(picture, { kernel, scale, reach, centred: false, noise: 2 }, fft) };
}

Deno.test("every operator has its adjoint, and stays within its norm", () => {
  fc.assert(
    fc.property(cases, (drawn) => {
      const { data, values } = build(drawn);
      for (const K of [data.A, gradient(data.shape)]) {
        const [x, y, Kx, Kty] = [K.inputs, K.outputs, K.outputs, K.inputs].map(values);
        K.apply(x, Kx);
        K.adjoint(y, Kty);
        assert.ok(Math.abs(dot(Kx, y) - dot(x, Kty)) < 1e-5 * x.length);
        assert.ok(dot(Kx, Kx) <= K.norm ** 2 * dot(x, x) * 1.0001);
      }
    }),
    { seed: 1, numRuns: 150 },
  );
});

Deno.test("every prox meets its optimality condition", () => {
  fc.assert(
    fc.property(cases, (drawn) => {
      const { data, values } = build(drawn);
      const [w, x, Ax, slope] = Array(4).fill(data.b.length).map(values);
      // With an open border each call starts from the last one's margin, and gains two digits.
      for (let call = 0; call < 3; call++) data.prox(w, drawn.weight, x);
      data.A.apply(x, Ax);
      data.A.adjoint(combine(Ax, 1, Ax, -1, data.b), slope);
      const worst = Math.max(...slope.map((value, i) => Math.abs(drawn.weight * value + x[i] - w[i])));
      assert.ok(worst < 2e-5 * (1 + drawn.weight), `off by ${worst}`);
    }),
    { seed: 2, numRuns: 150 },
  );
});

Deno.test("a blur is a true convolution about floor(size / 2), sampled from the first pixel", () => {
  fc.assert(
    fc.property(cases, (drawn) => {
      const { data, values, kernel, picture } = build({ ...drawn, kind: "blur", channels: 1 });
      const { shape: { width, height }, frame } = data, [x, Ax] = [values(width * height), values(width * height)];
      data.A.apply(x, Ax);
      let squares = 0;
      picture.data.forEach((observed, i) => {
        const column = frame.x + i % picture.width * drawn.scale, row = frame.y + (i / picture.width | 0) * drawn.scale;
        const sum = kernel.data.reduce((total, tap, t) => {
          const from = (column - t % kernel.width + (kernel.width >> 1) + 6 * width) % width;
          return total +
            tap * x[(row - (t / kernel.width | 0) + (kernel.height >> 1) + 6 * height) % height * width + from];
        }, 0);
        assert.ok(Math.abs(Ax[row * width + column] - sum) < 1e-5);
        squares += (sum - observed) ** 2;
      });
      assert.ok(Math.abs(data.misfit(x) - Math.sqrt(squares / picture.data.length)) < 1e-5);
    }),
    { seed: 3, numRuns: 60 },
  );
});
