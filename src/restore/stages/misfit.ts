import type { WeightedSum } from "../../estimate/blur/local_fit.ts";
import type { NoisePlan } from "../diagnosis/noise.ts";
import type { Method } from "../methods/method.ts";
import type { Run } from "../methods/run.ts";

/** Warns of a result that misses its input by `slack` grey levels more than the noise explains. */
export function misfitWarnings(
  { method, noise }: { method: Method; noise: NoisePlan },
  run: Run | undefined,
  suspect: string,
  slack: number,
): string[] {
  const misfit = run?.history.at(-1)?.data ?? 0;
  if (noise.features || misfit <= 1.5 * noise.value + slack) return [];
  const weights = method.preset ? "" : ", unless the solver's weights or its few iterations are the cause";
  return [
    `The result misses the input by ${misfit.toFixed(1)} grey levels where the noise is ${noise.value.toFixed(1)}, ` +
    `so the ${suspect} is probably wrong${weights}.`,
  ];
}

/** Noise that is not white reads too low to judge a misfit by. No camera's is as strong as this (0–255). */
const STRONGEST_GRAIN = 40;

/** Tells of a result that misses its input by far more than the noise: the solver has taken out the picture itself. */
export function misfitFailure(noise: NoisePlan, { history }: Run): string | undefined {
  const { data: misfit } = history[history.length - 1];
  const most = Math.max(2 * noise.value + 6, noise.features ? STRONGEST_GRAIN : 0);
  if (misfit <= most) return undefined;
  return `its result missed the input by ${misfit.toFixed(1)} grey levels, and the noise explains ${
    most.toFixed(1)
  } at most`;
}

/** A kernel that leaves more of the detail unexplained, by amplitude, does more harm than good. */
const MOST_UNEXPLAINED = 0.23;

/** Tells of a kernel that is not the picture's blur, even in the parts where its result is kept. */
export function kernelFailure({ sum, weight }: WeightedSum): string | undefined {
  const share = weight ? Math.sqrt(sum / weight) : 1;
  if (share <= MOST_UNEXPLAINED) return undefined;
  return `its kernel leaves ${
    Math.round(100 * share)
  }% of the picture's detail unexplained, as when the blur varies over the frame`;
}
