import assert from "node:assert/strict";
import * as solvers from "../../src/solvers/mod.ts";
import { distance, type Vector } from "../../src/solvers/vector.ts";
import { history, normals, pointwise, soft } from "./problems.ts";

const { drive, grared, halpern, picard, relaxed, withZeroDual } = solvers;

// f(x) = Σ aᵢ(xᵢ − bᵢ)²/2, so that every solver's limit has a closed form.
const draw = normals(3), [b, start] = [draw(12), draw(12)], a = draw(12).map((v) => 1 + Math.tanh(v) / 2);
const proxF = pointwise((v, t, i) => (v + t * a[i] * b[i]) / (1 + t * a[i]));
const gradient: solvers.Gradient = (x, out) => out.set(b.map((_, i) => a[i] * (x[i] - b[i])));
const denoiser = (D: (v: number, i: number, all: Vector) => number): solvers.Denoise => (v, out) =>
  out.set(Float64Array.from(v, (value, i) => D(value, i, v)));
const clip = (v: number, low: number, high: number) => Math.min(high, Math.max(low, v));

async function assertLimit(T: solvers.StepOperator, u: Vector, limit: (b: number, a: number) => number, within = 1e-9) {
  const { x } = await drive(picard(T, u.slice()), { iterations: 500 });
  const miss = distance(x, b.map((value, i) => limit(value, a[i])));
  assert(miss < within, `misses by ${miss}`);
}

Deno.test("GraRED at τ = s = 1, PnP-DRS and PnP-ADMM agree iterate by iterate, for any denoiser", async () => {
  const D = denoiser((v, i, all) => 0.7 * Math.sin(2 * v) + 0.4 * all[(i + 1) % all.length]);
  const T = () => grared(proxF, D, { tau: 1, s: 1 }), u = () => withZeroDual(start);
  const reference = await history(picard(solvers.pnpDrs(proxF, D, 1), start.slice()), 20);
  assert(distance(reference[18].x, reference[19].x) > 1e-9, "the iterates must still be moving");
  for (const other of [picard(solvers.pnpAdmm(proxF, D, 1), u()), relaxed(T(), u(), 1), halpern(T(), u(), { mu: 0 })]) {
    for (const [k, { x, residual }] of (await history(other, 20)).entries()) {
      assert(distance(x, reference[k].x) < 1e-11, `x at step ${k}`);
      assert(Math.abs(residual - reference[k].residual) < 1e-7, `the residual at step ${k}`);
    }
  }
});

Deno.test("with a prox as the denoiser, the plug-and-play solvers minimise τf + g", async () => {
  const D = denoiser((v) => soft(v, 0.3)), tau = 0.6, lasso = (b: number, a: number) => soft(b, 0.3 / (tau * a));
  await assertLimit(solvers.pnpDrs(proxF, D, tau), start, lasso);
  await assertLimit(solvers.pnpAdmm(proxF, D, tau), withZeroDual(start), lasso);
  await assertLimit(solvers.pnpPgd(gradient, D, tau), start, lasso);
  // Here the denoiser is the prox of g/s, whatever τ is.
  await assertLimit(grared(proxF, D, { tau: 0.4, s: 1 / tau }), withZeroDual(start), lasso);
  const proxGStar = solvers.conjugate(pointwise((v, t) => soft(v, t * 0.3 / tau)));
  await assertLimit(solvers.primalDual({ proxF, proxGStar }, { tau: 2, s: 0.4 }), withZeroDual(start), lasso);
});

Deno.test("RED, PnP-DYS and relaxed PnP-PGD come to rest where the residual x − D(x) balances the data", async () => {
  const D = denoiser((v) => 0.6 * v), ridge = (b: number, a: number) => 0.5 * a * b / (0.5 * a + 0.4);
  await assertLimit(solvers.red(proxF, D, 0.5), start, ridge);
  await assertLimit(solvers.pnpDys(proxF, D, 0.5, [0, 0.4]), start, (b, a) => clip(ridge(b, a), 0, 0.4));
  await assertLimit(solvers.pnpPgd(gradient, D, 0.5, 0.5), start, (b, a) => 0.4 * a * b / (0.4 * a + 0.2));
});

Deno.test("RED-PRO minimises f over the denoiser's fixed points, and its relaxed form near them", async () => {
  const D = denoiser((v) => clip(v, 0, 0.5));
  await assertLimit(solvers.redPro(gradient, D, 1, 1), start, (b) => clip(b, 0, 0.5));
  const rrp = (delta: number) => solvers.rrp(gradient, D, { tau: 0.5, alpha: 1, delta, inner: 3 });
  await assertLimit(rrp(0), start, (b, a) => (a * b + clip(b, 0, 0.5)) / (a + 1));
  await assertLimit(rrp(100), start, (b) => b);
});

Deno.test("HQS takes each step's own weight and denoiser", async () => {
  const T = solvers.hqs(proxF, (k) => ({ tau: k + 1, denoise: denoiser((v) => v / (k + 2)) }));
  const once = start.map((v, i) => (v + a[i] * b[i]) / (1 + a[i]) / 2);
  const twice = once.map((v, i) => (v + 2 * a[i] * b[i]) / (1 + 2 * a[i]) / 3);
  assert(distance((await drive(picard(T, start.slice()), { iterations: 2 })).x, twice) < 1e-12);
});
