import assert from "node:assert/strict";
import { drive, halpern, picard, primalDual, relaxed, type StepOperator } from "../../src/solvers/mod.ts";
import { adaptiveRestart } from "../../src/solvers/restart.ts";
import { history, matrix, pointwise } from "./problems.ts";

const times = (factor: number): StepOperator => ({
  apply: (u, out) => Math.abs(u[0] - (out[0] = factor * u[0])),
});
const one = () => Float64Array.of(1);

Deno.test("the driver stops on the tolerance, the count, the deadline or the signal", async () => {
  const stops = [{ tolerance: 0.1 }, {}, { deadline: 0 }].map(async (options) => {
    const { stop, iteration, x } = await drive(picard(times(0.5), one()), { iterations: 6, ...options });
    return [stop, iteration, x[0]];
  });
  assert.deepEqual(await Promise.all(stops), [["tolerance", 4, 1 / 16], ["iterations", 6, 1 / 64], ["time", 1, 0.5]]);
  const control = new AbortController(), onStep = () => control.abort(new Error("enough"));
  await assert.rejects(drive(picard(times(0.5), one()), { iterations: 6, signal: control.signal, onStep }), /enough/);
});

Deno.test("an iterate that overflows or is not a number is an error", async () => {
  for (const factor of [1e4, NaN]) {
    await assert.rejects(drive(picard(times(factor), Float32Array.of(1)), { iterations: 99 }), { code: "diverged" });
  }
});

Deno.test("a bad argument is refused by name", async () => {
  const [T, same] = [times(0.5), pointwise((v) => v)], K = matrix([Float64Array.of(2)]);
  const saddle = (tau: number) => primalDual({ proxF: same, proxGStar: same, K }, { tau, s: 0.25 });
  const faults = {
    iterations: () => drive(picard(T, one()), { iterations: 2.5 }),
    tolerance: () => drive(picard(T, one()), { iterations: 2, tolerance: NaN }),
    rho: () => history(relaxed(T, one(), 2.1), 1),
    mu: () => history(halpern(T, one(), { mu: -1 }), 1),
    restart: () => history(halpern(T, one(), { restart: 0 }), 1),
    anchor: () => history(halpern(T, one(), { anchor: new Float64Array(2) }), 1),
    u: () => history(picard(saddle(0.5), one()), 1),
    tau: () => Promise.resolve().then(() => saddle(1.01)),
  };
  for (const [field, fault] of Object.entries(faults)) await assert.rejects(fault, { code: "invalid-option", field });
});

Deno.test("a restart moves the anchor to the iterate and counts from 0 again", async () => {
  const steps = await history(halpern(times(0), one(), { restart: 2 }), 5);
  assert.deepEqual(steps.map(({ x }) => Math.round(1 / x[0])), [2, 3, 6, 9, 18]);
  assert.deepEqual(steps.map(({ restarts }) => restarts), [0, 0, 1, 1, 2]);
});

Deno.test("an adaptive restart is due when the residual has fallen far, or has fallen and rises", () => {
  function firstDue(residuals: number[]): number {
    const due = adaptiveRestart();
    // A long past, so that this stretch is no large share of the run.
    for (let i = 0; i < 100; i++) due(1, 1);
    return residuals.findIndex((residual, k) => due(residual, k + 1));
  }
  assert.equal(firstDue([1, 0.7, 0.5, 0.3, 0.19, 0.1]), 4);
  assert.equal(firstDue([1, 0.7, 0.6, 0.65, 0.5]), 3);
  assert.equal(firstDue([1, 0.9, 0.85, 0.9, 0.8]), -1);
});

Deno.test("rebalancing ends, so that the norm settles", async () => {
  let rebalances = 0;
  const steps = await history(
    halpern({ ...times(0), rebalance: () => rebalances++ }, one(), { restart: "adaptive" }),
    600,
  );
  assert(steps.at(-1)!.restarts > 70);
  assert.equal(rebalances, 64);
});
