import { halpern } from "../../solvers/halpern.ts";
import { hqs } from "../../solvers/hqs.ts";
import { picard } from "../../solvers/picard.ts";
import { pnpAdmm } from "../../solvers/pnp_admm.ts";
import { pnpDrs } from "../../solvers/pnp_drs.ts";
import { pnpDys } from "../../solvers/pnp_dys.ts";
import { pnpPgd } from "../../solvers/pnp_pgd.ts";
import { withZeroDual } from "../../solvers/primal_dual.ts";
import { red } from "../../solvers/red.ts";
import { redPro } from "../../solvers/red_pro.ts";
import { relaxed } from "../../solvers/relaxed.ts";
import { rrp } from "../../solvers/rrp.ts";
import type { Iteration } from "../../solvers/types.ts";
import type { SolverName } from "../options/names.ts";
import type { SolverOptions, Weights } from "../options/schema.ts";
import type { Problem } from "./problem.ts";
import type { Guarantee } from "./run.ts";

export interface Solver {
  /** Its options, beyond those that every solver takes. */
  takes: (keyof SolverOptions)[];
  prefersTv?: true;
  /** Denoiser calls in a step, if not one. */
  calls?: number;
  /** Its default iterations with a network, if not 20. */
  networkSteps?: number;
  /** Whether it takes gradient steps on the data, and not its prox. */
  explicit?: true;
  /** Whether it descends along x − D(x), and does not apply D whole. */
  smoothed?: true;
  iterate(problem: Problem, weights: Weights): Iteration | Promise<Iteration>;
  /** The theorem that covers it when the prior is a true prox. */
  guarantee?(weights: Weights): Guarantee;
}

const plain: Solver = {
  takes: ["tau", "s"],
  iterate: (p) => picard(...p.saddle()),
  guarantee: () => "O(1/sqrt(k))",
};

const relaxing: Solver = {
  takes: ["tau", "s", "relaxation"],
  iterate: (p, w) => relaxed(...p.saddle(), w.relaxation),
  guarantee: (w) => w.relaxation < 2 ? "O(1/sqrt(k))" : "none",
};

const anchored: Solver = {
  takes: ["tau", "s", "mu", "anchor", "restart"],
  networkSteps: 40,
  async iterate(p, { mu, restart, beta }) {
    // Only total variation has a β. Its step is firmly nonexpansive, which a network's is not.
    const reflection = restart === "adaptive" && beta ? 1.9 : 1;
    return halpern(...p.saddle(), { anchor: await p.anchor(), mu, restart, reflection });
  },
  guarantee({ mu, anchor, restart }) {
    // At mu = 2 the first step after a restart goes all the way back to the anchor.
    if (mu === 2 && restart === 1) return "none";
    return mu === 1 && anchor === "start" && !restart ? "O(1/k)" : "converges";
  },
};

const descending: Omit<Solver, "iterate"> = {
  takes: ["tau", "relaxation"],
  explicit: true,
  smoothed: true,
  networkSteps: 60,
};

const RRP_INNER = 3;
/** DPIR's first strength (0–255). */
const HQS_FIRST = 49;

/** λ is the last step's weight, and every step's is in proportion to its strength squared. */
function hqsStages({ proxF, denoiseAt }: Problem, { strength, iterations }: Weights): ReturnType<typeof hqs> {
  return hqs(proxF, (k) => {
    const ratio = Math.max(1, HQS_FIRST / strength) ** (1 - (iterations > 1 ? k / (iterations - 1) : 1));
    return { tau: ratio ** 2, denoise: denoiseAt(strength * ratio) };
  });
}

export const SOLVERS: Record<SolverName, Solver> = {
  "cp": { ...plain, prefersTv: true },
  "ppp": { ...relaxing, prefersTv: true },
  "hppp": { ...anchored, prefersTv: true },
  "restarted-hppp": { ...anchored, prefersTv: true, networkSteps: 24 },
  "grared-p3": relaxing,
  "grared-hp3": anchored,
  "pnp-admm": {
    takes: ["tau"],
    iterate: (p, w) => picard(pnpAdmm(p.proxF, p.denoise, w.tau), withZeroDual(p.start)),
    guarantee: plain.guarantee,
  },
  "pnp-drs": {
    takes: ["tau", "relaxation"],
    iterate: (p, w) => relaxed(pnpDrs(p.proxF, p.denoise, w.tau), p.start, w.relaxation),
    guarantee: relaxing.guarantee,
  },
  "pnp-pgd": { ...descending, iterate: (p, w) => picard(pnpPgd(p.gradient, p.denoise, w.tau, w.relaxation), p.start) },
  "pnp-dys": {
    takes: ["tau"],
    smoothed: true,
    iterate: (p, w) => picard(pnpDys(p.proxF, p.denoise, w.tau, [0, 1]), p.start),
  },
  "hqs": { takes: [], iterate: (p, w) => picard(hqsStages(p, w), p.start) },
  "red": { takes: ["tau"], smoothed: true, iterate: (p, w) => picard(red(p.proxF, p.denoise, w.tau), p.start) },
  "red-pro": { ...descending, iterate: (p, w) => picard(redPro(p.gradient, p.denoise, w.tau, w.relaxation), p.start) },
  "rrp": {
    ...descending,
    calls: RRP_INNER,
    iterate: (p, { tau, relaxation: alpha }) =>
      picard(rrp(p.gradient, p.denoise, { tau, alpha, delta: 1e-4, inner: RRP_INNER }), p.start),
  },
};
