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
