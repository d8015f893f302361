import { seeded } from "../../bench/paper/random.ts";
import { drive, type Iteration, type LinearOperator, type Prox, type Steps } from "../../src/solvers/mod.ts";
import { dot, type Vector } from "../../src/solvers/vector.ts";

export function normals(seed: number): (length: number) => Float64Array {
  const { normal } = seeded(seed);
  return (length) => Float64Array.from({ length }, normal);
}

/** Its norm is by power iteration, rounded up a little. */
export function matrix(rows: Float64Array[]): LinearOperator {
  const [inputs, outputs] = [rows[0].length, rows.length];
  const apply = (x: Vector, out: Vector) => rows.forEach((row, i) => out[i] = dot(row, x));
  const adjoint = (y: Vector, out: Vector) =>
    out.set(rows[0].map((_, j) => rows.reduce((s, r, i) => s + r[j] * y[i], 0)));
  let [x, size] = [normals(1)(inputs), 1];
  for (let k = 0, y = new Float64Array(outputs); k < 500; k++) {
    apply(x, y);
    adjoint(y, x);
    size = Math.hypot(...x);
    x = x.map((value) => value / size);
  }
  return { inputs, outputs, norm: 1.001 * Math.sqrt(size), apply, adjoint };
}

export function pointwise(prox: (v: number, step: number, i: number) => number): Prox {
  return (v, step, out) => v.forEach((value: number, i: number) => out[i] = prox(value, step, i));
}

export const soft = (v: number, by: number) => Math.sign(v) * Math.max(0, Math.abs(v) - by);

/** ‖u − v‖_M, written out apart from the solver's own. */
export function distanceInM(u: Vector, v: Vector, K: LinearOperator, { tau, s }: Steps): number {
  const change = Float64Array.from(u, (value, i) => value - v[i]), Kx = new Float64Array(K.outputs);
  const [x, y] = [change.subarray(0, K.inputs), change.subarray(K.inputs)];
  K.apply(x, Kx);
  return Math.sqrt(dot(x, x) / tau - 2 * dot(Kx, y) + dot(y, y) / s);
}

/** Every step's x, and its residual before the driver divides it by √n. */
export async function history(iteration: Iteration, iterations: number) {
  const steps: { x: Vector; residual: number; restarts: number }[] = [];
  await drive(iteration, {
    iterations,
    onStep: ({ x, residual, restarts }) =>
      void steps.push({ x: x.slice(), residual: residual * Math.sqrt(x.length), restarts }),
  });
  return steps;
}
