import assert from "node:assert/strict";
import * as fc from "fast-check";
import { drive, halpern, picard, primalDual, relaxed } from "../../src/solvers/mod.ts";
import { distance, dot } from "../../src/solvers/vector.ts";
import { distanceInM, history, matrix, normals, pointwise, soft } from "./problems.ts";

const between = (min: number, max: number) => fc.double({ min, max, noNaN: true });
const problems = fc.record({
  seed: fc.nat(1e6),
  n: fc.integer({ min: 1, max: 6 }),
  m: fc.integer({ min: 1, max: 6 }),
  tau: between(0.05, 5),
  tightness: fc.constantFrom(1, 0.9, 0.2),
  // With neither, the problem is a pure rotation, which is Halpern's hardest case.
  curvature: fc.constantFrom(0, 0.01, 1),
  kink: fc.constantFrom(0, 0.1, 2),
});
type Drawn = typeof problems extends fc.Arbitrary<infer T> ? T : never;

/** f and g* are each a quadratic, a kink and a slope, with the slopes set so that a drawn u* is a saddle point. */
function planted({ seed, n, m, tau, tightness, curvature, kink }: Drawn) {
  const draw = normals(seed), K = matrix(Array.from({ length: m }, () => draw(n)));
  const solution = draw(n + m), [x, y] = [solution.subarray(0, n), solution.subarray(n)];
  const [Kx, Kty] = [new Float64Array(m), new Float64Array(n)];
  K.apply(x, Kx);
  K.adjoint(y, Kty);
  const proxAround = (centre: Float64Array, slope: Float64Array) =>
    pointwise((v, t, i) => centre[i] + soft(v - centre[i] - t * slope[i], t * kink) / (1 + t * curvature));
  const steps = { tau, s: tightness / (tau * K.norm ** 2) };
  const T = primalDual({ proxF: proxAround(x, Kty.map((v) => -v)), proxGStar: proxAround(y, Kx), K }, steps);
  const start = draw(n + m).map((value) => 5 * value);
  return { T, K, steps, start, radius: distanceInM(start, solution, K, steps) };
}

Deno.test("HPPP from its anchor keeps ‖u − Tu‖_M ≤ 2‖u⁰ − u*‖_M/(k + 1) at every step", async () => {
  let closest = 0;
  await fc.assert(
    fc.asyncProperty(problems, async (drawn) => {
      const { T, start, radius } = planted(drawn);
      for (const [k, { residual }] of (await history(halpern(T, start), 300)).entries()) {
        const share = residual / (2 * radius / (k + 1));
        assert(share <= 1 + 1e-9, `step ${k} is at ${share} of the bound`);
        closest = Math.max(closest, share);
      }
    }),
    { seed: 4, numRuns: 100 },
  );
  assert(closest > 0.5, `these problems come only to ${closest} of the bound`);
});

Deno.test("PPP keeps ‖u − Tu‖_M ≤ ‖u⁰ − u*‖_M/√(ρ(2 − ρ)(k + 1)) at every step", async () => {
  await fc.assert(
    fc.asyncProperty(problems, between(0.1, 1.95), async (drawn, rho) => {
      const { T, start, radius } = planted(drawn);
      for (const [k, { residual }] of (await history(relaxed(T, start, rho), 100)).entries()) {
        assert(residual <= (1 + 1e-9) * radius / Math.sqrt(rho * (2 - rho) * (k + 1)), `step ${k}`);
      }
    }),
    { seed: 5, numRuns: 50 },
  );
});

Deno.test("the residual that T returns is ‖u − Tu‖_M", async () => {
  await fc.assert(
    fc.asyncProperty(problems, async (drawn) => {
      const { T, K, steps, start } = planted(drawn), Tu = start.slice();
      assert(Math.abs(await T.apply(start, Tu) / distanceInM(start, Tu, K, steps) - 1) < 1e-9);
    }),
    { seed: 6, numRuns: 50 },
  );
});

Deno.test("HPPP's limit is its anchor's M-projection onto the saddle points, from any start", async () => {
  for (let seed = 0; seed < 5; seed++) {
    // min ½(a·x − 1)² + δ₀(Kx), with K of one row repeated, in ℝ³: the saddle points are (x* + αp, βq), a plane.
    const draw = normals(seed), [a, row] = [Float64Array.of(1, 0, 0), Float64Array.of(0, 1, 1 + seed)];
    const K = matrix([row, row]), steps = { tau: 0.7, s: 0.8 / (0.7 * K.norm ** 2) };
    const proxF = pointwise((v, t, i) => (v + t * a[i]) / (1 + t * a[i]));
    const { apply } = primalDual({ proxF, proxGStar: pointwise((v) => v), K }, steps);
    const anchor = draw(5), [p, q] = [Float64Array.of(0, 1 + seed, -1, 0, 0), Float64Array.of(0, 0, 0, 1, -1)];
    const along = (e: Float64Array, i: number) => e[i] * dot(anchor, e) / dot(e, e);
    // Kp = 0 and K*q = 0, so M is diagonal along p and q.
    const projection = anchor.map((_, i) => +(i === 0) + along(p, i) + along(q, i));
    for (const start of [draw(5), draw(5).map((v) => 10 * v)]) {
      const drifted = (await drive(picard({ apply }, start.slice()), { iterations: 500 })).x;
      const { x } = await drive(halpern({ apply }, start, { anchor }), { iterations: 20_000 });
      assert(distance(x, projection) < 3e-3, `seed ${seed}: ${x} against ${projection}`);
      assert(distance(drifted, projection) > 0.05);
    }
  }
});

Deno.test("where the saddle points have an edge, that limit is the nearest in M and not in the plain norm", async () => {
  // min δ[1, 5](x) + δ[0, 9](kx) has the saddle points (1..5, 0). The nearest to (x, y) in M has x − τky.
  await fc.assert(
    fc.asyncProperty(fc.nat(1e6), between(0.3, 1.5), between(0.5, 1.5), async (seed, tau, k) => {
      const clip = (v: number, low: number, high: number) => Math.min(high, Math.max(low, v));
      const [K, draw] = [matrix([Float64Array.of(k)]), normals(seed)];
      const T = primalDual({
        proxF: pointwise((v) => clip(v, 1, 5)),
        proxGStar: pointwise((v, s) => v - s * clip(v / s, 0, 9)),
        K,
      }, { tau, s: 0.9 / (tau * K.norm ** 2) });
      const anchor = draw(2).map((v, i) => 2 * v + (i ? 0 : 3));
      const { x } = await drive(halpern(T, draw(2).map((v) => 9 * v), { anchor }), { iterations: 4000 });
      assert(Math.abs(x[0] - clip(anchor[0] - tau * k * anchor[1], 1, 5)) < 0.02);
    }),
    { seed: 7, numRuns: 15 },
  );
});
