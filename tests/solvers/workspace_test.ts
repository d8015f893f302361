import * as fc from "fast-check";
import assert from "node:assert/strict";
import { gradient } from "../../src/operators/gradient.ts";
import { masked } from "../../src/operators/mask.ts";
import { diskAssets } from "../../src/platform/disk_assets.ts";
import { projectOntoBall } from "../../src/priors/total_variation.ts";
import { variationSweep } from "../../src/priors/variation_sweep.ts";
import { mixing } from "../../src/solvers/mixing.ts";
import { primalDual } from "../../src/solvers/primal_dual.ts";
import { plainZeros, zerosLike } from "../../src/solvers/vector.ts";
import { kernelsFor, VECTOR_MODULE, workspaces } from "../../src/solvers/workspace.ts";
import { random } from "../restore/support.ts";

const open = workspaces(await diskAssets.wasm(VECTOR_MODULE));

/** One step of total-variation inpainting from a random state, which takes every kernel. */
async function step({ seed, anchored, ...shape }, zeros, fused = false) {
  const next = random(seed), area = shape.width * shape.height, n = area * shape.channels;
  const holes = Uint8Array.from({ length: area }, () => Math.round(next()));
  const data = masked({ ...shape, data: Float32Array.from({ length: n }, next) }, holes, zeros);
  const problem = { proxF: data.prox, proxGStar: projectOntoBall(shape, 0.8), K: gradient(shape) };
  const [u, a, steps] = [zeros(3 * n), zeros(3 * n), { tau: 0.5, s: 0.2 }];
  for (const vector of [u, a]) vector.set(Array.from(u, () => next() - 0.5));
  const T = fused ? { apply: assert.fail, mix: variationSweep(data, 1, 0.8, steps) } : primalDual(problem, steps);
  const residual = await mixing(T, u)(anchored ? a : u, anchored ? 0.3 : -0.6);
  return { simd: !!kernelsFor(data.b, u, a), values: [residual / Math.sqrt(n), data.misfit(u), ...u, ...a] };
}

Deno.test("the SIMD kernels, apart and in one sweep, agree with the loops at every size", async () => {
  const side = fc.integer({ min: 1, max: 41 });
  const cases = fc.record({
    width: side,
    height: side,
    channels: fc.constantFrom(1, 3),
    anchored: fc.boolean(),
    seed: fc.nat(),
  });
  await fc.assert(
    fc.asyncProperty(cases, async (drawn) => {
      const { zeros, close } = await open(2e5);
      const loops = await step(drawn, plainZeros), others = [await step(drawn, zeros), await step(drawn, zeros, true)];
      close();
      for (const { simd, values } of others) {
        assert.deepEqual([loops.simd, simd], [false, true]);
        assert.ok(loops.values.every((value, i) => Math.abs(value - values[i]) < 1e-5));
      }
    }),
    { seed: 1, numRuns: 150 },
  );
});

Deno.test("workspaces that are open together share nothing, and the next starts from zeros", async () => {
  const [first, second] = await Promise.all([open(100), open(100)]);
  const [a, b] = [first.zeros(100).fill(1), second.zeros(100).fill(2)];
  assert.ok(a.every((value) => value === 1) && !kernelsFor(a, b));
  second.close();
  const third = await open(100), c = third.zeros(100);
  assert.equal(c.buffer, b.buffer);
  assert.ok(c.every((value) => value === 0) && kernelsFor(c, zerosLike(c)));
});

Deno.test("a full workspace gives ordinary arrays, whatever ran before", async () => {
  (await open(2e6)).close();
  const large = (await open(10)).zeros(1e6);
  assert.deepEqual([large.length, kernelsFor(large)], [1e6, undefined]);
});
