// Finds 6 spikes among 200 unknowns from 60 random sums of them: min ‖x‖₁ subject to Kx = b.
import { conjugate, drive, halpern, primalDual, withZeroDual } from "reanchor/solvers";

const [inputs, outputs] = [200, 60];
let seed = 1;
const sign = () => (seed = seed * 48271 % 2147483647) < 2 ** 30 ? 1 : -1;
const rows = Array.from({ length: outputs }, () => Float64Array.from({ length: inputs }, sign));

const K = {
  inputs,
  outputs,
  // For random signs the norm is close to √inputs + √outputs.
  norm: 1.1 * (Math.sqrt(inputs) + Math.sqrt(outputs)),
  apply: (x, out) => out.set(rows.map((row) => row.reduce((sum, entry, j) => sum + entry * x[j], 0))),
  adjoint: (y, out) => out.set(out.map((_, j) => rows.reduce((sum, row, i) => sum + row[j] * y[i], 0))),
};

const [spikes, b] = [new Float64Array(inputs), new Float64Array(outputs)];
Object.assign(spikes, { 7: 3, 31: -1, 64: 2, 99: 0.5, 150: -4, 181: 1.5 });
K.apply(spikes, b);

const T = primalDual({
  K,
  proxF: (v, tau, out) => out.set(v.map((value) => Math.sign(value) * Math.max(0, Math.abs(value) - tau))),
  // g is 0 at b and infinite elsewhere, so its prox is b.
  proxGStar: conjugate((_v, _step, out) => out.set(b)),
}, { tau: 1 / K.norm, s: 1 / K.norm });

const iteration = halpern(T, withZeroDual(new Float64Array(inputs), K), { restart: "adaptive" });
const { x, stop } = await drive(iteration, { iterations: 5000, tolerance: 1e-8 });
console.log(stop);
x.forEach((value, j) => Math.abs(value) > 1e-4 && console.log(`x[${j}] = ${value.toFixed(4)}`));
