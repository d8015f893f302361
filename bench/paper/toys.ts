import { drive, halpern, type Iteration, picard, primalDual, relaxed } from "../../src/solvers/mod.ts";
import type { Prox, StepOperator } from "../../src/solvers/types.ts";
import { combine, distance, type Vector } from "../../src/solvers/vector.ts";

/** One value a step: ‖x − x*‖, ‖u − Tu‖ and ‖uᵏ⁺¹ − uᵏ‖, all in the plain norm. */
export type Trace = Record<"distance" | "residual" | "step", number[]>;

type Scheme = (T: StepOperator, u: Vector) => Iteration;

/** The same step, with the whole state (x, y) as its answer. */
const whole = ({ apply }: StepOperator): StepOperator => ({ apply });

/** The resolvent of the identity. */
const shrink: Prox = (v, s, out) => void combine(out, 1 / (1 + s), v, 0, v);

async function traced(T: StepOperator, scheme: Scheme, start: Vector, solution: Vector, steps: number): Promise<Trace> {
  const [trace, before, Tu]: [Trace, Vector, Vector] = [
    { distance: [], residual: [], step: [] },
    start.slice(),
    start.slice(),
  ];
  await drive(scheme(whole(T), start.slice()), {
    iterations: steps,
    async onStep({ x: u }) {
      await T.apply(u, Tu);
      trace.distance.push(distance(solution, u));
      trace.residual.push(distance(u, Tu));
      trace.step.push(distance(u, before));
      before.set(u);
    },
  });
  return trace;
}

/** min max(−x, 0) + max(1 − x, 0), whose saddle points are (x ≥ 1, 0). Without an anchor it runs PPP(1). */
export async function line(start: number[], anchor?: number[]): Promise<number[]> {
  const T = whole(primalDual({
    proxF: ([v], tau, out) => void (out[0] = Math.max(v, Math.min(0, v + tau))),
    proxGStar: ([v], s, out) => void (out[0] = Math.min(0, Math.max(-1, v - s))),
  }, { tau: 1, s: 1 }));
  const u = Float64Array.from(start);
  const iteration = anchor ? halpern(T, u, { anchor: Float64Array.from(anchor) }) : picard(T, u);
  return [...(await drive(iteration, { iterations: 1000 })).x];
}

/** A turn of 15° that shrinks by 0.95, for 100 steps. */
export async function rotation(): Promise<Record<string, Trace>> {
  const [cos, sin] = [Math.cos, Math.sin].map((part) => 0.95 * part(Math.PI / 12));
  const turn: StepOperator = {
    apply(x, out) {
      out.set([cos * x[0] - sin * x[1], sin * x[0] + cos * x[1]]);
      return distance(x, out);
    },
  };
  // (I − τ·turn)⁻¹
  const proxF: Prox = ([x, y], tau, out) => {
    const [a, b] = [1 - tau * cos, tau * sin], size = a * a + b * b;
    out.set([(a * x - b * y) / size, (b * x + a * y) / size]);
  };
  const T = primalDual({ proxF, proxGStar: shrink }, { tau: 0.8, s: 1.25 }), origin = new Float64Array(2);
  const run = (scheme: Scheme): Promise<Trace> => traced(T, scheme, Float64Array.of(1, 0, 1, 0), origin, 100);
  return {
    "Picard": await traced(turn, picard, Float64Array.of(1, 0), origin, 100),
    "PPP(0.1)": await run((T, u) => relaxed(T, u, 0.1)),
    "HPPP": await run(halpern),
    "HPPP, restart 50": await run((T, u) => halpern(T, u, { restart: 50 })),
  };
}

/** 0 = x − Sx − b in ℓ², for the right shift S, for 1,000 steps. Nothing reaches the end of the terms that are kept. */
export async function shift(): Promise<Record<string, Trace>> {
  const terms = 2500, b = [1, -1];
  const proxF: Prox = (v, tau, out) => {
    for (let i = 0, last = 0; i < terms; i++) last = out[i] = v[i] + tau * (last + (i < 2 ? b[i] : 0));
  };
  const T = primalDual({ proxF, proxGStar: shrink }, { tau: 0.5, s: 2 });
  const [start, solution] = [new Float64Array(2 * terms), new Float64Array(terms)];
  for (const at of [0, terms]) start.set([0.9, 1], at);
  solution[0] = 1;
  const traces: Record<string, Trace> = {};
  for (const rho of [0.5, 1, 1.8]) {
    traces[`PPP(${rho})`] = await traced(T, (T, u) => relaxed(T, u, rho), start, solution, 1000);
  }
  return { ...traces, HPPP: await traced(T, halpern, start, solution, 1000) };
}
