import { log } from "../../../routes/log.ts";
import type { Service } from "../../../routes/service.ts";
import { runStep } from "../../jobs/runner.ts";
import type { JobSystem, Message } from "../../jobs/system.ts";

/**
 * Runs steps beside an app's direct requests, within the same bounds on lanes and memory.
 *
 * @param longest The seconds after which the platform ends a step unannounced.
 */
export function deliveryTo(
  jobs: JobSystem,
  { queue, lanes = Infinity }: Service,
  { signal, longest = Infinity }: { signal?: AbortSignal; longest?: number },
): (message: Message, attempt: number) => Promise<void> {
  async function inTurn<T>(memory: number, work: () => Promise<T>): Promise<T> {
    const place = queue.enter(signal);
    try {
      await place.turn(memory, lanes);
      place.keep(longest);
      return await work();
    } finally {
      place.leave();
    }
  }
  return (message, attempt) =>
    runStep(jobs, message, { attempt, inTurn, signal }).catch((error) => {
      // Without keys a job's id is all that guards it, so the log gets only its start.
      const fields = { job: message.id.slice(0, 8), step: message.step, attempt, error: error?.stack ?? String(error) };
      if (!signal?.aborted) log("error", "job-step", fields);
      throw error;
    });
}
