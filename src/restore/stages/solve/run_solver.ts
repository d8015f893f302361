import { ReanchorError } from "../../../errors.ts";
import { cropPlanes, type Planes } from "../../../image/planes.ts";
import type { DataTerm } from "../../../operators/data_term.ts";
import { drive } from "../../../solvers/driver.ts";
import type { Vector } from "../../../solvers/workspace.ts";
import { ranOn, type Residuals, type Run, type SolverSetup } from "../../methods/run.ts";
import type { StageContext } from "../kind.ts";

export interface Solved {
  restored: Planes;
  run: Omit<Run, "pixels">;
}

/** Drives a solver to its end, and records how it fared, in the units of the picture before its `gain`. */
export async function runSolver(
  method: SolverSetup,
  data: DataTerm,
  gain: number,
  context: StageContext,
): Promise<Solved> {
  const { work, toolkit, signal, deadline, onStep } = context;
  const { iterations, tolerance, scheduled, guarantee } = method;
  const history: Residuals[] = [];
  let result: Vector = data.b;

  const outcome = await drive(method.iteration, {
    iterations,
    tolerance,
    signal,
    deadline: scheduled ? undefined : deadline,
    async onStep({ x, iteration, residual }) {
      const { picture, misfit } = method.inspect(x);
      const reading = { iteration, fixedPoint: residual / gain, data: 255 * misfit / gain };
      result = picture;
      history.push(reading);
      onStep?.({ ...reading, iterations });
      await toolkit.yieldAfter(work / iterations);
    },
  });
  if (!Number.isFinite(history[history.length - 1].data)) {
    throw new ReanchorError("diverged", "The solver's picture is not finite. Use a smaller tau or lambda.");
  }
  const stop = scheduled && outcome.stop === "iterations" ? "schedule" : outcome.stop;
  return {
    restored: cropPlanes({ ...data.shape, data: result as Float32Array }, data.frame),
    run: {
      history,
      stop,
      restarts: outcome.restarts,
      denoiserCalls: method.denoiserCalls(),
      guarantee,
      ...ranOn(method.session),
    },
  };
}
